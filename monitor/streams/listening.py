"""A stretch of a stream that no configuration describes yet, for `init`."""

import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from itertools import chain

import numpy as np

from monitor.arrays import Floats
from monitor.config import Channel, SocketType, Source, limits
from monitor.config.values import check_endpoint
from monitor.errors import InputError
from monitor.streams.assembly import Assembler
from monitor.streams.events import Block, Gap, MalformedError, Rejected, Restart
from monitor.streams.formats import decode_array
from monitor.streams.link import Link


@dataclass(frozen=True)
class Capture:
    """Samples as they were sent, shaped (rows, channels), with NaN in gaps."""

    samples: Floats
    sample_rate_hz: float


def listen(
    endpoint: str,
    *,
    seconds: float,
    socket: SocketType = SocketType.SUB,
    sample_rate_hz: float | None = None,
    patience_seconds: float = 10.0,
) -> Capture:
    """Take `seconds` of `array` messages, or what comes before a silence of `patience_seconds`."""
    check_endpoint(endpoint, bind=False)
    unknown = Source.model_construct(connect=endpoint, socket=socket)
    with closing(Link(unknown, endpoint, None)) as link:
        messages = _messages(link, patience_seconds)
        first = next(messages, None)
        if first is None:
            raise InputError(
                f"no message came from {endpoint} in {patience_seconds:g} s: check that the "
                f"producer runs, and that it binds a socket for {socket.upper()} to connect to"
            )
        source = _describe(unknown, first, sample_rate_hz)
        rows = max(1, round(seconds * source.sample_rate_hz))
        return Capture(_gather(source, chain([first], messages), rows), source.sample_rate_hz)


def _messages(link: Link, patience_seconds: float) -> Iterator[list[memoryview]]:
    deadline = time.monotonic() + patience_seconds
    while (seconds := deadline - time.monotonic()) > 0:
        has_message, has_notice = link.wait(seconds)
        if has_notice:
            link.read_notices()
        if has_message:
            yield link.read_message()
            deadline = time.monotonic() + patience_seconds


def _describe(unknown: Source, frames: list[memoryview], rate_hz: float | None) -> Source:
    """The source that sends such messages."""
    try:
        message = decode_array(frames)
    except MalformedError as error:
        raise InputError(f"{unknown.endpoint} does not send array messages: {error}") from None
    rate_hz = message.sample_rate_hz if rate_hz is None else rate_hz
    if rate_hz is None or not 0 < rate_hz <= limits.SAMPLE_RATE_HZ:
        raise InputError(f"no usable sample rate for {unknown.endpoint}: give --rate HZ")
    if (count := message.samples.shape[1]) > limits.CHANNELS:
        raise InputError(
            f"{unknown.endpoint} sends {count} channels, and the limit is {limits.CHANNELS}: "
            "a shape is [samples, channels]"
        )
    channels = tuple(Channel(name=str(position + 1)) for position in range(count))
    return unknown.model_copy(update={"sample_rate_hz": rate_hz, "channels": channels})


def _gather(source: Source, messages: Iterator[list[memoryview]], rows: int) -> Floats:
    assembler = Assembler(source)
    blocks: list[Floats] = []
    for event in chain.from_iterable(assembler.take(frames, 0.0) for frames in messages):
        match event:
            case Block():
                blocks.append(event.samples[:rows])
            case Gap() | Restart():
                missing = min(rows, event.rows) if isinstance(event, Gap) else 1
                blocks.append(np.full((missing, len(source.channels)), np.nan, np.float32))
            case Rejected():
                raise InputError(f"cannot read a message of {source.endpoint}: {event.detail}")
            case _:
                continue
        rows -= len(blocks[-1])
        if not rows:
            break
    return np.concatenate(blocks)
