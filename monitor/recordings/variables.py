"""Columns from a tree of named arrays, as NumPy, MATLAB and HDF5 files hold them."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.recordings.contents import MOST_COLUMNS, Column, Contents, Role, as_floats, block_rows
from monitor.recordings.labels import names_time, plain
from monitor.recordings.rates import stated_rate
from monitor.text import natural_order

Opener = Callable[[], AbstractContextManager[IO[bytes]]]
Facts = dict[str, dict[str, object]]
"""For the path of each group or array, its single numbers and its lists of strings by name."""

_NAME_KEYS = ("channels", "channel_names", "channelnames", "names", "labels", "columns")
_UNIT_KEYS = ("units", "unit", "unit_string")
_REAL_KINDS = "fiumM"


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


def in_name_order(variables: Iterable[Variable]) -> list[Variable]:
    """So that positions are the same however the file stores them."""
    return sorted(variables, key=lambda variable: natural_order(variable.path))


def is_fact(shape: tuple[int, ...], dtype: np.dtype[Any]) -> bool:
    """Whether an array is a setting, such as `fs` or a list of names, rather than a signal."""
    return math.prod(shape) <= (MOST_COLUMNS if dtype.kind in "SUO" else 1)


def add_fact(facts: Facts, path: str, value: object) -> None:
    group, _, name = path.rpartition("/")
    items = np.ravel(np.asarray(value)).tolist()
    texts = [item.decode(errors="replace") if isinstance(item, bytes) else item for item in items]
    if texts and all(isinstance(text, str) for text in texts):
        facts.setdefault(group, {})[plain(name)] = [text.strip() for text in texts]
    elif len(items) == 1:
        facts.setdefault(group, {})[plain(name)] = items[0]


def gather(variables: Sequence[Variable], facts: Facts) -> Contents:
    """Every real vector as a column, and every matrix or table as a group of columns."""
    series = [variable for variable in variables if _is_series(variable)]
    if not series:
        held = [f"{one.path or 'an array'} ({_describe(one)})" for one in variables]
        held += [f"{group}/{name}".lstrip("/") for group in facts for name in facts[group]]
        raise InputError(
            "holds no time series, which is a vector or matrix of real numbers. "
            f"It holds {', '.join(held[:24]) or 'nothing that can be read'}"
        )
    places, columns = [], []
    for variable in series:
        for key, column in _columns(variable, facts).items():
            places.append((variable, key))
            columns.append(column)

    def read(indices: Sequence[int]) -> Iterator[Floats]:
        wanted = [places[index] for index in indices]
        sources = {variable.path: variable for variable, _ in wanted}
        rows = block_rows(sum(variable.width for variable in sources.values()))
        streams = [_upright(variable, rows) for variable in sources.values()]
        for pieces in zip(*streams, strict=True):
            piece = dict(zip(sources, pieces, strict=True))
            yield np.column_stack([_take(piece[one.path], key) for one, key in wanted])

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


def _columns(variable: Variable, facts: Facts) -> dict[int | str, Column]:
    """A variable's columns, by their position or field name."""
    parts = variable.path.split("/")
    scopes = [facts.get("/".join(parts[:depth]), {}) for depth in range(len(parts), -1, -1)]
    rate = next((rate for scope in scopes if (rate := stated_rate(scope))), None)
    width, dtype = variable.width, variable.dtype
    names = dtype.names or _strings(scopes, _NAME_KEYS, width)
    units = _strings(scopes, _UNIT_KEYS, width) or _strings(scopes, _UNIT_KEYS, 1) * width
    # A unit that a whole group shares is that of its signals, not of its time.
    own_unit = any(key in scopes[0] for key in _UNIT_KEYS) and len(set(units)) == width

    columns: dict[int | str, Column] = {}
    keys: Sequence[int | str] = dtype.names or range(width)
    for place, key in enumerate(keys):
        kind = (dtype[key] if isinstance(key, str) else dtype).kind
        if kind not in _REAL_KINDS:
            continue
        label, group = names[place] if names else "", variable.path
        if width == 1 and not dtype.names:
            group, _, own_name = variable.path.rpartition("/")
            label = label if label and not names_time(own_name) else own_name
        unit = units[place] if units and (own_unit or not names_time(label)) else ""
        role = Role.EITHER if place == 0 else Role.SIGNAL
        if kind in "mM":
            unit, role = "s", Role.TIME
        columns[key] = Column(label, unit, group, variable.rows, rate, role)
    return columns


def _strings(scopes: Sequence[Mapping[str, object]], keys: Sequence[str], count: int) -> list[str]:
    """The nearest list of so many strings under one of these names."""
    lists = (scope.get(key) for scope in scopes for key in keys)
    return next((one for one in lists if isinstance(one, list) and len(one) == count), [])


def _upright(variable: Variable, rows: int) -> Iterator[NDArray[Any]]:
    axis = variable.time_axis
    for piece in variable.pieces(axis, rows):
        yield np.moveaxis(piece, axis, 0).reshape(piece.shape[axis], -1)


def _take(piece: NDArray[Any], key: int | str) -> Floats:
    return as_floats(piece[key][:, 0] if isinstance(key, str) else piece[:, key])
