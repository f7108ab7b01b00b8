"""Columns from a tree of named arrays, as NumPy, MATLAB and HDF5 files hold them."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass, replace
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.recordings.attributes import Attributes, Packing
from monitor.recordings.contents import (
    MOST_COLUMNS,
    Column,
    Contents,
    Role,
    Warn,
    block_rows,
    understated,
)
from monitor.recordings.facts import Facts, adopt_export, fold_settings
from monitor.recordings.labels import names_time
from monitor.text import natural_order

Opener = Callable[[], AbstractContextManager[IO[bytes]]]

_REAL_KINDS = "fiumM"
_WIDEST_FIRST_ROW = 64
"""One row that is wider is a row vector, and grows along itself."""


@dataclass(frozen=True)
class Variable:
    """An array that is read piece by piece."""

    path: str
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    pieces: Callable[[int, int], Iterator[NDArray[Any]]]
    """Slices along an axis, of a given length."""

    @property
    def time_axis(self) -> int:
        """The longest, so that a row vector and a column vector are the same signal."""
        return self.shape.index(max(self.shape))

    @property
    def rows(self) -> int:
        return max(self.shape)

    @property
    def width(self) -> int:
        return len(self.dtype.names or ()) or math.prod(self.shape) // self.rows


def in_memory(path: str, array: NDArray[Any]) -> Variable:
    def pieces(axis: int, rows: int) -> Iterator[NDArray[Any]]:
        return iter(np.split(array, range(rows, array.shape[axis], rows), axis))

    return Variable(path, array.shape, array.dtype, pieces)


def on_disk(
    path: str,
    shape: tuple[int, ...],
    dtype: np.dtype[Any],
    opener: Opener,
    start: int,
    *,
    fortran: bool,
) -> Variable:
    """An array whose bare values begin `start` bytes into a stream."""

    def pieces(axis: int, rows: int) -> Iterator[NDArray[Any]]:
        # The values lie in `lanes` stretches, one after another, each running through all of time.
        stored, at = (shape[::-1], len(shape) - 1 - axis) if fortran else (shape, axis)
        lanes, length = math.prod(stored[:at]), stored[at]
        row_bytes = math.prod(stored[at + 1 :]) * dtype.itemsize
        with ExitStack() as stack:
            files = [stack.enter_context(opener()) for _ in range(lanes)]
            for lane, file in enumerate(files):
                file.seek(start + lane * length * row_bytes)
            for row in range(0, length, rows):
                count = min(rows, length - row)
                data = bytearray().join(file.read(count * row_bytes) for file in files)
                if len(data) < lanes * count * row_bytes:
                    raise InputError(f"is cut short: it should hold {length:,} rows")
                if row + count == length:
                    files[-1].read(16)  # past any padding, so that a packed stream checks its sum
                piece = np.frombuffer(data, dtype).reshape(*stored[:at], count, *stored[at + 1 :])
                yield piece.T if fortran else piece

    return Variable(path, shape, dtype, pieces)


def shape_held(
    shape: tuple[int, ...], values: int, warn: Warn, *, fortran: bool
) -> tuple[int, ...]:
    """The shape of an array that holds so many values, whatever its header says.

    A writer that appends makes the slowest axis grow, and may die before it mends the header.
    """
    if values == math.prod(shape):
        return shape
    stored = shape[::-1] if fortran else shape
    axis = int(stored[0] == 1 and not 0 < math.prod(stored) <= _WIDEST_FIRST_ROW)
    width = math.prod(stored[axis + 1 :])
    if not width or (rows := values // width) < width:
        raise InputError(
            f"{'is cut short: it ' * (values < math.prod(shape))}holds {values:,} values in an "
            f"array whose header says {' × '.join(map(str, shape))}"
        )
    if rows > stored[axis]:
        warn(understated(stored[axis], rows))
    elif rows < stored[axis]:
        warn(f"cut short; reading the {rows:,} rows that it holds")
    held = (*stored[:axis], rows, *stored[axis + 1 :])
    return held[::-1] if fortran else held


def in_name_order(variables: Iterable[Variable]) -> list[Variable]:
    """So that positions are the same however the file stores them."""
    return sorted(variables, key=lambda variable: natural_order(variable.path))


def gather(variables: Sequence[Variable], facts: Facts, warn: Warn) -> Contents:
    """Every real vector as a column, and every matrix or table as a group of columns."""
    series = [variable for variable in variables if _is_series(variable)]
    if not series:
        held = [f"{one.path or 'an array'} ({_describe(one)})" for one in variables]
        held += [f"{group}/{name}".lstrip("/") for group in facts for name in facts[group]]
        raise InputError(
            "holds no time series, which is a vector or matrix of real numbers. "
            f"It holds {', '.join(held[:24]) or 'nothing that can be read'}"
        )
    fold_settings(facts)
    places, columns = [], []
    for variable in series:
        for key, column, packing in _columns(variable, facts, warn):
            places.append((variable, key, packing))
            columns.append(column)

    def read(indices: Sequence[int]) -> Iterator[Floats]:
        wanted = [places[index] for index in indices]
        sources = {variable.path: variable for variable, *_ in wanted}
        rows = block_rows(sum(variable.width for variable in sources.values()))
        streams = [_upright(variable, rows) for variable in sources.values()]
        for pieces in zip(*streams, strict=True):
            piece = dict(zip(sources, pieces, strict=True))
            yield np.column_stack(
                [how.unpack(_take(piece[one.path], key)) for one, key, how in wanted]
            )

    return Contents(columns, read)


def _is_series(variable: Variable) -> bool:
    long_axes = sum(length > 1 for length in variable.shape)
    if 0 in variable.shape or not long_axes:
        return False
    if variable.dtype.names:
        return long_axes == 1
    return long_axes <= 2 and variable.dtype.kind in _REAL_KINDS and variable.width <= MOST_COLUMNS


def _describe(variable: Variable) -> str:
    return f"{' × '.join(map(str, variable.shape))} {variable.dtype.name}"


def _columns(
    variable: Variable, facts: Facts, warn: Warn
) -> Iterator[tuple[int | str, Column, Packing]]:
    """A variable's columns, each with its position or field name."""
    path, width, dtype = adopt_export(variable.path, facts), variable.width, variable.dtype
    attributes = Attributes(path, width, facts)
    names = dtype.names or attributes.names
    keys: Sequence[int | str] = dtype.names or range(width)
    for place, key in enumerate(keys):
        own_type = dtype[key] if isinstance(key, str) else dtype
        if own_type.kind not in _REAL_KINDS:
            continue
        label, group = names[place] if names else "", path
        if width == 1 and not dtype.names:
            group, _, own_name = path.rpartition("/")
            label = label if label and not names_time(own_name) else own_name
        role = Role.EITHER if place == 0 else Role.SIGNAL
        column = Column(label, "", group, variable.rows, role=role, stored_as=variable.path)
        if own_type.kind in "mM":
            yield key, replace(column, unit="s", role=Role.TIME), Packing()
        else:
            yield key, *attributes.describe(column, place, own_type, warn)


def _upright(variable: Variable, rows: int) -> Iterator[NDArray[Any]]:
    axis = variable.time_axis
    for piece in variable.pieces(axis, rows):
        yield np.moveaxis(piece, axis, 0).reshape(piece.shape[axis], -1)


def _take(piece: NDArray[Any], key: int | str) -> NDArray[Any]:
    return piece[key][:, 0] if isinstance(key, str) else piece[:, key]
