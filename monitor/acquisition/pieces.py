"""What every input gives: blocks of samples, and the gaps between them."""

from collections.abc import Generator, Iterable
from typing import Any

from numpy.typing import NDArray

from monitor.recordings import Gap

Piece = NDArray[Any] | Gap
Pieces = Generator[Piece, None, None]

BLOCK_SECONDS = 0.05
POLL_SECONDS = 0.1
"""No input waits for longer without looking whether it is to stop."""


def rows_in(piece: Piece) -> int:
    """A break of unknown length takes one row."""
    return (piece.rows or 1) if isinstance(piece, Gap) else len(piece)


def limited(pieces: Iterable[Piece], rows: int | None) -> Pieces:
    """The pieces from the first sample on, up to this many rows in all."""
    done = 0
    for piece in pieces:
        if isinstance(piece, Gap) and not done:
            continue
        if rows is not None and done + rows_in(piece) >= rows:
            yield Gap(rows - done) if isinstance(piece, Gap) else piece[: rows - done]
            return
        done += rows_in(piece)
        yield piece
