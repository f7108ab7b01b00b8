"""Estimates of a file as records, for JSON and CSV."""

import csv
import json
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self, TextIO

from monitor.analysis.planning import mode_name
from monitor.dsp.band import Band
from monitor.pipeline.estimate import Estimate
from monitor.recordings import Recording

# Where the decimal mark is a comma, a spreadsheet starts a new cell at each semicolon.
_FORMULA = re.compile(r"""(^|[;\t\r\n])(?=[\s"]*[=+\-@])""")


@dataclass(frozen=True)
class Row:
    """An estimate and where it is from. `unit` is that of its amplitudes; empty if unknown."""

    file: str
    band: Band
    unit: str
    estimate: Estimate

    @classmethod
    def of(cls, estimate: Estimate, file: str, recording: Recording, bands: Iterable[Band]) -> Self:
        band = next(band for band in bands if mode_name(band) == estimate.mode)
        return cls(
            file, band, recording.units[recording.channels.index(estimate.channel)], estimate
        )

    def as_record(self) -> dict[str, object]:
        return {
            "file": self.file,
            **self.estimate.as_record(),
            "band_low_hz": self.band.low_hz,
            "band_high_hz": self.band.high_hz,
            "unit": self.unit or None,
        }


@dataclass(frozen=True)
class FileResult:
    """The rows of one file, the mode finder's notes, and its plots as HTML if a report is due."""

    file: str
    rows: tuple[Row, ...]
    notes: tuple[str, ...]
    illustrations: str = ""


def write_json(rows: Iterable[Row], out: TextIO) -> None:
    print(json.dumps([row.as_record() for row in rows], indent=2, allow_nan=False), file=out)


def write_csv(timed_rows: Iterable[tuple[float, Row]], out: TextIO) -> None:
    """Write each row as it comes, after a header."""
    writer = csv.writer(out, lineterminator="\n")
    for position, (time_s, row) in enumerate(timed_rows):
        record = {"time_s": round(time_s, 9), **row.as_record()}
        if not position:
            writer.writerow(record)
        writer.writerow(map(_cell, record.values()))


def _cell(value: object) -> object:
    match value:
        case bool():
            return str(value).lower()
        case list():
            return " ".join(value)
        case str():
            return _FORMULA.sub(r"\1'", value).replace("\r", "\n")
    return value
