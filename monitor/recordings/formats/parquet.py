"""Parquet. The metadata of the table and of its fields serve as attributes."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow
import pyarrow.parquet
from numpy.typing import NDArray

from monitor.recordings.contents import Contents, Warn
from monitor.recordings.facts import Facts, add_fact
from monitor.recordings.variables import Variable, gather

_PANDAS_INDEX = "__index_level_0__"


def read(path: Path, warn: Warn) -> Contents:
    with pyarrow.parquet.ParquetFile(path) as file:
        schema, rows, metadata = file.schema_arrow, file.metadata.num_rows, file.metadata.metadata
    variables, facts = [], Facts()
    stated = {key.decode(): value for key, value in (metadata or {}).items()}
    for key, value in (stated | json.loads(stated.get("PANDAS_ATTRS", "{}"))).items():
        add_fact(facts, key, value)
    for field in schema:
        name = "" if field.name == _PANDAS_INDEX else field.name.replace("/", " ")
        if "/" in field.name:  # as a path, `p / Pa` would be a group
            add_fact(facts, f"{name}/names", field.name)
        for key, value in (field.metadata or {}).items():
            add_fact(facts, f"{name}/{key.decode()}", value)
        variables.append(_variable(path, name, field, rows))
    return gather(variables, facts, warn)


def _variable(path: Path, name: str, field: pyarrow.Field, rows: int) -> Variable:
    kind = pyarrow.float64() if pyarrow.types.is_decimal(field.type) else field.type

    def numbers(column: pyarrow.Array) -> NDArray[Any]:
        """An empty cell becomes NaN."""
        return np.asarray(column.cast(kind).to_numpy(zero_copy_only=False))

    def pieces(_axis: int, length: int) -> Iterator[NDArray[Any]]:
        with pyarrow.parquet.ParquetFile(path, pre_buffer=False, buffer_size=1 << 20) as file:
            for batch in file.iter_batches(length, columns=[field.name], use_threads=False):
                yield numbers(batch.column(0))

    return Variable(name, (rows,), numbers(pyarrow.nulls(0, field.type)).dtype, pieces)
