"""An NPZ file that grows as samples come, and always has the room to be finished."""

import io
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

_SAMPLES = "samples.npy"
_PIECE_BYTES = 1 << 20


def blocks_of(path: Path) -> Iterator[NDArray[Any]]:
    """The samples of a finished archive, exactly as they were appended."""
    with zipfile.ZipFile(path) as archive, archive.open(_SAMPLES) as member:
        np.lib.format.read_magic(member)
        (_, channels), _, dtype = np.lib.format.read_array_header_1_0(member)
        row_bytes = channels * dtype.itemsize
        while data := member.read(_PIECE_BYTES // row_bytes * row_bytes):
            yield np.frombuffer(data, dtype).reshape(-1, channels)


class GrowingArchive:
    """Before each block is written, zeros claim its place on the disk and that of the file's end.

    So a full disk refuses the zeros, and never the part that makes the file whole.
    """

    def __init__(self, path: Path, channels: int, dtype: DTypeLike, end_bytes: int) -> None:
        self.rows = 0
        self._channels, self._dtype = channels, np.dtype(dtype).newbyteorder("<")
        # Without a buffer, an error comes from the write that caused it.
        self._file = path.open("w+b", buffering=0)
        self._claimed = 0
        try:
            self._claim(end_bytes)
        except OSError:
            self._file.close()
            raise
        self._archive = zipfile.ZipFile(self._file, "w")
        self._member = self._archive.open(_SAMPLES, "w", force_zip64=True)
        self._start = self._file.tell()
        self._member.write(self._header())

    def append(self, block: NDArray[Any], end_bytes: int) -> None:
        """Add rows, and keep `end_bytes` for `finish`. After an `OSError`, nothing has changed."""
        data = block.astype(self._dtype, copy=False).tobytes()
        self._claim(len(data) + end_bytes)
        self._member.write(data)
        self.rows += len(block)

    def finish(self, arrays: Mapping[str, ArrayLike]) -> None:
        """Add these arrays, and close the file."""
        with self._file, self._archive:
            self._member.close()
            self._set_length()
            for name, value in arrays.items():
                with self._archive.open(f"{name}.npy", "w") as member:
                    np.save(member, np.asarray(value), allow_pickle=False)
            self._archive.close()
            self._file.truncate()

    def _claim(self, size: int) -> None:
        position = self._file.tell()
        try:
            self._file.seek(self._claimed)
            while (missing := position + size - self._claimed) > 0:
                self._claimed += self._file.write(bytes(min(missing, _PIECE_BYTES)))
        finally:
            self._file.seek(position)

    def _header(self) -> bytes:
        """NumPy pads it, so that its length stays the same as the number of rows grows."""
        shape = self.rows, self._channels
        facts = {"descr": self._dtype.str, "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(header := io.BytesIO(), facts)
        return header.getvalue()

    def _set_length(self) -> None:
        """The number of rows stands before the samples, and the ZIP's checksum covers both."""
        end, entry = self._file.tell(), self._archive.getinfo(_SAMPLES)
        self._file.seek(self._start)
        self._file.write(self._header())
        self._file.seek(self._start)
        entry.CRC = 0
        while piece := self._file.read(min(end - self._file.tell(), _PIECE_BYTES)):
            entry.CRC = zlib.crc32(piece, entry.CRC)
        self._file.seek(entry.header_offset)
        self._file.write(entry.FileHeader(zip64=True))
        self._file.seek(end)
