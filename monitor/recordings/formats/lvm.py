"""LabVIEW measurement files: delimited text in segments, each of which may have its own header.

The library for them, lvm_read, holds the whole file in memory and by default loads a pickle that
it finds beside it, so the headers are read here. Their sample counts are often wrong.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.recordings.contents import Column, Contents, Role, Warn
from monitor.recordings.delimited.cells import Dialect, time_of_day
from monitor.recordings.delimited.chunks import Chunk, Footer, read_chunks
from monitor.recordings.delimited.layout import Kind, Layout
from monitor.recordings.delimited.rows import RowParser
from monitor.recordings.delimited.skim import count_rows, skim
from monitor.recordings.labels import seconds_per
from monitor.recordings.rates import rate_from_printed_step
from monitor.text import open_text

_HEADER_START = re.compile(r"\n(?!NaN|Inf)[A-Za-z*]")
_HEADER_END = re.compile(r"^(\*\*\*End_|X_Value).*\n", re.M)
_FIXED = ("X_Value", "Delta_X", "Y_Unit_Label")
_Fields = dict[str, list[str]]


def read(path: Path, warn: Warn) -> Contents:
    first = next(_rows(path), None)
    separator = first and re.search(r"^Separator([\t,])", first.header, re.M)
    dialect = Dialect(separator[1] if separator else "\t")
    fields = _fields(first.header, dialect) if first else {}
    if first is None or "X_Value" not in fields:
        raise InputError("cannot be read as LVM: it has no X_Value heading with rows below it")
    if (axis := fields.get("X_Dimension", ["Time"])[0]) not in ("Time", ""):
        raise InputError(f"holds no time series: its X dimension is {axis}")

    first_row = dialect.split(first.text.strip("\n").partition("\n")[0])
    columns = _signals(fields, first_row)
    rates = {column.sample_rate_hz for column in columns.values()} - {None}
    timed = bool(first_row[0])
    rate = None if timed or len(rates) > 1 else next(iter(rates), None)
    kinds = [Kind.NUMBER] * (max(columns) + 1) + [Kind.WORDS]
    parser = RowParser(Layout(dialect, tuple(kinds)))
    if rate or (timed and len(rates) <= 1):
        # The X column is a better clock than the rounded step. Without one, it is filled in below.
        unit = fields.get("X_Unit_Label", [""])[0]
        clock = Column(unit=unit if timed and seconds_per(unit) else "s", role=Role.TIME)
        columns = {0: clock} | {p: replace(c, sample_rate_hz=rate) for p, c in columns.items()}
    places = list(columns)
    footer = Footer(parser.layout, warn)

    def chunks() -> Iterator[Chunk]:
        for chunk in footer.removed_from(_rows(path)):
            later = _fields(chunk.header, dialect)
            for key in _FIXED:
                if later.get(key) not in (None, fields.get(key)):
                    was, now = (_setting(key, one) for one in (fields, later))
                    raise InputError(
                        f"changes its channels or rate at line {chunk.first_line:,}, from {was} to "
                        f"{now}. Split it there"
                    )
            yield chunk

    def blocks(indices: Sequence[int]) -> Iterator[Floats]:
        wanted = [places[index] for index in indices]
        if rate and wanted == [0]:
            return _segment_times(chunks(), parser, rate)
        return parser.blocks(chunks(), wanted)

    def skim_column(index: int | None) -> Iterator[Floats]:
        if rate and index is not None:
            return blocks([index])
        return skim(parser, chunks(), None if index is None else 0)

    return Contents(list(columns.values()), blocks, skim_column)


def _rows(path: Path) -> Iterator[Chunk]:
    """The file's rows, without the headers and special blocks between them."""
    header, inside = "", False
    with open_text(path) as file:
        for chunk in read_chunks(file):
            text, at, line = "\n" + chunk.text, 1, chunk.first_line
            while at < len(text):
                found = (
                    _HEADER_END.search(text, at) if inside else _HEADER_START.search(text, at - 1)
                )
                end = len(text) if not found else found.end() if inside else found.start() + 1
                part = text[at:end]
                if inside:
                    header += part
                elif part.strip(" \t,\n\0"):
                    yield Chunk(line, part, header)
                    header = ""
                at, line, inside = end, line + part.count("\n"), inside != bool(found)


def _fields(header: str, dialect: Dialect) -> _Fields:
    """Each header line's cells by its key. A segment's line overrides the file's."""
    lines = (line.split(dialect.delimiter) for line in header.split("\n"))
    return {key: [_unescape(cell.strip()) for cell in cells] for key, *cells in lines if cells}


def _setting(key: str, fields: _Fields) -> str:
    """A header line for a message, with a step as its rate."""
    cells = list(filter(None, fields.get(key, [])))
    rate = key == "Delta_X" and cells and rate_from_printed_step(cells[0].replace(",", "."))
    return f"{rate:g} Hz" if rate else repr(", ".join(cells)[:60])


def _unescape(cell: str) -> str:
    return re.sub(r"\\(09|0A|0D|2C|5C)", lambda code: chr(int(code[1], 16)), cell, flags=re.I)


def _signals(fields: _Fields, first_row: Sequence[str]) -> dict[int, Column]:
    """The channels by their place in a row. The header's cells stand above their columns."""
    names = fields["X_Value"]
    while names and names[-1] in ("Comment", ""):
        names = names[:-1]

    def cell(key: str, index: int) -> str:
        return "".join(fields.get(key, [])[index : index + 1])

    def unused(index: int) -> bool:
        return cell("Samples", index) == "0" and not any(first_row[index + 1 : index + 2])

    indices = [index for index, name in enumerate(names) if name != "X_Value" and not unused(index)]
    if not indices:
        raise InputError("holds no channels")
    steps = {index: cell("Delta_X", index).replace(",", ".") or "0" for index in indices}
    rates = {step: rate_from_printed_step(step) for step in set(steps.values())}
    return {
        index + 1: Column(names[index], cell("Y_Unit_Label", index), sample_rate_hz=rates[step])
        for index, step in steps.items()
    }


def _segment_times(chunks: Iterator[Chunk], parser: RowParser, rate_hz: float) -> Iterator[Floats]:
    """Times for a file with no X column, which jump where a segment does not follow the last."""
    now_s = length_s = 0.0
    starts = None
    for chunk in chunks:
        fields = _fields(chunk.header, parser.layout.dialect)
        if "X0" in fields:
            x0 = parser.layout.dialect.number(fields["X0"][0])
            latest = np.array([x0, time_of_day(fields.get("Time", [""])[0])], dtype=float)
            if starts is not None:
                now_s += _pause(latest - starts, length_s, rate_hz)
            starts, length_s = latest, 0.0
        count = count_rows(parser, chunk)
        yield (now_s + np.arange(count) / rate_hz)[:, None]
        now_s, length_s = now_s + count / rate_hz, length_s + count / rate_hz


def _pause(advances_s: Floats, length_s: float, rate_hz: float) -> float:
    """The time lost between two segments. LabVIEW advances X0, or the clock time, or both."""
    x0_s, clock_s = advances_s
    pauses = [s - length_s for s in (x0_s, clock_s % 86400) if s and math.isfinite(s)]
    pause_s = min(pauses, key=abs, default=0.0)
    # The clock time is stamped by software, a little early or late.
    return pause_s if abs(pause_s) > 0.01 * length_s + 1 / rate_hz else 0.0
