"""Estimates of a file as records, for JSON and CSV."""

import csv
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TextIO

from monitor.dsp.band import Band
from monitor.pipeline.estimate import EngineEstimate, Estimate

# Where the decimal mark is a comma, a spreadsheet starts a new cell at each semicolon.
_FORMULA = re.compile(r"""(^|[;\t\r\n])(?=[\s"]*[=+\-@])""")


@dataclass(frozen=True)
class Row:
    """An estimate and where it is from. `unit` is that of its amplitudes; empty if unknown."""

    file: str
    band: Band
    unit: str
    estimate: Estimate

    def as_record(self) -> dict[str, object]:
        own = {
            "band_low_hz": self.band.low_hz,
            "band_high_hz": self.band.high_hz,
            "unit": self.unit or None,
        }
        return _inserted({"file": self.file, **self.estimate.as_record()}, own, before="alarms")


def _inserted(
    record: Mapping[str, object], more: Mapping[str, object], before: str
) -> dict[str, object]:
    """Scripts count on the columns' places, so the fields of later releases come after `more`."""
    fields, place = list(record.items()), list(record).index(before)
    return dict([*fields[:place], *more.items(), *fields[place:]])


def rows_of(
    estimates: Iterable[Estimate], file: str, units: dict[str, str], bands: dict[str, Band]
) -> Iterator[Row]:
    """`units` are by channel, and `bands` by mode. An engine has its loudest sensor's unit."""
    for estimate in estimates:
        channel = estimate.channel
        if isinstance(estimate, EngineEstimate):
            loudest = max(estimate.shape, key=lambda each: each.magnitude, default=None)
            channel = loudest.channel if loudest else next(iter(units))
        yield Row(file, bands[estimate.mode], units[channel], estimate)


@dataclass(frozen=True)
class Moment:
    """A row of `track`, with the time of its window's end and the slow channel's mean over it."""

    time_s: float
    row: Row
    operating_point: float | None = None


@dataclass(frozen=True)
class Section:
    """One file's part of a report, and the rows in it. A lone channel stands for the engine."""

    html: str
    engine: tuple[Row, ...]
    channels: tuple[Row, ...]


@dataclass(frozen=True)
class FileResult:
    """The rows of one file, the mode finder's notes, and its section if a report is due."""

    file: str
    rows: tuple[Row, ...]
    notes: tuple[str, ...]
    section: Section | None = None


def write_json(rows: Iterable[Row], out: TextIO) -> None:
    print(json.dumps([row.as_record() for row in rows], indent=2, allow_nan=False), file=out)


def write_csv(moments: Iterable[Moment], out: TextIO, slow_name: str | None = None) -> None:
    """Write each row as it comes, after a header."""
    writer = csv.writer(out, lineterminator="\n")
    for position, moment in enumerate(moments):
        record = {"time_s": round(moment.time_s, 9), **moment.row.as_record()}
        record.pop("shape", None)
        if slow_name is not None:
            name = "against_" * (slow_name in record) + slow_name
            record = _inserted(record, {name: moment.operating_point}, before="sensor_faults")
        if not position:
            writer.writerow(map(csv_cell, record))
        writer.writerow(map(csv_cell, record.values()))


def csv_cell(value: object) -> object:
    """The value as CSV holds it. Text that a spreadsheet would run gets a leading quote."""
    match value:
        case bool():
            return str(value).lower()
        case list():
            return " ".join(map(str, value))
        case str():
            return _FORMULA.sub(r"\1'", value).replace("\r", "\n")
    return value
