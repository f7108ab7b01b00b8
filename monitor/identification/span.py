"""The part of a stream that the rows of a window hold. Positions are envelope samples."""

from dataclasses import dataclass

from monitor.arrays import Integers


@dataclass(frozen=True)
class Span:
    end: int
    length: int
    samples: Integers
    """How much of it is signal, in each row."""

    @property
    def start(self) -> int:
        return max(self.end - self.length, 0)
