"""A text file in pieces of whole lines."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TextIO

from monitor.errors import InputError
from monitor.recordings.contents import Warn
from monitor.recordings.delimited.layout import Layout

CHUNK_CHARACTERS = 1 << 20
_MOST_FOOTER_LINES = 20


@dataclass(frozen=True)
class Chunk:
    """Whole lines, each with its line end."""

    first_line: int
    text: str
    header: str = ""
    """In a file of segments, the header lines between the rows before and these."""


def read_chunks(file: TextIO, first_line: int = 1) -> Iterator[Chunk]:
    """The first is short, for a quick look at the start. The last holds any footer whole."""
    ahead = file.read(CHUNK_CHARACTERS // 8)
    while ahead:
        rest = file.readline(CHUNK_CHARACTERS)
        # A power failure leaves zeros where the file system had set space aside.
        if len(rest) == CHUNK_CHARACTERS and not rest.endswith("\0"):
            line = first_line + ahead.count("\n")
            raise InputError(f"line {line:,} is longer than {CHUNK_CHARACTERS:,} characters")
        text, ahead = ahead + rest, file.read(CHUNK_CHARACTERS)
        if len(ahead) < CHUNK_CHARACTERS // 8 or not ahead.strip("\0"):
            text, ahead = (text + ahead).rstrip("\0\x1a").removesuffix("\n") + "\n", ""
        yield Chunk(first_line, text)
        first_line += text.count("\n")


class Footer:
    """Takes totals, closing words or a row that was cut off from the end, and says so."""

    def __init__(self, layout: Layout, warn: Warn) -> None:
        self._layout, self._warn = layout, warn

    def removed_from(self, chunks: Iterator[Chunk]) -> Iterator[Chunk]:
        last = next(chunks)
        for chunk in chunks:
            yield last
            last = chunk
        lines = last.text.rstrip("\n").rsplit("\n", _MOST_FOOTER_LINES)
        ends = range(len(lines), 0, -1)
        whole = (end for end in ends if self._layout.is_row(lines[end - 1].rpartition("\n")[2]))
        end = next(whole, len(lines))
        footer = [line for line in lines[end:] if any(self._layout.dialect.split(line))]
        if footer:
            self._warn(f"left out what follows the last row: {footer[0][:60]!r}")
        yield replace(last, text="\n".join(lines[:end]) + "\n")
