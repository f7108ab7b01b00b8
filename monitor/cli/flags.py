"""The flags that `identify`, `track`, `baseline` and `init` share, read in one place.

A command declares those that it takes. The others have their defaults.
"""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import typer

from monitor.analysis.inputs import Reading
from monitor.analysis.request import Request, thresholds_of
from monitor.cli.options import parse_edges
from monitor.config import Config, Source, load_config
from monitor.config.suggestions import nearest
from monitor.dsp.band import Band
from monitor.errors import InputError
from monitor.pipeline.plan import Mode, Thresholds
from monitor.storage.baseline import read_baseline
from monitor.units import PASCALS_RMS, Unit, parse_unit

_THRESHOLDS = {
    "margin": "margin_per_second",
    "limit": "limit_pascals",
    "floor": "floor_pascals",
    "warning": "warning_pascals",
}


def read_flags(context: typer.Context, *, with_baseline: bool = True) -> tuple[Reading, Request]:
    """How to read the files, and what is asked of them.

    `with_baseline` says whether to read the baseline that a configuration names.
    """
    flags: dict[str, Any] = context.params
    levels = [flags.get(name) for name in ("limit", "floor", "warning")]
    thresholds = thresholds_of(flags.get("margin", Thresholds.margin_per_second), *levels)
    unit = next(filter(None, map(_unit_in, filter(None, levels))), None)
    reading = Reading(
        flags["rate"],
        tuple(flags["channel"] or ()),
        flags["pascals_per_unit"],
        needs_pascals=bool(unit),
    )
    request = Request.named(
        (Band(*parse_edges(text, "--band")) for text in flags["band"] or ()),
        flags.get("method", "afp"),
        flags.get("model", "cubic"),
        thresholds,
        flags.get("engine", True),
        flags["angles"],
        flags["shaft"],
        flags["mains"],
        ranges_hz=(parse_edges(text, "--range") for text in flags.get("ranges") or ()),
        baseline=read_baseline(flags["baseline"]) if flags.get("baseline") else None,
    )
    if not flags.get("config"):
        if flags.get("source"):
            raise InputError("--source names a source of a configuration: give --config too")
        return reading, replace(request, display_unit=unit or PASCALS_RMS)
    config = load_config(flags["config"])
    source = choose_source(config, flags["source"], flags["config"])
    if with_baseline and not request.baseline and source.baseline:
        request = replace(request, baseline=read_baseline(source.baseline))
    request = _configured(request, config, source, context)
    unit = unit or config.display_unit or PASCALS_RMS
    source = source.model_copy(update={"calibrated": config.is_calibrated(source)})
    return replace(reading, source=source), replace(request, display_unit=unit)


def choose_source(config: Config, name: str | None, path: Path) -> Source:
    """The source that `--source` names, or the only one."""
    sources = {source.name: source for source in config.sources}
    if name is None and len(sources) > 1:
        raise InputError(f"{path} has several sources: give --source, one of {', '.join(sources)}")
    if name is not None and name not in sources:
        raise InputError(f"{path} has no source {name!r}: {nearest(name, list(sources))}")
    return sources[name] if name else config.sources[0]


def is_given(context: typer.Context, name: str) -> bool:
    """Whether the user typed this flag, even with its default value."""
    origin = context.get_parameter_source(name)
    return origin is not None and origin.name == "COMMANDLINE"


def _configured(
    request: Request, config: Config, source: Source, context: typer.Context
) -> Request:
    """The source's own plan, but for what the flags overrule."""
    plan = config.plan(source)
    typed = {
        field: getattr(request.thresholds, field)
        for flag, field in _THRESHOLDS.items()
        if is_given(context, flag)
    }

    def overruled(mode: Mode) -> Mode:
        return replace(
            mode,
            model=request.model if is_given(context, "model") else mode.model,
            thresholds=replace(mode.thresholds, **typed),
            range_hz=request.range_of(mode.band) or mode.range_hz,
        )

    modes = tuple(map(overruled, plan.modes))
    is_banded = is_given(context, "band")
    return replace(
        request,
        bands=request.bands if is_banded else tuple(dict.fromkeys(mode.band for mode in modes)),
        thresholds=request.thresholds if is_banded else modes[0].thresholds,
        method=request.method if is_given(context, "method") else plan.method,
        fundamentals_hz=tuple(
            hz
            for flag, own_hz in (("shaft", source.shaft_hz), ("mains", source.mains_hz))
            if (hz := context.params[flag] or own_hz)
        ),
        configured=replace(plan, modes=modes),
    )


def _unit_in(amplitude: str) -> Unit | None:
    """The unit of an amplitude that is known to be well formed; None for a bare number."""
    text = re.sub(r"^\s*\+?[\d.,]+(e[-+]?\d+)?", "", amplitude, flags=re.IGNORECASE).strip()
    return parse_unit(text) if text else None
