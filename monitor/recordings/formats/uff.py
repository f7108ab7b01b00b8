"""Time histories in Universal File Format data set 58, which pyuff can only load whole."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyuff

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.recordings.contents import Column, Contents, Role, block_rows
from monitor.recordings.labels import seconds_per
from monitor.recordings.rates import rate_from_printed_step

_TIME_RESPONSE, _TIME_AXIS = 1, 17


def read(path: Path) -> Contents:
    file = pyuff.UFF(str(path))
    types = file.get_set_types()
    if not len(types):
        raise InputError("cannot be read as UFF: it holds no complete data set")
    functions = (file.read_sets(int(number)) for number in np.flatnonzero(types == 58))
    columns, values = [], []
    for number, function in enumerate(filter(_is_time_history, functions), 1):
        data, axis_unit = (
            function["data"][: function["num_pts"]],
            _text(function, "abscissa_axis_units_lab"),
        )
        name = _text(function, "id1") or _text(function, "rsp_ent_name")
        unit = _text(function, "ordinate_axis_units_lab")
        if function["abscissa_spacing"]:
            rate = rate_from_printed_step(f"{function['abscissa_inc']:.5E}")
            columns.append(
                Column(name, unit, "", len(data), rate and rate / (seconds_per(axis_unit) or 1))
            )
            values.append(data)
        else:
            columns.append(Column("", axis_unit or "s", str(number), len(data), role=Role.TIME))
            columns.append(Column(name, unit, str(number), len(data)))
            values += [function["x"][: len(data)], data]
    if not columns:
        held = ", ".join(map(str, sorted(set(types))))
        raise InputError(f"holds no time history, only spectra or other data (data sets {held})")

    def blocks(indices: Sequence[int]) -> Iterator[Floats]:
        rows = block_rows(len(indices))
        for row in range(0, len(values[indices[0]]), rows):
            yield np.column_stack([values[index][row : row + rows] for index in indices])

    return Contents(columns, blocks)


def _is_time_history(function: dict[str, Any]) -> bool:
    general = function["func_type"] == 0 and function["abscissa_spec_data_type"] in (0, _TIME_AXIS)
    return (function["func_type"] == _TIME_RESPONSE or general) and np.isrealobj(function["data"])


def _text(function: dict[str, Any], key: str) -> str:
    text = str(function.get(key) or "").strip()
    return "" if text.upper() == "NONE" else text
