"""The estimates of every mode over time, at several resolutions."""

import math
import threading
import time
from collections import defaultdict, deque
from collections.abc import Mapping
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from monitor.arrays import Floats
from monitor.pipeline.estimate import Update
from monitor.snapshot import Period, Trend
from monitor.storage.history.database import Database
from monitor.storage.history.rows import Channels, Rows, Values
from monitor.storage.history.schema import FIELDS, Tier, tiers_of
from monitor.storage.history.tables import first_time, read_rows, write_rows

_WAITING_SECONDS = 600
"""So much is held in memory while the disk takes nothing. Older points are then lost."""
_MOST_ROWS = 5000
"""A period is read from the finest tier that gives no more rows than this."""

_values_of = attrgetter(*FIELDS)


@dataclass(frozen=True, slots=True, eq=False)
class _Point:
    """The updates of one source in one second."""

    time: float
    keys: list[tuple[str | None, str]]
    """The channel and the mode of each row of `highest`."""
    highest: Values
    operating_point: Mapping[str, float]


class Trends:
    """Any thread may add and read. Adding touches no disk."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._lock = threading.Lock()
        self._waiting: dict[str, deque[_Point]] = defaultdict(
            lambda: deque(maxlen=_WAITING_SECONDS)
        )

    def add(
        self, source: str, now: float, update: Update, operating_point: Mapping[str, float]
    ) -> None:
        keys: list[tuple[str | None, str]] = [
            (each.channel, each.mode) for each in update.estimates
        ]
        keys += [(None, each.mode) for each in update.engine]
        with np.errstate(over="ignore"):
            values = np.array(list(map(_values_of, update.estimates + update.engine)), np.float32)
        with self._lock:
            points = self._waiting[source]
            if points and points[-1].keys == keys:
                keys = points[-1].keys
                if int(points[-1].time) == int(now):
                    values = np.fmax(values, points.pop().highest)
            points.append(_Point(now, keys, values, dict(operating_point)))

    def save(self) -> None:
        with self._lock:
            waiting = {source: list(points) for source, points in self._waiting.items() if points}
        tiers = tiers_of(self._database.path)
        for source, points in waiting.items():
            with self._database.writing() as connection:
                for mode, rows in _by_mode(points):
                    write_rows(connection, tiers, source, mode, rows)
            with self._lock:
                saved, still = set(points), self._waiting[source]
                while still and still[0] in saved:
                    still.popleft()

    def of(self, source: str, mode: str, channels: Channels, period: Period) -> Trend:
        """What is known of the period. If the file cannot be read, that is what still waits."""
        start, end = period.start, min(period.end, time.time())
        with self._lock:
            points = [each for each in self._waiting[source] if start <= each.time <= end]
        parts = [rows for name, rows in _by_mode(points) if name == mode]
        step = 1
        with self._database.reading():
            if tier := self._tier(source, start, end):
                step = tier.step_seconds
                parts += read_rows(self._database, tier, source, mode, start, end)
        rows = Rows.joined(channels, parts)
        seconds = float(np.ptp(rows.last)) if len(rows.last) else 0.0
        step *= max(math.ceil(seconds / period.points / step), 1)
        rows = rows.thinned(step)
        return _trend(replace(rows, last=np.minimum(rows.last, end)), step)

    def _tier(self, source: str, start: float, end: float) -> Tier | None:
        """The finest tier that still holds all there is of the period, in few enough rows."""
        *fine, coarsest = tiers_of(self._database.path)
        if (began := first_time(self._database, coarsest, source, start)) is None:
            return None
        began = max(began, start)
        for tier in fine:
            if (end - began) / tier.step_seconds <= _MOST_ROWS:
                oldest = first_time(self._database, tier, source)
                if oldest is not None and oldest <= began:
                    return tier
        return coarsest


def _by_mode(points: list[_Point]) -> list[tuple[str, Rows]]:
    """The rows of each mode. A mode comes twice if a reload has changed its channels."""
    alike = defaultdict(list)
    for point in points:
        alike[id(point.keys)].append(point)
    found = []
    for group in alike.values():
        keys, times = group[0].keys, np.array([point.time for point in group])
        highest = np.array([point.highest for point in group])
        operating_points = [point.operating_point for point in group]
        for mode in dict.fromkeys(mode for _, mode in keys):
            places = [place for place, key in enumerate(keys) if key[1] == mode]
            channels = tuple(keys[place][0] for place in places)
            found.append((mode, Rows(channels, times, times, highest[:, places], operating_points)))
    return found


def _trend(rows: Rows, step_seconds: int) -> Trend:
    names = dict.fromkeys(name for point in rows.operating_points for name in point)
    columns = _rounded(rows.highest).transpose(1, 2, 0)
    return Trend(
        rows.last,
        step_seconds,
        {
            channel: dict(zip(FIELDS, own, strict=True))
            for channel, own in zip(rows.channels, columns, strict=True)
        },
        {name: np.array([at.get(name) for at in rows.operating_points], float) for name in names},
    )


def _rounded(values: Values) -> Floats:
    """To the seven digits that a float32 has. The other ten would double the size of an answer."""
    with np.errstate(divide="ignore", invalid="ignore"):
        exact = values.astype(float)
        scale = 10 ** (6 - np.floor(np.log10(np.abs(np.where(exact == 0, 1, exact)))))
        return np.asarray(np.round(exact * scale) / scale)
