"""What a file holds, in the one shape that every format's reader gives."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitor.arrays import Floats

MOST_COLUMNS = 1024

Warn = Callable[[str], None]
"""Tells the user something about the file that is being opened, once."""


@dataclass(frozen=True)
class Gap:
    """Rows that the time column skips. None is a break of unknown length."""

    rows: int | None


class Role(Enum):
    """What a reader knows of a column before its name and values are looked at."""

    SIGNAL = auto()  # unless its name says time
    EITHER = auto()  # time if it rises evenly
    TIME = auto()


@dataclass(frozen=True)
class Column:
    """One series of numbers."""

    label: str = ""
    """As the file has it, perhaps with a unit: `p (Pa)`."""
    unit: str = ""
    group: str = ""
    """The group, structure or matrix that holds it, as a path with slashes."""
    rows: int | None = None
    """None where only a pass through the file can tell."""
    sample_rate_hz: float | None = None
    role: Role = Role.SIGNAL
    hinted_rate_hz: float | None = None
    """A rate that counts only where neither a stated one nor a time column gives it."""
    no_rate_because: str = ""
    """Why what the file says of its rate or time cannot be used."""
    unreadable_because: str = ""
    """The refusal to give if this column is chosen."""
    stored_as: str = ""
    """The path of its variable, where that is not its group and label."""


@dataclass(frozen=True)
class Contents:
    """A file's columns, and how to read them. It holds no open file."""

    columns: Sequence[Column]
    read: Callable[[Sequence[int]], Iterator[Floats]]
    """Blocks (rows, columns) of the columns with these indices, until the shortest one ends."""
    skim: Callable[[int | None], Iterator[Floats]] | None = None
    """A quicker way to a time column's values, or with None to blocks of the right length."""
    cut_short: bool = False
    """The writer was interrupted, so channels of one recording may differ in length."""


def from_memory(series: Sequence[tuple[Column, Floats]]) -> Contents:
    """The contents of a file that its library has loaded whole."""

    def read(indices: Sequence[int]) -> Iterator[Floats]:
        wanted, rows = [series[index][1] for index in indices], block_rows(len(indices))
        for row in range(0, len(wanted[0]), rows):
            yield np.column_stack([values[row : row + rows] for values in wanted])

    return Contents([column for column, _ in series], read)


def understated(stated_rows: int, rows: int) -> str:
    """The warning for a header that was not brought up to date."""
    return f"its header says {stated_rows:,} rows, but it holds {rows:,}; reading them all"


def block_rows(columns: int) -> int:
    """Rows that make a block of about 2 MB."""
    return max(256, (1 << 18) // columns)


def as_floats(values: NDArray[Any]) -> Floats:
    """Floats that hold the values exactly, with dates and durations in seconds."""
    if values.dtype.kind == "M":
        values = values - np.datetime64("2000-01-01")
    if values.dtype.kind == "m":
        return np.asarray(values / np.timedelta64(1, "s"))
    return values.astype(np.float32 if values.dtype == np.float32 else np.float64, copy=False)
