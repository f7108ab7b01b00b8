"""The rows of a table as blocks of numbers: by NumPy where they are tidy, else cell by cell."""

import math
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.recordings.delimited.cells import time_of_day
from monitor.recordings.delimited.chunks import Chunk
from monitor.recordings.delimited.layout import Kind, Layout

_SCPI_INFINITY = 9.9e37
"""What bench instruments write for a reading beyond their range."""


@dataclass(frozen=True)
class RowParser:
    layout: Layout
    header: frozenset[str] = frozenset()
    """Lines that come again where files were joined. Each becomes a row of NaN, not a splice."""

    def blocks(self, chunks: Iterable[Chunk], places: Sequence[int]) -> Iterator[Floats]:
        return (block for chunk in chunks if len(block := self.parse(chunk, places)))

    def parse(self, chunk: Chunk, places: Sequence[int]) -> Floats:
        """The cells at these places in each row. Blank lines and comments are no rows."""
        try:
            block = self._parse_tidy(chunk.text, places)
        except (ValueError, TypeError, IndexError, UserWarning):
            rows = list(self._parse_cells(chunk, places))
            block = np.array(rows, dtype=float).reshape(len(rows), len(places))
        block[block == _SCPI_INFINITY], block[block == -_SCPI_INFINITY] = np.inf, -np.inf
        return block

    def _parse_tidy(self, text: str, places: Sequence[int]) -> Floats:
        dialect, kinds = self.layout.dialect, self.layout.kinds
        if not places or "#" in text or "%" in text or any(line in text for line in self.header):
            raise ValueError("NumPy might take a comment, a header or a blank line for a row")
        if dialect.delimiter != ",":
            text = text.replace(dialect.grouping, "") if dialect.grouping else text
            text = text.replace(",", ".")
        lines = text.split("\n")
        # NumPy does not look past the columns it reads: count the delimiters, or have it read all.
        marks = text.count(dialect.delimiter) if dialect.delimiter else 0
        whole = dialect.delimiter is None and set(kinds) == {Kind.NUMBER}
        with warnings.catch_warnings(action="error", category=UserWarning):
            block: Floats = np.loadtxt(
                lines,
                delimiter=dialect.delimiter,
                usecols=None if whole else places,
                converters={place: _stamp for place in places if kinds[place] is Kind.STAMP},
                comments=None,
                quotechar='"',
                ndmin=2,
            )
        if (whole and block.shape[1] != len(kinds)) or marks > len(block) * (len(kinds) - 1):
            raise ValueError("rows of another width")
        return block.take(places, axis=1) if whole else block

    def _parse_cells(self, chunk: Chunk, places: Sequence[int]) -> Iterator[Sequence[float]]:
        layout, width = self.layout, len(self.layout.kinds)
        for number, line in enumerate(chunk.text.split("\n"), chunk.first_line):
            cells = layout.dialect.split(line)
            blank = not any(cells) and line != '""'  # which is how pandas writes a lone NaN
            if blank or (line.lstrip()[0] in "#%" and not layout.is_row(line)):
                continue
            if line in self.header:
                yield [math.nan] * len(places)
                continue
            if len(cells) != width:
                self._check_width(cells, number)
                cells += [""] * width
            row = []
            for place in places:
                if (value := layout.value(cells[place], place)) is None:
                    raise InputError(
                        f"line {number:,}, column {place + 1}: {cells[place][:40]!r} is not a "
                        "number. Correct it, or empty the cell to mark a gap"
                    )
                row.append(value)
            yield row

    def _check_width(self, cells: Sequence[str], number: int) -> None:
        """Refuse a row whose numbers may have slipped into other columns."""
        dialect, width = self.layout.dialect, len(self.layout.kinds)
        short = dialect.delimiter is None and len(cells) <= self.layout.valued[-1]
        spilled = any(map(dialect.is_value, cells[width:]))
        if short or (spilled and self.layout.kinds[-1] is not Kind.WORDS):
            raise InputError(f"line {number:,} has {len(cells)} cells, but the table has {width}")


def _stamp(cell: str) -> float:
    seconds = time_of_day(cell)
    if seconds is None or math.isnan(seconds):
        raise ValueError("not a time")
    return seconds
