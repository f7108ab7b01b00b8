"""`afp-monitor replay`."""

import logging
from pathlib import Path
from typing import Annotated

import typer

from monitor.cli.options import RECORDING, Channels, Rate
from monitor.cli.sending import BIND, Sender, Socket, Speed, exit_on_signals, publishing

_log = logging.getLogger(__name__)


def replay(
    file: Annotated[Path, RECORDING],
    bind: Annotated[str, BIND],
    speed: Speed = 1.0,
    socket: Socket = Sender.PUB,
    loop: Annotated[bool, typer.Option("--loop", help="Start again at the end.")] = False,
    rate: Rate = None,
    channel: Channels = None,
) -> None:
    """Publish a recording, as a data-acquisition system would.

    It waits for a receiver, then sends array messages in the file's own units.

    \b
    Example:
      afp-monitor replay onset.npz --bind tcp://127.0.0.1:5555
    """
    exit_on_signals()
    from monitor.recordings import Gap, open_recording

    recording = open_recording(file, rate_hz=rate, channels=channel or ())
    with publishing(bind, socket, speed, recording.sample_rate_hz, recording.channels) as publisher:
        while True:
            for block in recording.blocks():
                if isinstance(block, Gap):
                    publisher.skip(block.rows)
                else:
                    publisher.send(block)
            if not loop:
                break
            # The end does not join the start, so the receiver must see a break.
            publisher.skip(None)
    _log.info("sent all of %s; --loop would start it again", file)
