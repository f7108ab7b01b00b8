"""The settings that stand above a table, however an instrument lays them out."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise

from monitor.recordings.delimited.cells import Dialect
from monitor.recordings.delimited.layout import Kind, Layout
from monitor.recordings.labels import names_time, split_unit
from monitor.recordings.rates import (
    LOOSE_STEP_NAME,
    RATE_NAME,
    STEP_NAME,
    UnknownUnitError,
    hinted_rate,
    stated_rate,
)

_STATEMENT = re.compile(
    rf"(?:^[\W_]{{0,99}}|[,;\t] ?)(?:(?P<rate>{RATE_NAME})|(?P<step>{STEP_NAME})|{LOOSE_STEP_NAME})"
    r"(?:[ _]*[\[(]?(?P<before>[a-zµμ/]{1,4})[\])]?)?[\s:=,;\"]+"
    r"(?P<value>\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)(?![\d.]|[ ,]\d)[ \t,;\"]*(?P<after>[a-zµμ/]*)",
    re.I,
)
_KEYS = {
    "names": r"(trace|channel|signal|ch)[ _]?(names?|titles?)",
    "tags": r"names?|source|channels?|labels?|signals?",
    "units": r"(v|y|vertical|channel|signal|eng\.?)?[ _]?units?( ?label)?|einheit(en)?",
    "time units": r"(h|x|horizontal|time)[ _]?units?",
}
"""The first cell of a line that gives one value for each channel, as oscilloscopes write them."""


def gives_units(line: str, layout: Layout) -> bool:
    """Whether a line starts with a key such as `VUnit`, and so is no heading."""
    return any(kind.endswith("units") for kind in keyed_rows([line], layout))


def keyed_rows(above: Sequence[str], layout: Layout) -> dict[str, list[str]]:
    """The lowest line under each kind of key, with a cell for each column. The key's is empty."""
    found, width = {}, len(layout.kinds)
    for key, *values in filter(None, _cells(above, layout)):
        if layout.kinds[0] is Kind.WORDS or any(names_time(value) for value in values):
            continue  # a heading such as `Unit,time,p`
        for kind, pattern in _KEYS.items():
            if not re.fullmatch(pattern, key.strip(": "), re.I) or not any(values):
                continue
            # The key stands above the time, or above nothing in a table of channels alone.
            cells = values if len(list(filter(None, values))) == width else ["", *values]
            cells = (cells + [""] * width)[:width]
            if kind == "time units":
                found[kind] = [values[0] if cells[0] == "" else ""]
            elif kind == "units" or all(cells[place] for place in layout.valued[1:]):
                found[kind] = cells
    return found


def states_rate(line: str) -> bool:
    """Whether a line is a statement like `Sample rate: 25.6 kHz` or `dt (ms);0,1`."""
    return any(match["rate"] or match["step"] for match in _STATEMENT.finditer(line))


def find_rates(above: Sequence[str], layout: Layout) -> tuple[float | None, float | None]:
    """The rate that the lines state, and the one that they only suggest."""
    stated = hinted = None
    for name, value, unit in _settings(above, layout):
        facts = {name: f"{value} {unit}"}
        with suppress(UnknownUnitError):
            rate = stated_rate(facts)
            if unit or re.fullmatch(RATE_NAME, name, re.I):
                stated = stated or rate
            elif rate:  # a step with no unit may be a solver's, which writes only every so many
                facts = {"increment": value}
        hinted = hinted or hinted_rate(facts)
    return stated, hinted


def setting_places(above: Sequence[str], layout: Layout) -> set[int]:
    """The columns with no rows, whose cells in the header are a setting and its value."""
    return {
        place
        for cells in map(layout.dialect.split, above[-2:])
        for place, cell in enumerate(cells)
        if _is_unused(place, layout) and layout.dialect.is_value(cell.rpartition("=")[2].strip())
    }


def _settings(above: Sequence[str], layout: Layout) -> Iterator[tuple[str, str, str]]:
    """Name, value and unit: from statements, from rows of one value a channel, and from columns."""
    for line in above:
        for match in _STATEMENT.finditer(line):
            name = match["rate"] or match["step"] or "increment"
            yield name, match["value"], match["before"] or match["after"]
    rows = _cells(above, layout)
    for key, *values in filter(None, rows):
        if len(same := set(filter(None, values))) == 1:
            name, unit = split_unit(key.strip(": "))
            yield name, same.pop(), unit
    for keys, values in pairwise(rows):
        for place, (key, value) in enumerate(zip(keys, values, strict=False)):
            if _is_unused(place, layout):
                name, unit = split_unit(key)
                yield name, value, unit


def _cells(lines: Sequence[str], layout: Layout) -> list[list[str]]:
    """A table of one column shows no delimiter, though its header may have one."""
    dialect = layout.dialect if len(layout.kinds) > 1 else Dialect(",")
    return [dialect.split(line) for line in lines]


def _is_unused(place: int, layout: Layout) -> bool:
    return place >= len(layout.kinds) or layout.kinds[place] is Kind.EMPTY
