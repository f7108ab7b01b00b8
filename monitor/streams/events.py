"""What a receiver reports, in the order in which it happened."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from monitor.arrays import Floats


class Reason(StrEnum):
    """Why a message was refused: the `reason` label of the counter."""

    EMPTY = "empty"
    FRAMES = "frames"
    TOO_LARGE = "too_large"
    HEADER = "header"
    DTYPE = "dtype"
    SHAPE = "shape"
    CHANNELS = "channels"
    RATE = "rate"


class MalformedError(Exception):
    """Raised by the formats. The receiver reports it as `Rejected`."""

    def __init__(self, reason: Reason, detail: str) -> None:
        super().__init__(detail)
        self.reason = reason


@dataclass(frozen=True, slots=True)
class Block:
    """Samples that follow the last block without a break, unless a Gap or Restart came between."""

    samples: Floats
    """In Pa, shaped (rows, channels), float32 or float64. Read-only, and safe to keep."""
    arrived: float
    """By `time.monotonic`."""
    time: float | None = None
    """Unix seconds of the first row, if the producer says."""
    operating_point: Mapping[str, float] = field(default_factory=dict)
    """The numbers that came with the samples; NaN for one that the producer does not know."""


@dataclass(frozen=True, slots=True)
class Gap:
    """Rows that are known to be missing before the next block."""

    rows: int


@dataclass(frozen=True, slots=True)
class Restart:
    """A break of unknown length: the producer began its count again, or it has none."""


@dataclass(frozen=True, slots=True)
class Repeat:
    """Rows that came a second time, and were dropped."""

    rows: int


@dataclass(frozen=True, slots=True)
class Rejected:
    """A message that was refused. `detail` is one short line, fit for a log."""

    reason: Reason
    detail: str


@dataclass(frozen=True, slots=True)
class Ignored:
    """A part of a header that was of no use. The message's samples were taken."""

    detail: str


@dataclass(frozen=True, slots=True)
class HandshakeFailed:
    """A peer was reached, but no session came of it: most often a wrong or unlisted key."""

    detail: str


@dataclass(frozen=True, slots=True)
class Reconnected:
    """The receiver gave up its connection and began a new one."""

    detail: str


@dataclass(frozen=True, slots=True)
class RateChecked:
    """Rows a second by the clock, every few seconds while samples arrive."""

    measured_hz: float
    agrees: bool
    """False while the measured rate is clearly not the configured one."""
    error: float = 0.0
    """The true rate over the configured one, less 1; and 0 for as long as they agree."""


Event = (
    Block
    | Gap
    | Restart
    | Repeat
    | Rejected
    | Ignored
    | HandshakeFailed
    | Reconnected
    | RateChecked
)


def rows_of(event: Event) -> int:
    """How far an event is known to move the stream on: the rows that came or were lost."""
    if isinstance(event, Block):
        return len(event.samples)
    return event.rows if isinstance(event, Gap) else 0


def join_blocks(blocks: list[Block]) -> Block:
    """Consecutive blocks as one: the pipeline's cost is mostly per call."""
    if len(blocks) == 1:
        return blocks[0]
    samples = np.concatenate([block.samples for block in blocks])
    latest = {name: value for block in blocks for name, value in block.operating_point.items()}
    return Block(samples, blocks[-1].arrived, blocks[0].time, latest)
