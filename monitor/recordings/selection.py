"""Which of a file's columns are time, what the others are called, and which the user wants."""

import difflib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.recordings.contents import MOST_COLUMNS, Column, Contents, Role
from monitor.recordings.labels import (
    is_unit,
    names_step,
    names_time,
    plain,
    seconds_per,
    split_unit,
)
from monitor.recordings.timeline import rises_evenly
from monitor.text import printable

_HEAD_ROWS = 4096
_RISING_ROWS = 256
_MOST_LISTED = 24


@dataclass(frozen=True)
class Series:
    """A column with its place in the file, and its name and unit as the user sees them."""

    index: int
    name: str
    unit: str
    column: Column


@dataclass(frozen=True)
class Selection:
    signals: Sequence[Series]
    clock: Series | None
    slow: Series | None = None


def select(contents: Contents, wanted: Sequence[str], slow: str | None = None) -> Selection:
    """The wanted channels, or all, which must share one length, rate and time column.

    `slow` names one more column, of any length, that is neither a channel nor the time.
    """
    everything = list(_series(contents.columns))
    series = _long(everything)
    clocks = _find_clocks(contents, series)
    signals = _named([one for one in series if one.index not in clocks])
    if not signals:
        raise InputError("holds no time series: no row or column of real numbers but time")
    aside = None
    if slow is not None:
        taken = {one.index for one in signals}
        others = _named([one for one in everything if one.index not in taken])
        aside, *more = _match(slow, [*signals, *others])
        if more:
            raise InputError(f"has several columns under {slow!r}: {listing([aside, *more])}")
        clocks.pop(aside.index, None)
    found = {one.index: one for name in wanted for one in _match(name, signals)}
    chosen = [one for one in found.values() or signals if one != aside]
    if not chosen:
        raise InputError(f"has no channel left beside {slow!r}")
    if refusals := [
        one.column.unreadable_because for one in chosen if one.column.unreadable_because
    ]:
        raise InputError(refusals[0])

    candidates = [one for one in series if one.index in clocks]
    timed_by = [_clock_of(one, candidates, clocks) for one in chosen]
    kinds = {
        (
            None if contents.cut_short else one.column.rows,
            one.column.sample_rate_hz or (None if clock else one.column.hinted_rate_hz),
            clock and clocks[clock.index].tobytes(),
        )
        for one, clock in zip(chosen, timed_by, strict=True)
    }
    if len(kinds) > 1:
        raise InputError(
            "holds series of different length, rate or time; pick those of one recording with "
            f"--channel. It holds {listing(signals)}"
        )
    return Selection(chosen, timed_by[0], aside)


def listing(signals: Sequence[Series]) -> str:
    """The channels with their positions, for a message."""
    items = []
    for position, one in enumerate(signals[:_MOST_LISTED], 1):
        rows, rate = one.column.rows, one.column.sample_rate_hz
        size = "" if rows is None else f" ({rows:,} samples{f' at {rate:g} Hz' if rate else ''})"
        items.append(f"{position}: {one.name!r}{size}")
    rest = len(signals) - _MOST_LISTED
    return ", ".join(items) + (f" and {rest} more" if rest > 0 else "")


def _series(columns: Sequence[Column]) -> Iterator[Series]:
    for index, column in enumerate(columns):
        name, unit = split_unit(column.label)
        yield Series(index, name, printable(column.unit or unit), column)


def _long(everything: Sequence[Series]) -> list[Series]:
    """All but those a hundred times shorter than the longest: settings and slow process data."""
    longest = max(map(_length, everything), default=0)
    series = [one for one in everything if one.column.rows is None or _length(one) > longest / 100]
    if len(series) > MOST_COLUMNS:
        raise InputError(f"holds {len(series):,} series; the limit is {MOST_COLUMNS:,}")
    return series


