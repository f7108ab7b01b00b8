"""`afp-monitor simulate`."""

import logging
import math
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from monitor.cli.sending import BIND, Sender, Socket, Speed, exit_on_signals, publishing
from monitor.errors import InputError

if TYPE_CHECKING:
    from monitor.arrays import Floats
    from monitor.simulation.engines import CoupledModes
    from monitor.simulation.oscillator import Simulator

_FILE_SECONDS = 60.0
_BLOCK_ROWS = 4096
_log = logging.getLogger(__name__)


def _parameters(what: str) -> object:
    return typer.Option(metavar="NAME=VALUE,...", help=f"{what} Repeatable.")


def simulate(
    file: Annotated[
        Path | None, typer.Argument(metavar="FILE", help="Write this .wav, .csv or .npz file.")
    ] = None,
    bind: Annotated[str | None, BIND] = None,
    mode: Annotated[list[str] | None, _parameters("The paper's mode, on each channel.")] = None,
    flame: Annotated[
        list[str] | None, _parameters("A mode whose flame is late, or flickers.")
    ] = None,
    ring: Annotated[list[str] | None, _parameters("A ring of coupled cans.")] = None,
    annulus: Annotated[list[str] | None, _parameters("An annular combustor.")] = None,
    tone: Annotated[list[str] | None, _parameters("A shaft order, or mains hum.")] = None,
    seconds: Annotated[
        float | None,
        typer.Option(metavar="S", help="The length. [default: 60; endless on a socket]"),
    ] = None,
    rate: Annotated[float, typer.Option(metavar="HZ", help="The sample rate.")] = 10000.0,
    channels: Annotated[
        int, typer.Option(metavar="N", help="Independent channels, without an engine.")
    ] = 1,
    noise: Annotated[float, typer.Option(metavar="PA", help="Rms of white sensor noise.")] = 0.0,
    seed: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="The same seed gives the same signal.")
    ] = None,
    speed: Speed = 1.0,
    socket: Socket = Sender.PUB,
    roar: Annotated[list[str] | None, _parameters("Broadband noise from the flame.")] = None,
    knocks: Annotated[list[str] | None, _parameters("Short, loud bursts.")] = None,
    probe: Annotated[list[str] | None, _parameters("A tube in front of sensors.")] = None,
    fault: Annotated[
        list[str] | None,
        typer.Option(metavar="FAULT,NAME=VALUE,...", help="A fault of sensors. Repeatable."),
    ] = None,
) -> None:
    """Simulate a combustor's pressure, to a file or a socket.

    \b
    The main parameters, with their defaults. nu is always the true growth rate.
      --mode frequency_hz=150,nu=6,kappa=2,diffusion=5,mu=0
      --flame frequency_hz=250,nu=6,delay_seconds=0,flicker_rms=0
      --ring cans=12,frequency_hz=250,nu=-3,spread_hz=12,growth_spread=15
      --annulus angles_degrees=0:50:130:200,order=1,nu=-3,growth_split=0
      --tone frequency_hz=150,amplitude=1,jitter_hz=0,swing=0
      --roar frequency_hz=250,width_hz=80,rms=0.5,tilt_db=0,ripple_db=0
      --knocks frequency_hz=250,amplitude=20,per_minute=4
      --probe delay_seconds=0.005,echo=0.2,echo_seconds=0.012
    nu and some others may run in straight lines through points VALUE@SECONDS:
      --mode nu=-12@30:6@90

    \b
    The faults are pulled_cable, open_input, wrong_gain, swapped_leads,
    water_in_tube, drifting_clock, wrapped_counts, clipping, coarse_steps,
    lost_scans, notch, band_pass, tacho and load_signal. A fault or a probe acts
    on all sensors at all times, unless you give sensors=1:3, start_seconds or
    end_seconds.

    \b
    Example:
      afp-monitor simulate ring.npz --rate 2000 --ring cans=6,nu=-14 \\
        --fault open_input,sensors=3,start_seconds=30
    """
    if (file is None) == (bind is None):
        raise InputError("give either a FILE to write or --bind ENDPOINT")
    if bind:
        exit_on_signals()
    from monitor.cli.parameters import parse_fault, parse_part
    from monitor.config import limits
    from monitor.simulation.backgrounds import Knocks, Roar
    from monitor.simulation.chain import Chain, Probe
    from monitor.simulation.engines import Annulus, CoupledModes, Ring
    from monitor.simulation.flame import Flame
    from monitor.simulation.oscillator import Oscillator, Simulator, Source
    from monitor.simulation.tones import Tone

    if not (0 < rate <= limits.SAMPLE_RATE_HZ and 0 < channels <= limits.CHANNELS):
        raise InputError(
            f"--rate must be positive and at most {limits.SAMPLE_RATE_HZ:,}, "
            f"and --channels from 1 to {limits.CHANNELS}"
        )
    if seconds is None:
        seconds = _FILE_SECONDS if file else math.inf
    kinds: dict[str, tuple[type[Source], list[str] | None]] = {
        "--mode": (Oscillator, mode),
        "--flame": (Flame, flame),
        "--ring": (Ring, ring),
        "--annulus": (Annulus, annulus),
        "--tone": (Tone, tone),
        "--roar": (Roar, roar),
        "--knocks": (Knocks, knocks),
    }
    sources = [
        parse_part(kind, flag, text, rate)
        for flag, (kind, texts) in kinds.items()
        for text in texts or ()
    ] or [Oscillator()]
    engines = [source for source in sources if isinstance(source, CoupledModes)]
    if engines and channels == 1:
        channels = engines[0].channels
    probes = [parse_part(Probe, "--probe", text, rate) for text in probe or ()]
    faults = [parse_fault(text, rate) for text in fault or ()]
    chain = Chain([*probes, *faults], rate, channels, seed)
    simulator = Simulator(sources, rate, channels=channels, noise_rms=noise, seed=seed)
    if not seconds * rate >= 1 or (file and math.isinf(seconds)):
        raise InputError(f"--seconds must be a length of at least one sample, not {seconds:g}")
    for engine in engines:
        _log_poles(engine, seconds)
    blocks = map(chain.hear, _blocks(simulator, seconds * rate))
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


def _log_poles(engine: "CoupledModes", seconds: float) -> None:
    """Give the true growth rates at the start, and at the end if they have changed."""
    first, last = (
        ", ".join(
            dict.fromkeys(
                f"{pole.real:.2f} at {pole.imag / math.tau:.1f} Hz" for pole in engine.poles(time_s)
            )
        )
        for time_s in (0, seconds)
    )
    _log.info("the %s's true growth rates, in 1/s: %s", type(engine).__name__.lower(), first)
    if last != first:
        _log.info("and at the end: %s", last)
