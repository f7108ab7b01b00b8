"""What `replay` and `simulate` share: the options of the sending socket, and its life."""

import logging
import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from monitor.streams.publisher import Publisher

_log = logging.getLogger(__name__)


class Sender(StrEnum):
    PUB = "pub"
    PUSH = "push"


BIND = typer.Option(
    "--bind", metavar="ENDPOINT", help="Where to publish, such as tcp://127.0.0.1:5555."
)
Socket = Annotated[
    Sender,
    typer.Option(
        "--socket",
        metavar="pub|push",
        case_sensitive=False,
        help="pub for a source with socket: sub, push for pull.",
    ),
]
Speed = Annotated[
    float,
    typer.Option(
        "--speed", metavar="X", help="Multiples of real time; 0 is as fast as it is received."
    ),
]


def exit_on_signals() -> None:
    """From now on Ctrl-C and SIGTERM exit with 0 at once: a sender has nothing to save."""
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, lambda *_: os._exit(0))


@contextmanager
def publishing(
    endpoint: str, socket: Sender, speed: float, sample_rate_hz: float, channels: tuple[str, ...]
) -> Iterator["Publisher"]:
    """A publisher that has a receiver, so that the first samples are not lost."""
    from monitor.streams.publisher import Publisher

    with Publisher(endpoint, sample_rate_hz, push=socket is Sender.PUSH, speed=speed) as publisher:
        _log.info(
            "waiting for a receiver on %s (%g Hz; channels: %s)",
            publisher.endpoint,
            sample_rate_hz,
            ", ".join(channels),
        )
        publisher.wait_for_peer()
        _log.info("sending")
        yield publisher
