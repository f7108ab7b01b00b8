"""The past of each mode, for the live page."""

import time
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from monitor.arrays import Floats
from monitor.daemon.fitting.current import ModeKey, by_mode
from monitor.pipeline.estimate import Update
from monitor.snapshot import Series

FIELDS = ("nu", "nu_low", "nu_high", "recent_rms", "peak_rms")


@dataclass(frozen=True, slots=True)
class _Point:
    """One update, at a time by `time.monotonic`."""

    when: float
    rows: dict[ModeKey, int]
    values: Floats
    """Shaped (rows, FIELDS)."""
    operating_point: Mapping[str, float]


class History:
    """Updates at least `spacing_seconds` apart, at 20 bytes a mode. One thread adds; any reads."""

    def __init__(self, span_seconds: float, spacing_seconds: float) -> None:
        self._span_seconds = span_seconds
        self._spacing_seconds = spacing_seconds
        self._points: deque[_Point] = deque(maxlen=round(span_seconds / spacing_seconds))

    def add(self, update: Update, operating_point: Mapping[str, float]) -> None:
        now, last = time.monotonic(), self._points[-1] if self._points else None
        if last and now - last.when < self._spacing_seconds:
            return
        estimates = by_mode(update)
        rows = {key: row for row, key in enumerate(estimates)}
        # Points share one table of rows until a reload changes it.
        if last and rows == last.rows:
            rows = last.rows
        values = np.array(list(map(attrgetter(*FIELDS), estimates.values())), np.float32)
        self._points.append(_Point(now, rows, values, operating_point))

    def of(self, channel: str | None, mode: str) -> Series:
        now, key = time.monotonic(), (channel, mode)
        points = [
            point
            for point in self._points.copy()
            if now - point.when <= self._span_seconds and key in point.rows
        ]
        values = np.array([point.values[point.rows[key]] for point in points], float)
        names = dict.fromkeys(name for point in points for name in point.operating_point)
        return {
            "time": time.time() - np.array([now - point.when for point in points]),
            **dict(zip(FIELDS, values.reshape(-1, len(FIELDS)).T, strict=True)),
            "operating_point": {
                name: np.array([point.operating_point.get(name) for point in points], float)
                for name in names
            },
        }
