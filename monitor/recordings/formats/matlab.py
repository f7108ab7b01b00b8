"""MATLAB files up to v7. SciPy loads all but the long arrays. v7.3 files are HDF5."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.io import loadmat, whosmat
from scipy.io.matlab import MatlabOpaque

from monitor.errors import InputError
from monitor.recordings.contents import Contents, Warn
from monitor.recordings.facts import Facts, add_fact, is_fact
from monitor.recordings.formats.matlab_elements import long_arrays
from monitor.recordings.variables import gather, in_memory, in_name_order


def read(path: Path, warn: Warn) -> Contents:
    variables, facts = long_arrays(path, warn), Facts()
    rest = None
    with warnings.catch_warnings(action="ignore"):
        if variables:
            names = {name for name, *_ in whosmat(str(path), appendmat=False)}
            rest = list(names - {variable.path for variable in variables})
        workspace = loadmat(str(path), appendmat=False, variable_names=rest)
    for name, value in workspace.items():
        for inner, array in () if name.startswith("__") else _arrays(name, value):
            if is_fact(array.shape, array.dtype):
                add_fact(facts, inner, array)
            else:
                variables.append(in_memory(inner, array))
    if not variables and any(isinstance(value, MatlabOpaque) for value in workspace.values()):
        raise InputError("holds a MATLAB object, such as a table. Save its columns as plain arrays")
    return gather(in_name_order(variables), facts, warn)


def _arrays(path: str, value: object) -> Iterator[tuple[str, NDArray[Any]]]:
    """The plain arrays in a variable, through its structures and cells."""
    if not isinstance(value, np.ndarray) or isinstance(value, MatlabOpaque):
        return
    items = value.ravel(order="F")
    if not value.dtype.hasobject:
        yield path, value
    elif all(isinstance(item, np.ndarray) and item.dtype.kind == "U" for item in items):
        yield path, np.array(["".join(item.ravel()) for item in items])
    else:
        for number, item in enumerate(items, 1):
            place = f"{path}/{number}" if len(items) > 1 else path
            for field in value.dtype.names or ():
                yield from _arrays(f"{place}/{field}", item[field])
            yield from _arrays(place, item)
