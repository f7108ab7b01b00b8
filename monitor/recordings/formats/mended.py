"""A damaged file as its library should see it. The file itself is never changed."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

_VALUE_BYTES = 8


class Mended(io.RawIOBase):
    """The bytes of a file from `start` to `end`, with others laid over some, by their position."""

    def __init__(
        self, path: Path, start: int, end: int, patches: Mapping[int, bytes] | None = None
    ) -> None:
        self._file, self._start, self._end = io.FileIO(path), start, end
        self._patches = patches or {}
        self._file.seek(start)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        origin = (self._start, self._file.tell(), self._end)[whence]
        return self._file.seek(origin + offset) - self._start

    def readinto(self, buffer: Any, /) -> int:
        position, view = self._file.tell(), memoryview(buffer).cast("B")
        count = self._file.readinto(view[: max(0, self._end - position)])
        for at, patch in self._patches.items():
            first, last = max(at, position), min(at + len(patch), position + count)
            if first < last:
                view[first - position : last - position] = patch[first - at : last - at]
        return count

    def close(self) -> None:
        self._file.close()
        super().close()


def end_of_writing(file: IO[bytes], end: int) -> int:
    """Where the zeros before `end` begin. A power failure leaves them in reserved space."""
    position, written = end, 0
    while position > 0 and not written:
        start = file.seek(max(0, position - (1 << 16)))
        written = len(file.read(position - start).rstrip(b"\0"))
        position = start + written
    return end if end - position < _VALUE_BYTES else position  # a few are part of a value
