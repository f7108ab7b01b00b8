"""The last minutes of each mode, for the live page."""

import time
from collections import deque
from operator import attrgetter

import numpy as np

from monitor.arrays import Floats
from monitor.pipeline.estimate import Update

SPAN_SECONDS = 600
FIELDS = ("nu", "nu_low", "nu_high", "recent_rms")

_SPACING_SECONDS = 0.75
"""Under a second, so that updates a second apart are all kept in spite of jitter."""


class History:
    """Takes about 13 kB a mode. One thread adds, and any may read."""

    def __init__(self) -> None:
        self._points: deque[tuple[float, dict[tuple[str, str], int], Floats]] = deque(
            maxlen=round(SPAN_SECONDS / _SPACING_SECONDS)
        )
        self._rows: dict[tuple[str, str], int] = {}
        self._next = -np.inf

    def add(self, update: Update) -> None:
        if (now := time.monotonic()) < self._next:
            return
        self._next = now + _SPACING_SECONDS
        rows = {(each.channel, each.mode): row for row, each in enumerate(update.estimates)}
        # Points share one table of rows until a reload changes it.
        if rows != self._rows:
            self._rows = rows
        values = np.array(list(map(attrgetter(*FIELDS), update.estimates)), np.float32)
        self._points.append((now, self._rows, values))

    def of(self, channel: str, mode: str) -> dict[str, Floats]:
        """Unix times, and each field at those times; NaN where it was unknown."""
        now = time.monotonic()
        points = [
            (when - now, *values[rows[channel, mode]])
            for when, rows, values in self._points.copy()
            if now - when <= SPAN_SECONDS and (channel, mode) in rows
        ]
        ago, *columns = np.array(points, float).reshape(-1, 1 + len(FIELDS)).T
        return {"time": time.time() + ago, **dict(zip(FIELDS, columns, strict=True))}
