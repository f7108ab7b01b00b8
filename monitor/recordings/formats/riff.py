"""Where the samples of a WAV, RF64 or W64 file end, whatever its header says.

A recorder that dies leaves the length as it was last written, and a length past 4 GiB wraps. What
follows the stated end is taken for samples unless it is zeros, or chunks such as a list of tags.
"""

import re
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from monitor.errors import InputError
from monitor.recordings.formats.mended import end_of_writing

_WRAP = 1 << 32
_TAIL_BYTES = 1 << 16
_MOST_CHUNKS = 10_000
_TAGS = re.compile(rb"LIST|list|id3 |ID3|TAG|APETAGEX|bext|iXML|cue |JUNK|junk|PEAK|smpl")
_SOUND = (b"RIFF", b"RIFX", b"RF64", b"riff", b"data")


@dataclass(frozen=True)
class Extent:
    """Positions in the file."""

    start: int
    stated_end: int
    end: int
    big_endian: bool


@dataclass(frozen=True)
class _Chunks:
    file: IO[bytes]
    size: int
    head: struct.Struct
    """A chunk's name and length. Those of W64 are wider, and the length counts the head."""

    def at(self, position: int) -> tuple[bytes, int, int]:
        """The name of the chunk at this position, and where its content starts and ends."""
        self.file.seek(min(position, self.size))
        name, length = self.head.unpack(self.file.read(self.head.size).ljust(self.head.size, b"\0"))
        start = position + self.head.size
        return name[:4], start, max(start, (position if self._wide else start) + length)

    def padded(self, position: int) -> int:
        return position + -position % (8 if self._wide else 2)

    def run_to_the_end(self, position: int) -> bool:
        for _ in range(_MOST_CHUNKS):
            name, _, end = self.at(position)
            if position >= self.size or not re.fullmatch(rb"[ -~]{4}", name) or end > self.size:
                break
            position = self.padded(end)
        return position >= self.size

    @property
    def _wide(self) -> bool:
        return self.head.size > 8


def find_samples(path: Path) -> Extent | None:
    """None if the chunks do not lead to the samples."""
    size = path.stat().st_size
    with path.open("rb") as file:
        mark = file.read(4)
        layout = {b"riff": "<16sQ", b"RIFX": ">4sI"}.get(mark, "<4sI")
        chunks, long_length = _Chunks(file, size, struct.Struct(layout)), None
        position = 40 if mark == b"riff" else 12
        for _ in range(_MOST_CHUNKS):
            name, start, end = chunks.at(position)
            if name == b"ds64":
                long_length = int.from_bytes(file.read(16)[8:], "little")
            if name == b"data" or start > size:
                break
            position = chunks.padded(end)
        if name != b"data":
            return None
        stated_end = end if long_length is None else start + long_length
        end = _true_end(chunks, stated_end)
        if any(chunks.at(at)[0] in _SOUND for at in (end, chunks.padded(end))):
            raise InputError("has another recording joined to its end. Join WAV files with `sox`")
    return Extent(start, stated_end, end, mark == b"RIFX")


def _true_end(chunks: _Chunks, stated_end: int) -> int:
    written = end_of_writing(chunks.file, chunks.size)
    if written <= stated_end:
        return min(stated_end, chunks.size)
    for end in range(stated_end, chunks.size + 1, _WRAP):
        for position in (end, chunks.padded(end)):  # some writers do not pad
            chunks.file.seek(position)
            name = chunks.file.read(8)
            if _TAGS.match(name) or name[:4] in _SOUND or chunks.run_to_the_end(position):
                return end
    start = chunks.file.seek(max(stated_end, chunks.size - _TAIL_BYTES))
    tags = (start + match.start() for match in _TAGS.finditer(chunks.file.read()))
    return next(filter(chunks.run_to_the_end, tags), written)
