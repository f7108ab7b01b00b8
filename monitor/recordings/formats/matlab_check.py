"""A walk through a MATLAB variable before SciPy loads it.

SciPy trusts the types and dimensions that it meets, so a damaged one would crash the interpreter or
fill the memory. The walk takes the elements in SciPy's order, and sees that they are all there.
"""

import io
import math
import struct
from typing import IO

from monitor.errors import InputError

MATRIX, COMPRESSED = 14, 15
NUMBERS = dict(zip((1, 2, 3, 4, 5, 6, 7, 9, 12, 13), "bBhHiIfdqQ", strict=True))
NUMERIC_CLASSES = range(6, 16)
COMPLEX = 0x0800

_TEXT = (16, 17, 18)
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17
_DEEPEST = 64
_MOST_EMPTY_ITEMS = 10_000
"""SciPy makes room for each item that the dimensions state, even if it has no content."""
_KEPT_BYTES = 128


def tag(file: IO[bytes], order: str) -> tuple[int, int]:
    """An element's type and size. A small element packs both into one word."""
    (word,) = struct.unpack(f"{order}I", file.read(4))
    if word >> 16:
        return word & 0xFFFF, word >> 16
    return word, struct.unpack(f"{order}I", file.read(4))[0]


def check_matrix(file: IO[bytes], order: str, depth: int = 0) -> None:
    """Pass over one matrix element. Raises `InputError` or `struct.error` if it is damaged."""

    def insist(condition: object) -> None:
        if not condition:
            raise InputError(f"cannot be read as MATLAB: it is damaged near byte {file.tell():,}")

    def plain() -> tuple[bytes, int]:
        """The start of the next element's content, and its size."""
        first = file.tell()
        kind, size = tag(file, order)
        insist(kind in NUMBERS or kind in _TEXT)
        end = file.tell() + size
        start = file.read(min(size, _KEPT_BYTES))
        insist(file.tell() == end or (file.seek(end - 1) and file.read(1)))
        file.seek((first - end) % 8, io.SEEK_CUR)
        return start, size

    kind, size = struct.unpack(f"{order}II", file.read(8).ljust(8, b"\0"))
    insist(kind == MATRIX and depth < _DEEPEST)
    if not size and depth:
        return
    (flags,) = struct.unpack(f"{order}8xI4x", file.read(16))
    kind, parts = flags & 0xFF, 2 if flags & COMPLEX else 1
    (dimensions, size), _ = plain(), plain()
    if kind == _OPAQUE:  # it has three names, and no dimensions
        plain()
        check_matrix(file, order, depth + 1)
        return
    shape = struct.unpack(f"{order}{size // 4}i", dimensions)
    items = math.prod(shape)
    insist(shape and min(shape) >= 0)
    matrices = held = 0
    if kind in (_STRUCT, _OBJECT):
        *_, (width, _), (_, names_bytes) = (plain() for _ in range(3 if kind == _OBJECT else 2))
        (name_bytes,) = struct.unpack(f"{order}i", width)
        insist(name_bytes > 0)
        matrices = held = items * (names_bytes // name_bytes)
    elif kind in (_CELL, _FUNCTION):
        matrices = held = items if kind == _CELL else 1
    else:
        insist(kind in (_CHAR, _SPARSE) or kind in NUMERIC_CLASSES)
        held = sum(plain()[1] for _ in range({_CHAR: 1, _SPARSE: 2 + parts}.get(kind, parts)))
    if kind != _SPARSE and kind not in NUMERIC_CLASSES:
        insist(math.prod(filter(None, shape)) <= max(held, _MOST_EMPTY_ITEMS))
    for _ in range(matrices):
        check_matrix(file, order, depth + 1)
