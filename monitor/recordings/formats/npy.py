"""NumPy's NPY and NPZ. Read in pieces, since a mapped file counts as memory; never unpickled."""

import math
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO

from numpy.lib import format as npy

from monitor.errors import InputError
from monitor.recordings.contents import Contents, Warn
from monitor.recordings.facts import Facts, add_fact, is_fact
from monitor.recordings.variables import Opener, Variable, gather, on_disk, shape_held
from monitor.recordings.writer import NPZ_VERSION, NPZ_VERSION_KEY


def read(path: Path, warn: Warn) -> Contents:
    with path.open("rb") as file:
        zipped = file.read(2) == b"PK"
    members: dict[str, tuple[Opener, int]] = {"": (lambda: path.open("rb"), path.stat().st_size)}
    if zipped:
        with zipfile.ZipFile(path) as archive:
            members = {
                one.filename[:-4]: (partial(_member, path, one.filename), one.file_size)
                for one in archive.infolist()
                if one.filename.endswith(".npy")
            }

    variables, facts = [], Facts()
    for name, (opener, size) in members.items():
        variable = _variable(name, opener, size, warn)
        if variable.dtype.hasobject or not is_fact(variable.shape, variable.dtype):
            variables.append(variable)
        else:
            with opener() as file:
                add_fact(facts, name, npy.read_array(file, allow_pickle=False))
    if variables and all(variable.dtype.hasobject for variable in variables):
        raise InputError("holds pickled Python objects, which are never loaded. Save plain arrays")
    if facts.get("", {}).get(NPZ_VERSION_KEY, NPZ_VERSION) != NPZ_VERSION:
        raise InputError("was written by a newer afp-monitor. Upgrade to read it")
    return gather([variable for variable in variables if not variable.dtype.hasobject], facts, warn)


@contextmanager
def _member(path: Path, name: str) -> Iterator[IO[bytes]]:
    with zipfile.ZipFile(path) as archive, archive.open(name) as file:
        yield file


def _variable(name: str, opener: Opener, size: int, warn: Warn) -> Variable:
    with opener() as file:
        first = npy.read_magic(file) == (1, 0)
        read_header = npy.read_array_header_1_0 if first else npy.read_array_header_2_0
        shape, fortran, dtype = read_header(file)
        start = file.tell()
        if shape and dtype.itemsize and not dtype.hasobject:
            end = start + math.prod(shape) * dtype.itemsize
            if (
                end < size
                and file.seek(end)
                and file.read(len(npy.MAGIC_PREFIX)) == npy.MAGIC_PREFIX
            ):
                warn("several arrays were saved to it, and only the first is read: join them")
            else:
                shape = shape_held(shape, (size - start) // dtype.itemsize, warn, fortran=fortran)
    return on_disk(name, shape, dtype, opener, start, fortran=fortran)
