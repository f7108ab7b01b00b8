"""`afp-monitor init`."""

import logging
import shlex
from pathlib import Path
from typing import Annotated

import typer

from monitor.cli import options
from monitor.errors import InputError

_log = logging.getLogger(__name__)


def init(
    file: Annotated[Path | None, options.RECORDING] = None,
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
    shaft: options.Shaft = None,
    mains: options.Mains = None,
) -> None:
    """Find the modes and print a commented configuration.

    Give a recording, or --connect for a live stream. With --band, it takes those bands instead.
    """
    from monitor.analysis import progress
    from monitor.analysis.inputs import Reading, from_samples, seconds_of
    from monitor.analysis.request import Request, choice, thresholds_of
    from monitor.analysis.starter import Origin, starter_configuration
    from monitor.config import SocketType
    from monitor.config.values import check_endpoint
    from monitor.recordings import blaming
    from monitor.streams.listening import listen

    reading = Reading(rate, tuple(channel or ()), pascals_per_unit)
    bands, thresholds = options.parse_bands(band), thresholds_of(5, limit, None, None)
    request = Request.named(bands, "afp", "cubic", thresholds, True, angles, shaft, mains)
    kind = choice(SocketType, socket)
    if file and not connect:
        with progress.opening():
            recording = progress.watched(reading.open(file), "Finding the modes")
        replay = ["afp-monitor", "replay", str(file), *(["--rate", f"{rate:.15g}"] if rate else [])]
        replay += [word for name in reading.channels for word in ("--channel", name)]
        origin = Origin(file.stem, file.name, replay=shlex.join(replay))
    elif connect and not file:
        if channel:
            raise InputError(
                "--channel is for files: a configuration lists a stream's every channel"
            )
        if not 1 <= seconds <= 600:
            raise InputError(f"--seconds must be from 1 to 600, not {seconds:g}")
        check_endpoint(connect, bind=False)
        _log.info("listening to %s for %g s of samples", connect, seconds)
        capture = listen(connect, seconds=seconds, socket=kind, sample_rate_hz=rate)
        recording = from_samples(capture.samples, capture.sample_rate_hz)
        origin = Origin("engine", f"{seconds_of(recording):.3g} s of {connect}", connect, kind)
    else:
        raise InputError("give a recording or --connect ENDPOINT, one of the two")
    with blaming(file or str(connect)):
        tones_hz = {"shaft_hz": shaft, "mains_hz": mains}
        configuration = starter_configuration(recording, reading, origin, request, tones_hz)
    print(configuration)
    if limit is None:
        _log.warning("set each mode's amplitude_limit_pascals: no other alarm is as quick")
