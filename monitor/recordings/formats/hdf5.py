"""HDF5, netCDF-4, and MATLAB v7.3, which stores arrays transposed and text as numbers."""

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from monitor.recordings.contents import MOST_COLUMNS, Contents, Warn
from monitor.recordings.facts import Facts, add_fact, is_fact
from monitor.recordings.formats.mended import end_of_writing
from monitor.recordings.variables import Variable, gather, in_name_order

_MOST_CACHE_BYTES = 128 << 20
_LEAST_NETCDF_FILL = 32767
"""Rows that were never written hold the fill value. A smaller one may be a sample too."""
_MATLAB_NUMBERS = (b"double", b"single", b"int", b"uint")


def read(path: Path, warn: Warn) -> Contents:
    variables, facts = [], Facts()

    def visit(name: str, node: h5py.HLObject) -> None:
        # MATLAB's own bookkeeping, and netCDF's stand-in for an axis that has no values
        if name.startswith("#") or "not a netCDF variable" in str(node.attrs.get("NAME")):
            return
        for key in node.attrs:
            with suppress(OSError, TypeError):  # a type that NumPy lacks
                add_fact(facts, f"{name}/{key}" if name else key, node.attrs[key])
        if not isinstance(node, h5py.Dataset) or node.shape is None:
            return
        matlab = np.bytes_(node.attrs.get("MATLAB_class", b""))
        if matlab in (b"char", b"cell"):
            add_fact(facts, name, _matlab_strings(node))
        elif "MATLAB_empty" in node.attrs or (matlab and not matlab.startswith(_MATLAB_NUMBERS)):
            return
        elif is_fact(node.shape, node.dtype):
            add_fact(facts, name, node[()])
        else:
            if node.dtype.kind in "fiu" and abs(float(node.fillvalue)) >= _LEAST_NETCDF_FILL:
                facts.setdefault(name, {}).setdefault("_fillvalue", node.fillvalue.item())
            variables.append(_variable(path, name, node, transposed=bool(matlab)))

    with _open(path) as file:
        visit("", file)
        file.visititems(visit)
        unlisted = _unlisted_bytes(path, file.userblock_size)
    if unlisted > 0:
        warn(
            f"its header leaves out the last {unlisted:,} bytes, as when a recorder dies between "
            "flushes; the samples there cannot be placed, and are not read"
        )
    return gather(in_name_order(variables), facts, warn)


def _unlisted_bytes(path: Path, superblock: int) -> int:
    """How much was written past the end that the superblock states. No library looks there."""
    with path.open("rb") as file:
        file.seek(superblock)
        head = file.read(128)
        first, width = {0: (24, head[13]), 1: (28, head[13])}.get(head[8], (12, head[9]))
        stated_end = int.from_bytes(head[first + 2 * width :][:width], "little")
        base = int.from_bytes(head[first:][:width], "little")
        return end_of_writing(file, path.stat().st_size) - (stated_end + superblock - base)


def _open(path: Path, cache_bytes: int | None = None) -> h5py.File:
    # Locks fail on network shares, and nothing is written.
    return h5py.File(path, "r", locking=False, rdcc_nbytes=cache_bytes)


def _variable(path: Path, name: str, dataset: h5py.Dataset, *, transposed: bool) -> Variable:
    stored, dtype, chunks = dataset.shape, dataset.dtype, dataset.chunks or ()
    if dtype.names == ("real", "imag"):
        dtype = np.dtype(complex)

    def pieces(axis: int, rows: int) -> Iterator[NDArray[Any]]:
        at = len(stored) - 1 - axis if transposed else axis
        # The cache must hold the chunks that a piece cuts through, or each is inflated many times.
        needed = chunks and chunks[at] * math.prod(stored) // stored[at] * dtype.itemsize
        with _open(path, min(2 * (needed or 0), _MOST_CACHE_BYTES)) as file:
            values = file[name]
            for row in range(0, stored[at], rows):
                piece = values[(slice(None),) * at + (slice(row, row + rows),)]
                yield piece.T if transposed else piece

    return Variable(name, stored[::-1] if transposed else stored, dtype, pieces)


def _matlab_strings(dataset: h5py.Dataset) -> list[str]:
    """The rows of a character array, or of those in a cell array."""
    if "MATLAB_empty" in dataset.attrs or dataset.size > 64 * MOST_COLUMNS:
        return [""]
    if dataset.attrs["MATLAB_class"] == b"char":
        return [row.astype("<u2").tobytes().decode("utf-16-le", "replace") for row in dataset[()].T]
    cells = (dataset.file[reference] for reference in dataset[()].ravel())
    chars = [cell for cell in cells if cell.attrs.get("MATLAB_class") == b"char"]
    return [text for cell in chars for text in _matlab_strings(cell)]