def _find_clocks(contents: Contents, series: Sequence[Series]) -> dict[int, Floats]:
    """The first values of each column that counts time or samples, by its index."""
    clocks = {}
    for _, same_length in groupby(sorted(series, key=_length), key=_length):
        table = list(same_length)
        suspects = [one for one in table if one.column.role is not Role.SIGNAL or _says_time(one)]
        if len(table) == 1:
            suspects = [one for one in suspects if one.column.role is Role.TIME or _says_time(one)]
        if not suspects:
            continue
        block = next(contents.read([one.index for one in suspects]), np.empty((0, len(suspects))))
        for one, head in zip(suspects, block[:_HEAD_ROWS].T, strict=True):
            if _is_clock(one, head):
                clocks[one.index] = head.copy()
    return clocks


def _length(one: Series) -> int:
    return one.column.rows or 0


def _says_time(one: Series) -> bool:
    return seconds_per(one.unit or one.name) is not None or names_time(one.name)


def _is_clock(one: Series, head: Floats) -> bool:
    if one.column.role is Role.TIME:
        return True
    if is_unit(one.unit) and seconds_per(one.unit) is None:
        return False
    rises = np.diff(head[np.isfinite(head)])
    # `T` may be a temperature and `delay (ms)` a measurement, so these must also look the part.
    if names_time(one.name) and one.name != "T":
        return bool((rises < 0).sum() <= 0.2 * len(rises)) or names_step(one.name)
    # No pressure rises at every row, but a load may, and that has a name.
    nameless = not one.name or seconds_per(one.unit or one.name) is not None
    return rises_evenly(head) or (nameless and len(rises) >= _RISING_ROWS and bool(rises.min() > 0))


def _clock_of(signal: Series, clocks: Sequence[Series], heads: dict[int, Floats]) -> Series | None:
    """Of the time columns as long as a signal: the nearest, then a real time, then the finest."""

    def merit(clock: Series) -> tuple[int, ...]:
        group, head = clock.column.group, heads[clock.index]
        rises = np.diff(head[:16])
        counts = not clock.unit and bool(np.all(rises == rises.round()) and np.all(rises > 0))
        above = not group or signal.column.group.startswith(f"{group}/")
        rank = 0 if names_step(clock.name) else 1 if counts else 2
        return group == signal.column.group, above, rank, len(np.unique(head))

    fitting = [clock for clock in clocks if clock.column.rows == signal.column.rows]
    return max(fitting, key=merit, default=None)


def _named(signals: Sequence[Series]) -> list[Series]:
    """Give each a name of its own, with its group only where the file has several."""
    grouped = len({one.column.group for one in signals}) > 1
    places: Counter[str] = Counter()
    named: dict[str, Series] = {}
    for one in signals:
        group = one.column.group
        places[group] += 1
        own = one.name.strip() or f"ch{places[group]}"
        stem = name = printable(_path(group if grouped else "", own))
        copies = 1
        while name in named:
            copies += 1
            name = f"{stem}_{copies}"
        named[name] = Series(one.index, name, one.unit, one.column)
    return list(named.values())


def _path(group: str, name: str) -> str:
    return f"{group}/{name}" if group else name


def _match(wanted: str, signals: Sequence[Series]) -> list[Series]:
    """The channel of this name or position, or all those of this group or label."""
    if exact := [one for one in signals if one.name == wanted]:
        return exact
    if wanted.isdecimal() and 1 <= int(wanted) <= len(signals):
        return [signals[int(wanted) - 1]]
    if loose := [one for one in signals if plain(wanted).strip("/") in _aliases(one)]:
        return loose
    near = difflib.get_close_matches(wanted, [one.name for one in signals], n=1)
    hint = f" (did you mean {near[0]!r}?)" if near and not wanted.isdecimal() else ""
    raise InputError(
        f"has no channel {wanted!r}{hint}. --channel takes a name or a position: {listing(signals)}"
    )


def _aliases(one: Series) -> set[str]:
    group, label, stored = one.column.group, one.column.label, one.column.stored_as
    parts = group.split("/")
    groups = ["/".join(parts[: depth + 1]) for depth in range(len(parts))]
    names = [one.name, label, label.partition(" (")[0], stored.rpartition("/")[2]]
    paths = [_path(group, one.name), _path(group, label), stored]
    return {plain(name) for name in (*names, *paths, *groups) if name}
