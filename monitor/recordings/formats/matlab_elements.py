"""Where the long arrays of a MAT v5 to v7 file lie, so that they can be read in pieces.

After a 128-byte header the file is a row of elements, each a type, a size and its content. A
variable is a matrix element, perhaps inside a compressed one. It holds further elements: flags,
dimensions, name and values.
"""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from monitor.errors import InputError
from monitor.recordings.contents import Warn
from monitor.recordings.formats.matlab_check import (
    COMPLEX,
    COMPRESSED,
    NUMBERS,
    NUMERIC_CLASSES,
    check_matrix,
    tag,
)
from monitor.recordings.variables import Variable, on_disk, shape_held

LONG_VALUES = 100_000

_HEADER_BYTES = 128
_LOGICAL = 0x0200


def long_arrays(path: Path, warn: Warn = lambda _: None) -> list[Variable]:
    """The file's own long real arrays; not those inside structures or cells."""
    variables, size = [], path.stat().st_size
    with path.open("rb") as file:
        order = {b"IM": "<", b"MI": ">"}.get(file.read(_HEADER_BYTES)[-2:])
        while order and (position := file.tell()) < size:
            kind, length = tag(file, order)
            end = position + 8 + length
            if end > size:
                raise InputError("cannot be read as MATLAB: it is cut short")
            compressed = kind == COMPRESSED
            if variable := _long_array(path, position, order, warn, compressed=compressed):
                variables.append(variable)
            else:
                with _open(path, position, compressed) as element:
                    check_matrix(element, order)
            file.seek(end)
    return variables


def _long_array(
    path: Path, position: int, order: str, warn: Warn, *, compressed: bool
) -> Variable | None:
    opener = partial(_open, path, position, compressed)
    with opener() as file:
        start = io.BytesIO(file.read(512))

    def content() -> bytes:
        data = start.read(tag(start, order)[1])
        start.seek(-start.tell() % 8, io.SEEK_CUR)
        return data

    if not tag(start, order)[1]:
        return None
    (flags,) = struct.unpack_from(f"{order}I", content())
    if flags & 0xFF not in NUMERIC_CLASSES or flags & (COMPLEX | _LOGICAL):
        return None
    shape = tuple(np.frombuffer(content(), f"{order}i4").tolist())
    name = content().decode("latin-1")
    kind, length = tag(start, order)
    if kind not in NUMBERS:
        return None
    dtype = np.dtype(order + NUMBERS[kind])
    values = length // dtype.itemsize
    if not name or math.prod(shape) == values < LONG_VALUES:  # what has no name is MATLAB's own
        return None
    shape = shape_held(shape, values, warn, fortran=True)
    offset = start.tell() + (0 if compressed else position)
    return on_disk(name, shape, dtype, opener, offset, fortran=True)


@contextmanager
def _open(path: Path, position: int, compressed: bool) -> Iterator[IO[bytes]]:
    with path.open("rb") as file:
        file.seek(position + 8 * compressed)
        yield io.BufferedReader(_Inflated(file)) if compressed else file


class _Inflated(io.RawIOBase):
    """The content of a zlib stream. It seeks only forward."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._inflater, self._position = file, zlib.decompressobj(), 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        target = offset + (self._position if whence == io.SEEK_CUR else 0)
        while self._position < target and self.read(min(target - self._position, 1 << 20)):
            pass
        return self._position

    def readinto(self, buffer: Any, /) -> int:
        view, data = memoryview(buffer), b""
        while not data and not self._inflater.eof:
            packed = self._inflater.unconsumed_tail or self._file.read(1 << 16)
            data = self._inflater.decompress(packed, len(view))
            if not packed:
                break
        view[: len(data)] = data
        self._position += len(data)
        return len(data)
