"""Excel workbooks. Each sheet is read as the text that it would be saved as, and is a group."""

import csv
import datetime
import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.recordings.contents import Column, Contents, Warn, from_memory
from monitor.recordings.formats.text import read_table

_MOST_ROWS = 1 << 20
_NOTES_SHARE = 0.1
"""A sheet this much shorter than the longest holds notes or settings."""


def read(path: Path, warn: Warn) -> Contents:
    with zipfile.ZipFile(path) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError("is an Office file (xlsb, docx), but not xlsx. Save it as xlsx or CSV")
    # Given a file rather than a path, openpyxl does not mind the suffix.
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        sheets = {}
        for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # they may understate the rows
            sheets[sheet.title] = _as_text(sheet.iter_rows(values_only=True))
    lengths = {name: text.count("\n") for name, text in sheets.items()}
    if (longest := max(lengths.values())) >= _MOST_ROWS:
        warn("a sheet is full to its last row, so Excel may have dropped the rest")
    names = [name for name in sheets if lengths[name] >= _NOTES_SHARE * longest]
    return from_memory([pair for name in names for pair in _series(name, sheets[name], warn)])


def _as_text(rows: Iterable[Iterable[object]]) -> str:
    def spelled(cell: object) -> object:
        if isinstance(cell, datetime.timedelta):
            return cell.total_seconds()
        return " ".join(cell.split()) if isinstance(cell, str) else cell

    text = io.StringIO()
    csv.writer(text, delimiter=";", lineterminator="\n").writerows(
        map(spelled, row) for row in rows
    )
    return text.getvalue().rstrip(";\n") + "\n"


def _series(name: str, text: str, warn: Warn) -> Iterator[tuple[Column, Floats]]:
    try:
        table = read_table(lambda: io.StringIO(text), warn)
        values = np.concatenate(list(table.read(range(len(table.columns)))))
    except InputError as error:
        raise InputError(f"sheet {name!r}: {error}") from error
    for column, series in zip(table.columns, values.T, strict=True):
        yield replace(column, group=name, rows=len(values)), series
