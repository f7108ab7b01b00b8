"""Warnings of settings that work, but are unwise. `check` prints them, and `run` logs them."""

import re
from collections.abc import Iterator, Mapping

from monitor.config import Config, Source
from monitor.config.footprint import check_event_quota, memory_warning
from monitor.config.values import SettingError
from monitor.pipeline.baseline import BandBaseline, Baseline
from monitor.units import Unit

_LOOPBACK = re.compile(r"(127(\.\d+){3}|\[::1\]|localhost|lo0?):", re.IGNORECASE)

_HEALTHY_SWING = 2.0
"""The short rms of a noise-driven mode passes about this many times its usual rms every minute."""


def unwise_settings(config: Config, baselines: Mapping[str, Baseline | None]) -> Iterator[str]:
    yield from exposures(config)
    yield from filter(None, [memory_warning(config)])
    try:
        check_event_quota(config)
    except SettingError as error:
        # `check` refuses it, but it is no reason to leave an engine unwatched.
        yield str(error)
    for mode in config.modes:
        if not mode.thresholds.limit_pascals:
            yield (
                f"mode {mode.name} has no amplitude limit, so a burst or an onset that outruns "
                "the window may raise nothing: set its amplitude_limit"
            )
    for source in config.sources:
        for text in _of_source(config, source, baselines[source.name]):
            yield f"source {source.name}: {text}"


def _of_source(config: Config, source: Source, baseline: Baseline | None) -> Iterator[str]:
    plan, unit = config.plan(source, baseline), config.unit_of(source)
    if plan.out_of_service:
        yield f"out of service, and not measured: {', '.join(plan.out_of_service)}"
    has_levels = any(m.thresholds.limit_pascals or m.thresholds.warning_pascals for m in plan.modes)
    if not config.is_calibrated(source) and (has_levels or plan.limit_pascals):
        yield (
            "its samples are not calibrated, so its amplitude levels are compared with raw "
            "numbers: give each channel its pascals_per_unit"
        )
    heard = []
    for mode in plan.modes:
        heard += (
            healthy := [b for b in plan.baselines_of(mode) if b.channel not in plan.out_of_service]
        )
        levels = mode.thresholds
        for name, level in (("limit", levels.limit_pascals), ("warning", levels.warning_pascals)):
            yield from _too_low(f"the amplitude {name} of mode {mode.name}", level, healthy, unit)
    yield from _too_low("the overall amplitude limit", plan.limit_pascals, heard, unit)


def _too_low(
    what: str, level: float | None, healthy: list[BandBaseline], unit: Unit
) -> Iterator[str]:
    loudest = max(healthy, key=lambda each: each.rms, default=None)
    if level and loudest and level < _HEALTHY_SWING * loudest.rms:
        yield (
            f"{what}, {unit.show(level)}, is {'under' if level <= loudest.rms else 'close to'} "
            f"the healthy level, which is {unit.show(loudest.rms)} on {loudest.channel} in the "
            "baseline, so a healthy engine will raise the alarm: check its number and its unit"
        )


def exposures(config: Config) -> Iterator[str]:
    """A warning for each port that other machines can use unchecked."""
    guards = {"TLS": config.http.key_file, "a bearer token": config.http.bearer_token_file}
    missing = [name for name, file in guards.items() if not file]
    if missing and not _LOOPBACK.match(str(config.listen)):
        yield (
            f"listening on {config.listen}, beyond loopback, without {' or '.join(missing)}: "
            "see the settings under http"
        )
    if config.modbus and not _LOOPBACK.match(str(config.modbus.listen)):
        yield (
            f"serving Modbus on {config.modbus.listen}, beyond loopback: it has no authentication, "
            "so anyone who can reach it can read the registers"
        )
    for source in config.sources:
        kind, _, address = (source.bind or "").partition("://")
        if kind == "tcp" and not source.curve and not _LOOPBACK.match(address):
            yield (
                f"source {source.name}: listening on {address}, beyond loopback, without CURVE: "
                "anyone who can reach it can send samples; see the settings under curve"
            )
