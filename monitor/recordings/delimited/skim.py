"""A first look through a long text file, for its length and its gaps, without parsing it all."""

from collections.abc import Iterable, Iterator

import numpy as np

from monitor.arrays import Floats
from monitor.recordings.delimited.rows import Chunk, RowParser

_PARSED_CHUNKS = 4
"""The start is parsed in full, to learn the step."""


def skim(parser: RowParser, chunks: Iterable[Chunk], place: int | None) -> Iterator[Floats]:
    """The times at this place in each row, or with None just blocks of the right length.

    A chunk whose first and last times lie as many steps apart as it has rows holds no gap, and a
    straight line stands in for it.
    """
    step = np.nan
    for number, chunk in enumerate(chunks):
        rows = _count_rows(chunk.text) if number >= _PARSED_CHUNKS else None
        if place is None:
            yield np.empty((rows, 0)) if rows else parser.parse(chunk, [])
            continue
        if rows and rows > 1:
            text = chunk.text
            ends = Chunk(
                chunk.first_line, text[: text.find("\n")] + text[text.rfind("\n", 0, -1) :]
            )
            first, last = parser.parse(ends, [place])[:, 0]
            if abs(last - first - (rows - 1) * step) < 0.4 * step:
                yield np.linspace(first, last, rows)[:, None]
                continue
        times = parser.parse(chunk, [place])
        if len(times) > 1 and np.ptp(rises := np.diff(times[:, 0])) < 0.5 * rises.mean():
            step = rises.mean()
        yield times


def _count_rows(text: str) -> int | None:
    """The number of lines, if each is surely a row: it has digits, and no words."""
    if not text.isascii():
        return None
    digits = text.encode().translate(None, b' \t,;|"+-.:/eETZ')
    plain = not digits.translate(None, b"0123456789\n")
    return digits.count(b"\n") if plain and b"\n\n" not in b"\n" + digits else None
