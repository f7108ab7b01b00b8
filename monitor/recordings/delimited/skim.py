"""A first look through a long text file, for its length and its gaps, without parsing it all."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.recordings.delimited.chunks import Chunk
from monitor.recordings.delimited.rows import RowParser

_PARSED_CHUNKS = 4
"""The start is parsed in full, so that a short file is checked in full."""


def skim(parser: RowParser, chunks: Iterable[Chunk], place: int | None) -> Iterator[Floats]:
    """The times at this place in each row, or with None just blocks of the right length.

    A chunk whose first and last times lie as many steps apart as it has rows holds no gap, and a
    straight line stands in for it.
    """
    step = np.nan
    for number, chunk in enumerate(chunks):
        if place is None:
            yield np.empty((count_rows(parser, chunk), 0))
            continue
        text = chunk.text
        if number >= _PARSED_CHUNKS and (rows := _plain_rows(text)) > 1:
            ends = text[: text.find("\n")] + text[text.rfind("\n", 0, -1) :]
            with suppress(InputError):  # the full parse below names the right line
                first, last = parser.parse(Chunk(0, ends), [place])[:, 0]
                if abs(last - first - (rows - 1) * step) < 0.4 * step:
                    yield np.linspace(first, last, rows)[:, None]
                    continue
        times = parser.parse(chunk, [place])
        if len(times) > 1 and np.isfinite(times).all():
            rises = np.diff(times[:, 0])
            step = float(rises.mean()) if np.ptp(rises) < 0.5 * rises.mean() else step
        yield times


def count_rows(parser: RowParser, chunk: Chunk) -> int:
    return _plain_rows(chunk.text) or len(parser.parse(chunk, []))


def _plain_rows(text: str) -> int:
    """The number of lines if each is surely a row, with digits and no words; else 0."""
    digits = text.encode().translate(None, b' \t,;|"+-.:/eETZ')
    plain = not digits.translate(None, b"0123456789\n") and b"\n\n" not in b"\n" + digits
    return digits.count(b"\n") if plain else 0
