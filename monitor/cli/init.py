"""`afp-monitor init`."""

import logging
import shlex
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from monitor.cli import options
from monitor.errors import InputError

if TYPE_CHECKING:
    from monitor.analysis.commissioning.starter import Origin
    from monitor.analysis.inputs import Reading
    from monitor.recordings import Recording

_log = logging.getLogger(__name__)


def init(
    context: typer.Context,
    file: Annotated[Path | None, options.RECORDING] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "-o",
            "--output",
            metavar="CONFIG",
            help="Write the configuration to this file, and a baseline beside it.",
        ),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="With -o: replace those files.")] = False,
    connect: Annotated[
        str | None,
        typer.Option(metavar="ENDPOINT", help="Listen to a producer of array messages instead."),
    ] = None,
    socket: Annotated[
        str, typer.Option(metavar="sub|pull", help="With --connect: our kind of socket.")
    ] = "sub",
    seconds: Annotated[
        float, typer.Option(metavar="S", help="With --connect: how much of the stream to take.")
    ] = 10,
    band: options.Bands = None,
    rate: options.Rate = None,
    channel: options.Channels = None,
    pascals_per_unit: options.PascalsPerUnit = None,
    angles: options.Angles = None,
    limit: options.Limit = None,
    warning: options.WarningLevel = None,
    floor: options.Floor = None,
    shaft: options.Shaft = None,
    mains: options.Mains = None,
) -> None:
    """Make a configuration from healthy running.

    Give a recording, or --connect for a live stream. It finds the modes, proposes a margin and
    amplitude levels for each, and replays the samples through the result. With -o it also learns a
    baseline. Without -o it prints a configuration that needs no other file.

    \b
    Example:
      afp-monitor init healthy.npz --angles even --limit "2 psi pp" -o gt1.yaml
    """
    from monitor.analysis.commissioning.trial import commission
    from monitor.cli.flags import read_flags
    from monitor.recordings import blaming
    from monitor.storage.baseline import write_baseline
    from monitor.units import PASCALS_RMS, parse_unit, pascals_in

    reading, request = read_flags(context)
    baseline_file = output and _check_outputs(output, force=force)
    if file and not connect:
        recording, origin = _from_file(file, reading)
    elif connect and not file:
        recording, origin = _from_stream(connect, socket, seconds, reading)
    else:
        raise InputError("give a recording or --connect ENDPOINT, one of the two")
    origin = replace(origin, tones_hz={"shaft_hz": shaft, "mains_hz": mains})
    if output and baseline_file:
        origin = replace(origin, name=output.stem, baseline_file=baseline_file.name)
    if not reading.needs_pascals:
        if limit:  # Scripts may look for the setting under its first name.
            origin = replace(origin, limit_key="amplitude_limit_pascals")
        own = next((unit for unit in recording.units if pascals_in(unit)), None)
        request = replace(request, display_unit=parse_unit(own) if own else PASCALS_RMS)
    with blaming(file or str(connect)):
        outcome = commission(recording, reading, origin, request)
    if output and baseline_file:
        if outcome.baseline:
            write_baseline(outcome.baseline, baseline_file)
        output.write_text(outcome.configuration + "\n", "utf-8")
        wrote = f"Wrote {output}" + f" and {baseline_file}" * bool(outcome.baseline)
        print(*outcome.report, f"{wrote}. Next: afp-monitor run {output}", sep="\n", flush=True)
    else:
        print(outcome.configuration, flush=True)
        print(*outcome.report, sep="\n", file=sys.stderr)
    for caution in outcome.cautions:
        _log.warning("%s", caution)


def _check_outputs(output: Path, *, force: bool) -> Path:
    """Returns the baseline's path."""
    from monitor.storage.baseline import check_replaceable

    options.check_output(output, "-o", (".yaml", ".yml"))
    check_replaceable(baseline_file := output.with_suffix(".baseline.json"))
    for path in (output, baseline_file):
        if path.exists() and not force:
            raise InputError(f"{path} exists: choose another name, or give --force to replace it")
    return baseline_file


def _from_file(file: Path, reading: "Reading") -> tuple["Recording", "Origin"]:
    from monitor.acquisition.saving import recorded_scales
    from monitor.analysis import progress
    from monitor.analysis.commissioning.starter import Origin

    with progress.opening():
        recording = progress.watched(reading.open(file), "Reading the recording")
    sent = recorded_scales(file)
    if (
        not reading.pascals_per_unit
        and tuple(sent) == recording.channels
        and set(sent.values()) != {1}
    ):
        return recording, Origin(file.stem, file.name, scales=sent)
    replay = ["afp-monitor", "replay", str(file)]
    replay += ["--rate", f"{reading.rate_hz:.15g}"] if reading.rate_hz else []
    replay += [word for name in reading.channels for word in ("--channel", name)]
    return recording, Origin(file.stem, file.name, replay=shlex.join(replay))


def _from_stream(
    endpoint: str, socket: str, seconds: float, reading: "Reading"
) -> tuple["Recording", "Origin"]:
    from monitor.analysis.commissioning.starter import Origin
    from monitor.analysis.inputs import from_samples, seconds_of
    from monitor.analysis.request import choice
    from monitor.config import SocketType
    from monitor.config.values import check_endpoint
    from monitor.streams.listening import listen

    kind = choice(SocketType, socket)
    if reading.channels:
        raise InputError("--channel is for files: a configuration lists a stream's every channel")
    if not 1 <= seconds <= 600:
        raise InputError(f"--seconds must be from 1 to 600, not {seconds:g}")
    check_endpoint(endpoint, bind=False)
    _log.info("listening to %s for %g s of samples", endpoint, seconds)
    capture = listen(endpoint, seconds=seconds, socket=kind, sample_rate_hz=reading.rate_hz)
    recording = from_samples(capture.samples, capture.sample_rate_hz)
    return recording, Origin(
        "engine", f"{seconds_of(recording):.3g} s of {endpoint}", endpoint, kind
    )
