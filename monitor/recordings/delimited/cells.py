"""Lines into cells, and cells into numbers, however they are spelled."""

import csv
import math
import re
import unicodedata
from dataclasses import dataclass

_MISSING = re.compile(
    r"|[-–—]+|\?|n/?a|null|none|#n/?[av]|#[a-z/0]+[!?]|-?1[.,]#(ind|qnan)0*|-?nan\(ind\)", re.I
)
_OVER_RANGE = re.compile(
    r"([+-]?) ?(∞|1[.,]#inf0*|o(ver|ut of)[ _-]?(range|load|flow)|over|ovl?d|ovf|o\.?l\.?|\+{2,})",
    re.I,
)
_STAMP = re.compile(
    r"(?:[\w ./,-]*[ T_])?(?:(\d+):)?(\d\d?):(\d\d(?:[.,]\d+)?)"
    r" ?([AP]M)? ?(?:Z|UTC|[+-]\d\d(?::?\d\d)?)?",
    re.I,
)
# The typographic minus, Fortran's exponent, and the spaces and marks that group thousands.
_RESPELL = str.maketrans("−–Dd", "--ee", "\u00a0\u202f\u2009'’\x00\x1a")
_SPACED = re.compile(r"[+-]?[1-9]\d{0,2}( \d{3})+([.,]\d+)?")
_GROUPED = re.compile(r"[+-]?\d{1,3}(?:([.,])\d{3})(?:\1\d{3})*(?!\1)[.,]\d+")


@dataclass(frozen=True)
class Dialect:
    delimiter: str | None
    """None for runs of white space."""
    grouping: str = ""
    """The mark between thousands. Any other point or comma is a decimal mark."""

    def split(self, line: str) -> list[str]:
        if '"' not in line:
            cells = line.split(self.delimiter)
        else:
            line = line if self.delimiter else line.strip()
            cells = next(csv.reader([line], delimiter=self.delimiter or " ", skipinitialspace=True))
        return [cell.strip() for cell in cells]

    def number(self, cell: str) -> float | None:
        """The value of a cell: NaN if missing, infinite if over range, None if not a number."""
        spelled = cell.replace(self.grouping, "") if self.grouping else cell
        try:
            return float(spelled)
        except ValueError:
            spelled = unicodedata.normalize("NFKC", spelled.translate(_RESPELL))
        if _MISSING.fullmatch(cell):
            return math.nan
        if over := _OVER_RANGE.fullmatch(cell.replace("−", "-")):
            return -math.inf if over[1] == "-" else math.inf
        if _SPACED.fullmatch(spelled):
            spelled = spelled.replace(" ", "")
        if mark := grouping_of(spelled):
            spelled = spelled.replace(mark, "")
        try:
            return None if spelled.endswith(",") else float(spelled.replace(",", "."))
        except ValueError:
            return None

    def is_value(self, cell: str) -> bool:
        """Whether a cell holds a number or a time, rather than words or nothing."""
        value = self.number(cell)
        return time_of_day(cell) is not None if value is None else math.isfinite(value)


def grouping_of(cell: str) -> str:
    """The thousands mark of a number that has both marks, such as `1.234,5`."""
    match = _GROUPED.fullmatch(cell)
    return match[1] if match else ""


def time_of_day(cell: str) -> float | None:
    """Seconds since midnight. The date is passed over, so 01/02 needs no guess."""
    match = _STAMP.fullmatch(cell.strip())
    if not match:
        return math.nan if _MISSING.fullmatch(cell.strip()) else None
    hours = int(match[1] or 0)
    if match[4]:
        hours = hours % 12 + 12 * (match[4].upper() == "PM")
    return hours * 3600 + int(match[2]) * 60 + float(match[3].replace(",", "."))
