"""`afp-monitor simulate`."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from monitor.cli.sending import BIND, Sender, Socket, Speed, exit_on_signals, publishing
from monitor.errors import InputError

if TYPE_CHECKING:
    from monitor.arrays import Floats
    from monitor.simulation.oscillator import Oscillator, Simulator

_FILE_SECONDS = 60.0
_BLOCK_ROWS = 4096
_PARAMETERS = ("frequency_hz", "nu", "kappa", "diffusion", "mu")


def simulate(
    file: Annotated[
        Path | None, typer.Argument(metavar="FILE", help="Write this .wav, .csv or .npz file.")
    ] = None,
    bind: Annotated[str | None, BIND] = None,
    mode: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE,...", help="One mode's parameters. Repeatable."),
    ] = None,
    seconds: Annotated[
        float | None,
        typer.Option(metavar="S", help="The length. [default: 60; endless on a socket]"),
    ] = None,
    rate: Annotated[float, typer.Option(metavar="HZ", help="The sample rate.")] = 10000.0,
    channels: Annotated[int, typer.Option(metavar="N", help="Independent channels.")] = 1,
    noise: Annotated[float, typer.Option(metavar="PA", help="Rms of white sensor noise.")] = 0.0,
    seed: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="The same seed gives the same signal.")
    ] = None,
    speed: Speed = 1.0,
    socket: Socket = Sender.PUB,
) -> None:
    """Simulate a combustor's pressure, to a file or a socket.

    \b
    A mode's parameters, with their defaults (a limit cycle):
      --mode frequency_hz=150,nu=6,kappa=2,diffusion=5,mu=0
    One may run in straight lines through points VALUE@SECONDS:
      --mode nu=-12@30:6@90
    """
    if (file is None) == (bind is None):
        raise InputError("give either a FILE to write or --bind ENDPOINT")
    if bind:
        exit_on_signals()
    from monitor.config import limits
    from monitor.simulation.oscillator import Simulator

    if not (0 < rate <= limits.SAMPLE_RATE_HZ and 0 < channels <= limits.CHANNELS):
        raise InputError(
            f"--rate must be positive and at most {limits.SAMPLE_RATE_HZ:,}, "
            f"and --channels from 1 to {limits.CHANNELS}"
        )
    if seconds is None:
        seconds = _FILE_SECONDS if file else math.inf
    modes = [_parse_mode(text, rate) for text in mode or ["nu=6"]]
    simulator = Simulator(modes, rate, channels=channels, noise_rms=noise, seed=seed)
    if not seconds * rate >= 1 or (file and math.isinf(seconds)):
        raise InputError(f"--seconds must be a length of at least one sample, not {seconds:g}")
    blocks = _blocks(simulator, seconds * rate)
    names = tuple(f"ch{number + 1}" for number in range(channels))
    if bind:
        with publishing(bind, socket, speed, rate, names) as publisher:
            for block in blocks:
                publisher.send(block)
    elif file:
        _write(file, blocks, rate, names)


def _blocks(simulator: "Simulator", rows: float) -> Iterator["Floats"]:
    while block_rows := round(min(rows, _BLOCK_ROWS)):
        yield simulator.read(block_rows)
        rows -= block_rows


def _write(file: Path, blocks: Iterator["Floats"], rate_hz: float, names: tuple[str, ...]) -> None:
    from monitor.recordings import write_recording

    try:
        write_recording(file, blocks, rate_hz, names, unit="Pa")
    except (FileNotFoundError, IsADirectoryError, NotADirectoryError, PermissionError) as error:
        raise InputError(f"cannot write {file}: {error.strerror}") from None


def _parse_mode(text: str, rate_hz: float) -> "Oscillator":
    import numpy as np

    from monitor.config.suggestions import nearest
    from monitor.simulation.oscillator import Oscillator

    schedules: dict[str, Any] = {}
    for assignment in text.split(","):
        name, _, points = (part.strip() for part in assignment.partition("="))
        if name not in _PARAMETERS:
            raise InputError(f"--mode has no parameter {name!r}: {nearest(name, _PARAMETERS)}")
        if name in schedules:
            raise InputError(f"--mode {text} sets {name} twice: give each mode its own --mode")
        times, values = _parse_points(name, points)
        if name == "frequency_hz" and not 0 < min(values) <= max(values) < rate_hz / 2:
            raise InputError(f"--mode {assignment} must stay between 0 and half of --rate")
        schedules[name] = partial(np.interp, xp=times, fp=values)
    return Oscillator(**schedules)


def _parse_points(name: str, text: str) -> tuple[list[float], list[float]]:
    """The times and the values of VALUE@SECONDS:VALUE@SECONDS. A missing time is 0."""
    points = [point.partition("@") for point in text.split(":")]
    with suppress(ValueError):
        times = [float(time or 0) for _, _, time in points]
        values = [float(value) for value, _, _ in points]
        if all(map(math.isfinite, times + values)) and all(a < b for a, b in pairwise(times)):
            return times, values
    raise InputError(
        f"--mode cannot read {name}={text}: write a number, "
        "or points VALUE@SECONDS in order of time, such as -12@30:6@90"
    )
