"""Work out from a file's first lines how its table is laid out."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from statistics import fmean, mode

from monitor.errors import InputError
from monitor.recordings.delimited.cells import Dialect, grouping_of, time_of_day

_SAMPLE_LINES = 200
# A number with something stuck to it. Its column is refused by name, not passed over as words.
_SPOILED = re.compile(r"\(?[+-]?\d*[.,]\d+\)?-? ?[^\d\s]{0,5}")


class Kind(Enum):
    NUMBER = auto()
    STAMP = auto()
    WORDS = auto()
    EMPTY = auto()


@dataclass(frozen=True)
class Layout:
    dialect: Dialect
    kinds: tuple[Kind, ...]
    """One for each cell of a row."""

    @property
    def valued(self) -> list[int]:
        """The places of the cells that hold numbers or times."""
        return [i for i, kind in enumerate(self.kinds) if kind in (Kind.NUMBER, Kind.STAMP)]

    def value(self, cell: str, place: int) -> float | None:
        return time_of_day(cell) if self.kinds[place] is Kind.STAMP else self.dialect.number(cell)

    def is_row(self, line: str) -> bool:
        """Whether a line is a whole row of the table, perhaps with empty cells."""
        cells, places = self.dialect.split(line), self.valued
        return (
            len(cells) > places[-1]
            and any(cells[place] for place in places)
            and all(self.value(cells[place], place) is not None for place in places)
        )


def find_layout(lines: Sequence[str]) -> Layout:
    sample = sample_rows(lines)
    delimiter = find_delimiter(sample)
    rows = [Dialect(delimiter).split(line) for line in sample]
    dialect = Dialect(delimiter, _find_grouping([cell for row in rows for cell in row]))
    rows = [row for row in rows if any(map(dialect.is_value, row))]
    if not rows:
        example = f", only lines like {sample[-1][:60]!r}" if sample else ""
        raise InputError(f"holds no rows of numbers{example}")
    width = mode(len(row) for row in reversed(rows))
    columns = zip(*(row for row in rows if len(row) == width), strict=True)
    layout = Layout(dialect, tuple(_kind(cells, dialect) for cells in columns))
    if not layout.valued:
        raise InputError("holds no column of numbers")
    return layout


def sample_rows(lines: Sequence[str]) -> list[str]:
    """Lines with digits, spread over the later half, where the header is surely over."""
    filled = list(filter(str.strip, lines))
    spread = filled[:: 1 + len(filled) // (2 * _SAMPLE_LINES)]
    numeric = [line for line in spread if re.search(r"\d", line)]
    return numeric[len(numeric) // 2 :]


def find_delimiter(sample: Sequence[str]) -> str | None:
    bare = [re.sub(r'"[^"]*"', "", line) for line in sample]
    common = [mark for mark in "\t;|," if 2 * sum(mark in line for line in bare) > len(bare)]
    if not common:
        return None
    # White space may be the real delimiter: tabs mixed with spaces, or commas as decimal marks.
    by_mark, by_space = (_share_of_values(sample, Dialect(mark)) for mark in (common[0], None))
    fractions = common[0] == "," and _are_fractions(sample)
    return None if by_space == 1 > by_mark or (by_space >= by_mark and fractions) else common[0]


def _are_fractions(lines: Sequence[str]) -> bool:
    """`-0,25` and `3,05` are not two whole numbers, nor are lines that all end in one digit."""
    tails = {line.strip().partition(",")[2] for line in lines}
    tenths = len(tails) >= 5 and all(len(tail) == 1 for tail in tails)
    return tenths or any(re.search(r",0\d|-0,", line) for line in lines)


def _share_of_values(lines: Sequence[str], dialect: Dialect) -> float:
    cells = [cell for line in lines for cell in dialect.split(line) if cell]
    return fmean(map(dialect.is_value, cells or [""]))


def _find_grouping(cells: Sequence[str]) -> str:
    if marks := [mark for cell in cells if (mark := grouping_of(cell))]:
        return mode(marks)
    # Whole numbers, with a mark only in those past 999 and always three digits after it.
    numbers = [cell for cell in cells if re.fullmatch(r"[+-]?[\d.,]+", cell)]
    for mark in ",.":
        marked = [cell for cell in numbers if mark in cell]
        grouped = re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+")
        hundreds = any(re.fullmatch(r"[+-]?\d{3}", cell) for cell in numbers)
        if marked and hundreds and all(map(grouped.fullmatch, marked)):
            return mark
    return ""


def _kind(cells: Sequence[str], dialect: Dialect) -> Kind:
    def kind_of(cell: str) -> Kind:
        if dialect.number(cell) is not None or _SPOILED.fullmatch(cell):
            return Kind.NUMBER
        return Kind.WORDS if time_of_day(cell) is None else Kind.STAMP

    votes = Counter(kind_of(cell) for cell in cells if cell)
    return votes.most_common(1)[0][0] if votes else Kind.EMPTY
