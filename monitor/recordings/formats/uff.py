"""Time histories in Universal File Format data set 58, which pyuff can only load whole."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyuff

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.recordings.contents import Column, Contents, Role, Warn, from_memory, understated
from monitor.recordings.labels import seconds_per
from monitor.recordings.rates import rate_from_printed_step
from monitor.text import decode_text

_FUNCTION, _TIME_RESPONSE, _TIME_AXIS = 58, 1, 17
_VALUES_A_LINE = 6
"""Some writers fill the last line with zeros."""


def read(path: Path, warn: Warn) -> Contents:
    with _as_pyuff_needs_it(path, warn) as tidy:
        file = pyuff.UFF(str(tidy))
        types = file.get_set_types()
        if not len(types):
            raise InputError("cannot be read as UFF: it holds no complete data set")
        functions = [file.read_sets(int(number)) for number in np.flatnonzero(types == _FUNCTION)]
    series = [
        pair
        for number, function in enumerate(filter(_is_time_history, functions), 1)
        for pair in _series(function, number, warn)
    ]
    if not series:
        held = ", ".join(map(str, sorted(set(types))))
        raise InputError(f"holds no time history, only spectra or other data (data sets {held})")
    return from_memory(series)


@contextmanager
def _as_pyuff_needs_it(path: Path, warn: Warn) -> Iterator[Path]:
    """The file in UTF-8 with bare delimiters and a last line end. A binary one is left as it is."""
    data = path.read_bytes()
    binary = re.search(rb"-1 *\r?\n +58b", data, re.I)
    if not binary:
        data = re.sub(r"(?m)^    -1[ \t]+$", "    -1", decode_text(data)).encode()
    if not data[-200:].rstrip().endswith(b"-1"):
        warn("cut short; its last data set is left out")
    if binary:
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "copy.uff")
        copy.write_bytes(data + b"\n")
        yield copy


def _is_time_history(function: dict[str, Any]) -> bool:
    general = function["func_type"] == 0 and function["abscissa_spec_data_type"] in (0, _TIME_AXIS)
    return (function["func_type"] == _TIME_RESPONSE or general) and np.isrealobj(function["data"])


def _series(function: dict[str, Any], number: int, warn: Warn) -> Iterator[tuple[Column, Floats]]:
    """A function's values, and its times where they are listed rather than given by a step."""

    def text(key: str) -> str:
        value = str(function.get(key) or "").strip()
        return "" if value.upper() == "NONE" else value

    values, stated_rows = function["data"], function["num_pts"]
    if len(values) < stated_rows + _VALUES_A_LINE:
        values = values[:stated_rows]
    else:
        warn(understated(stated_rows, len(values)))
    name, unit = text("id1") or text("rsp_ent_name"), text("ordinate_axis_units_lab")
    seconds = seconds_per(text("abscissa_axis_units_lab")) or 1.0
    if function["abscissa_spacing"]:
        rate = rate_from_printed_step(f"{function['abscissa_inc'] * seconds:.5E}")
        yield Column(name, unit, rows=len(values), sample_rate_hz=rate), values
    else:
        times = function["x"][: len(values)] * seconds
        yield Column("", "s", str(number), len(values), role=Role.TIME), times
        yield Column(name, unit, str(number), len(values)), values
