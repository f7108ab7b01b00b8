"""`afp-monitor acquire`."""

import logging
import sys
import time
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from monitor.cli.sending import BIND, Sender, Socket
from monitor.errors import InputError

if TYPE_CHECKING:
    from monitor.acquisition.pieces import Pieces
    from monitor.streams.publisher import Publisher

_AHEAD_SECONDS, _AHEAD_SHARE = 1.0, 1.1
"""Input that is this far ahead of the clock is not live, so it can wait for a slow receiver."""

_log = logging.getLogger(__name__)


def acquire(
    device: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A sound device: its number, or words from its name."),
    ] = None,
    stdin: Annotated[
        bool, typer.Option("--stdin", help="Read raw interleaved samples from standard input.")
    ] = False,
    rate: Annotated[
        float | None,
        typer.Option(metavar="HZ", help="The sample rate. [default: the device's own]"),
    ] = None,
    channels: Annotated[int, typer.Option(metavar="N", help="The number of channels.")] = 1,
    dtype: Annotated[
        str,
        typer.Option(
            metavar="TYPE",
            help="float32, int32 or int16. With --stdin also others, such as float64 or '>i2'.",
        ),
    ] = "float32",
    bind: Annotated[str | None, BIND] = None,
    socket: Socket = Sender.PUB,
    secret_key: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Encrypt, with this .key_secret file.")
    ] = None,
    client_key: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="The .key file of a daemon that may listen. Repeatable."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "-o", "--output", metavar="FILE", help="Save to this .npz, .wav or .csv file."
        ),
    ] = None,
    seconds: Annotated[
        float | None, typer.Option(metavar="S", help="Stop after this long. [default: at Ctrl-C]")
    ] = None,
    names: Annotated[bool, typer.Option("--list", help="Name the sound devices.")] = False,
) -> None:
    """Publish or save the samples of a sound device or a pipe.

    Give --device or --stdin, and --bind or -o. Lost samples become counted gaps, and a device that
    is unplugged is tried again every second.

    \b
    Examples:
      afp-monitor acquire --list
      afp-monitor acquire --device USB --rate 48000 --channels 2 --seconds 300 -o healthy.npz
      afp-monitor acquire --device USB --rate 48000 --channels 2 --bind tcp://127.0.0.1:5555
    """
    from monitor.acquisition.pieces import limited
    from monitor.acquisition.pipe import read_pipe
    from monitor.acquisition.saving import Labels
    from monitor.acquisition.sound import SoundDevice, list_devices
    from monitor.cli import capturing
    from monitor.config import limits
    from monitor.config.values import sample_type
    from monitor.streams.publisher import Publisher

    if names:
        print("\n".join(list_devices()) or "There is no sound device with an input.")
        return
    if (device is not None) == stdin:
        raise InputError("give either --device NAME or --stdin; --list names the devices")
    if (bind is None) == (output is None):
        raise InputError("give either --bind ADDRESS to publish, or -o FILE to save")
    if not 0 < channels <= limits.CHANNELS or not (
        rate is None or 0 < rate <= limits.SAMPLE_RATE_HZ
    ):
        raise InputError(
            f"--rate must be positive and at most {limits.SAMPLE_RATE_HZ:,}, "
            f"and --channels from 1 to {limits.CHANNELS}"
        )
    if output:
        capturing.check_new_recording(output)
    with capturing.stopped_by_signals() as stop:
        if device is not None:
            sound = SoundDevice(device, rate, channels, sample_type(dtype))
            rate, pieces = sound.sample_rate_hz, sound.pieces(stop)
            _log.info("reading %r at %g Hz; Ctrl-C stops", sound.name, rate)
        elif rate is None:
            raise InputError("raw samples do not say their sample rate: give --rate HZ")
        elif sys.stdin is None or sys.stdin.isatty():
            raise InputError("--stdin reads raw samples: pipe a program's output into it")
        else:
            # A thread that waits in the buffered reader would keep Python from ending.
            raw = getattr(sys.stdin.buffer, "raw", sys.stdin.buffer)
            pieces = read_pipe(raw, rate, channels, sample_type(dtype), stop)
        rows = capturing.rows_for(seconds, rate)
        if output:
            labels = Labels(rate, tuple(f"ch{place + 1}" for place in range(channels)))
            capturing.save_and_tell(output, pieces, labels, rows)
        elif bind:
            publisher = Publisher(
                bind,
                rate,
                push=socket is Sender.PUSH,
                secret_key_file=secret_key,
                client_key_files=client_key or (),
                stop=stop,
            )
            with publisher, closing(pieces):
                if stdin:
                    _log.info("waiting for a receiver on %s", publisher.endpoint)
                    publisher.wait_for_peer()
                _log.info("publishing on %s", publisher.endpoint)
                _publish(limited(pieces, rows), publisher, rate if stdin else None)


def _publish(pieces: "Pieces", publisher: "Publisher", piped_rate_hz: float | None) -> None:
    """A pipe may carry a file instead of a live signal, and none of that is to be dropped."""
    from monitor.recordings import Gap

    began, rows = time.monotonic(), 0
    for piece in pieces:
        if isinstance(piece, Gap):
            publisher.skip(piece.rows)
            continue
        rows += len(piece)
        if piped_rate_hz:
            due_seconds = _AHEAD_SECONDS + _AHEAD_SHARE * (time.monotonic() - began)
            publisher.hold_back(rows / piped_rate_hz > due_seconds)
        publisher.send(piece)
