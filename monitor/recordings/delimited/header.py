"""Names, units and the sample rate from the lines above a table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

from monitor.errors import InputError
from monitor.recordings.delimited.cells import Dialect
from monitor.recordings.delimited.layout import Kind, Layout
from monitor.recordings.delimited.settings import (
    find_rates,
    gives_units,
    keyed_rows,
    setting_places,
    states_rate,
)
from monitor.recordings.labels import is_unit, names_time, split_unit

_MOST_SETTINGS = 8


@dataclass(frozen=True)
class Header:
    lines: int
    """How many lines stand above the first row."""
    labels: Sequence[str]
    units: Sequence[str]
    """Both have one entry for each cell of a row, and may have more."""
    sample_rate_hz: float | None
    hinted_rate_hz: float | None


def find_header(lines: Sequence[str], layout: Layout) -> Header:
    count = _first_row(lines, layout)
    above = [line for line in lines[:count] if line.strip()]
    blank, settings = [""] * len(layout.kinds), setting_places(above, layout)
    labels = units = blank
    for line in reversed(above):
        cells = None if states_rate(line) or gives_units(line, layout) else _align(line, layout)
        if cells is None:
            continue
        cells = ["" if place in settings else cell for place, cell in enumerate(cells)]
        if units is blank and _are_units(cells):
            units = cells
        elif all(cells[place] for place in layout.valued[1:]) and _are_names(cells, layout.dialect):
            labels = cells
            break
    keyed = keyed_rows(above, layout)
    # A heading that names the time, and each channel differently, is the table's own.
    repeats = len(set(named := list(filter(None, labels[1:])))) < len(named)
    if "names" in keyed and (repeats or not named or not names_time(split_unit(labels[0])[0])):
        labels = keyed["names"]
    elif "tags" in keyed and (repeats or labels is blank):
        labels = [keyed["tags"][0] or labels[0], *keyed["tags"][1:]]
    if units is blank and "units" in keyed:
        units = [keyed["units"][0] or keyed.get("time units", [""])[-1], *keyed["units"][1:]]
    units = [cell.strip("[]()- ") for cell in units]
    return Header(count, labels, units, *find_rates(above, layout))


def _first_row(lines: Sequence[str], layout: Layout) -> int:
    rows = (number for number, line in enumerate(lines) if _is_row(line, layout))
    early = list(islice(rows, _MOST_SETTINGS + 1))
    if not early:
        raise InputError("holds no rows of numbers")
    # A few lines of numbers with words below them, above a long table, are settings or a title.
    if len(early) > _MOST_SETTINGS and len(lines) - early[-1] > 10 * _MOST_SETTINGS:
        for above, row in reversed(list(pairwise(early))):
            if any(_is_heading(line, layout) for line in lines[above + 1 : row]):
                return row
    return early[0]


def _is_heading(line: str, layout: Layout) -> bool:
    cells = layout.dialect.split(line)
    worded = any(re.match(r"[^\W\d]", cell) for cell in cells)
    return worded and line[0] not in "#%" and not any(map(layout.dialect.is_value, cells))


def _is_row(line: str, layout: Layout) -> bool:
    """Whether a line is a row, even a mistyped one: that must be refused, not taken for a title."""
    cells = layout.dialect.split(line)
    if layout.dialect.delimiter is None and len(cells) != len(layout.kinds):
        return False
    if layout.kinds[0] is Kind.EMPTY and layout.valued[0] == 1 and cells[0]:
        return False  # the first column is kept for the keys of settings
    if layout.is_row(line):
        return bool("".join(cells).strip("-")) and not _numbers_columns(cells)
    valued = [cells[place] for place in layout.valued if place < len(cells)]
    words = [cell for cell in valued if not layout.dialect.is_value(cell)]
    mistyped = all(re.search(r"\d[.,]\d", word) for word in words)
    return mistyped and len(words) < len(valued) == len(layout.valued)


def _numbers_columns(cells: Sequence[str]) -> bool:
    """Whether the cells number the columns, as `,0,1` from pandas or `01,02` do."""
    names = cells if cells[0] else cells[1:]
    if not all(name.isdecimal() for name in names):
        return False
    counted = [int(name) for name in names] == list(range(len(names)))
    return counted if not cells[0] else bool(re.fullmatch(r"0\d", cells[0])) and len(cells) > 1


def _align(line: str, layout: Layout) -> list[str] | None:
    """A line's cells, one for each column, or None if it has too few or too many."""
    line = re.sub(r"^\s*(#+|%|//) *", "", line)
    line = re.sub(r'^\s*\((\s*".*")\s*\)\s*$', r"\1", line)  # a list in Scheme, as Fluent writes it
    width, places = len(layout.kinds), layout.valued
    cells = layout.dialect.split(line)
    while len(cells) > width and not cells[-1]:
        cells.pop()
    if any(cells) and len(cells) > places[-1] and (layout.dialect.delimiter or len(cells) == width):
        return cells + [""] * (width - len(cells))
    # A header typed by hand, or lined up with spaces, may be split otherwise than its rows.
    line = re.sub(r"\s{64,}", "\t\t", line)  # the patterns are slow on an endless run
    for separator in (r"\s*[\t,;]\s*", r"\s{2,}", r"(?<=[\])])\s+", r"\s+(?![\[(\s])"):
        names = [name for name in re.split(separator, line.strip()) if name]
        if len(names) == len(places):
            by_place = dict(zip(places, names, strict=True))
            return [by_place.get(place, "") for place in range(width)]
    return None


def _are_units(cells: Sequence[str]) -> bool:
    """At least half are units or in brackets, and none names time, as in `time,Volt`."""
    filled = [cell for cell in cells if cell]
    units = [cell for cell in filled if is_unit(cell) or re.fullmatch(r"\[.*\]|\(.*\)", cell)]
    timed = any(names_time(split_unit(cell)[0]) for cell in filled)
    return 2 * len(units) >= len(filled) > 0 and not timed


def _are_names(cells: Sequence[str], dialect: Dialect) -> bool:
    """Words, or whole numbers as in `time,1,2`; not settings such as `Gain,2.5` or `Date: ...`."""
    filled = [cell for cell in cells if cell]
    values = [cell for cell in filled if dialect.is_value(cell)]
    if any(re.fullmatch(r"\d{1,4}([-/.])\d\d?\1\d{2,4}", cell) for cell in filled):
        return False
    if values:
        numbered = len(values) == len(filled) or names_time(split_unit(cells[0])[0])
        return numbered and all(value.isdecimal() for value in values)
    return any(re.search(r"\w", cell) for cell in filled) and not re.search(r":( |$)|=", filled[0])
