"""A first look through a long text file, for its length and its gaps, without parsing it all."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import accumulate, pairwise

import numpy as np

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.recordings.delimited.chunks import Chunk
from monitor.recordings.delimited.rows import RowParser

_PROBES = 12
_PARSED_CHUNKS = 4
"""The start is parsed in full, so that a short file is checked in full."""


def skim(parser: RowParser, chunks: Iterable[Chunk], place: int | None) -> Iterator[Floats]:
    """The times at this place in each row, or with None just blocks of the right length.

    A chunk whose times lie on the even line at a few probed rows, the first and last among them,
    holds no gap and no change of step. That line then stands in for it.
    """
    step = blur = np.nan
    for number, chunk in enumerate(chunks):
        if place is None:
            yield np.empty((count_rows(parser, chunk), 0))
            continue
        if number >= _PARSED_CHUNKS and (rows := _plain_rows(chunk.text)) > 1:
            with suppress(InputError):  # the full parse below names the right line
                probed, lines = _probe(chunk.text)
                times = parser.parse(Chunk(0, lines), [place])[:, 0]
                even = np.linspace(times[0], times[-1], rows)
                if (
                    abs(even[-1] - even[0] - (rows - 1) * step) < 0.4 * step
                    and np.abs(times - even[probed]).max() < 2 * blur + 0.01 * step
                ):
                    yield even[:, None]
                    continue
        times = parser.parse(chunk, [place])
        if len(times) > 1 and np.isfinite(times).all():
            rises = np.diff(times[:, 0])
            if np.ptp(rises) < 0.5 * rises.mean():
                step, blur = float(rises.mean()), min(float(np.ptp(rises)), 0.1 * rises.mean())
        yield times


def _probe(text: str) -> tuple[list[int], str]:
    """Lines from the first to the last, with their numbers. Uneven spacing misses no ripple."""
    shares = np.linspace(0, 1, _PROBES) ** 1.5
    starts = [text.rfind("\n", 0, int(share * (len(text) - 1))) + 1 for share in shares]
    counts = (text.count("\n", *between) for between in pairwise(starts))
    lines = "".join(text[start : text.index("\n", start) + 1] for start in starts)
    return list(accumulate(counts, initial=0)), lines


def count_rows(parser: RowParser, chunk: Chunk) -> int:
    return _plain_rows(chunk.text) or len(parser.parse(chunk, []))


def _plain_rows(text: str) -> int:
    """The number of lines if each is surely a row, with digits and no words; else 0."""
    digits = text.encode().translate(None, b' \t,;|"+-.:/eETZ')
    plain = not digits.translate(None, b"0123456789\n") and b"\n\n" not in b"\n" + digits
    return digits.count(b"\n") if plain else 0
