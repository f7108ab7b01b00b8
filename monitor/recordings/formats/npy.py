"""NumPy's NPY and NPZ. Read in pieces, since a mapped file counts as memory; never unpickled."""

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO

from numpy.lib import format as npy

from monitor.errors import InputError
from monitor.recordings.contents import Contents
from monitor.recordings.variables import Facts, Opener, Variable, add_fact, gather, is_fact, on_disk
from monitor.recordings.writer import NPZ_VERSION, NPZ_VERSION_KEY


def read(path: Path) -> Contents:
    with path.open("rb") as file:
        zipped = file.read(2) == b"PK"
    openers: dict[str, Opener] = {"": lambda: path.open("rb")}
    if zipped:
        with zipfile.ZipFile(path) as archive:
            names = [name for name in archive.namelist() if name.endswith(".npy")]
        openers = {name.removesuffix(".npy"): partial(_member, path, name) for name in names}

    variables, facts = [], Facts()
    for name, opener in openers.items():
        variable = _variable(name, opener)
        if variable.dtype.hasobject or not is_fact(variable.shape, variable.dtype):
            variables.append(variable)
        else:
            with opener() as file:
                add_fact(facts, name, npy.read_array(file, allow_pickle=False))
    if variables and all(variable.dtype.hasobject for variable in variables):
        raise InputError("holds pickled Python objects, which are never loaded. Save plain arrays")
    if facts.get("", {}).get(NPZ_VERSION_KEY, NPZ_VERSION) != NPZ_VERSION:
        raise InputError("was written by a newer afp-monitor. Upgrade to read it")
    return gather([variable for variable in variables if not variable.dtype.hasobject], facts)


@contextmanager
def _member(path: Path, name: str) -> Iterator[IO[bytes]]:
    with zipfile.ZipFile(path) as archive, archive.open(name) as file:
        yield file


def _variable(name: str, opener: Opener) -> Variable:
    with opener() as file:
        first = npy.read_magic(file) == (1, 0)
        read_header = npy.read_array_header_1_0 if first else npy.read_array_header_2_0
        shape, fortran, dtype = read_header(file)
        return on_disk(name, shape, dtype, opener, file.tell(), fortran=fortran)
