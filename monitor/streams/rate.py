"""The sample rate by the clock. A wrong rate scales every frequency and ν, and looks healthy.

A message's lag is its time of arrival less the time that the rows so far take at the configured
rate. A relative error e of the rate makes the lag fall by e each second, without end. Jitter,
bursts and stalls only ever add to it, so the least lag of each stretch of time is followed.
"""

import math
from collections import deque
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median

from monitor.streams.events import RateChecked

SPAN_SECONDS = 4.0
"""The time between verdicts: two stretches."""
PAUSE_SECONDS = 5.0
"""A longer silence is an outage, not a slow rate."""
TOLERANCE = 0.05
"""An error over this is found within two spans."""
LASTING_TOLERANCE = 0.007
"""An error over this is found if it lasts. It leaves room to be sure of finding 1 %."""

_TRIALS = (
    *((stretches, TOLERANCE) for stretches in (4, 8)),
    *((stretches, LASTING_TOLERANCE) for stretches in (16, 24, 32, 48, 64, 96, 128, 192, 256, 384)),
)
"""How many stretches are looked back on, and the error that counts there."""
_STEADINESS = 0.6
"""The least share of an error that each part of a trial must show. One step in the lag fails."""
_SLACK_SECONDS = 0.1
"""Buffers can hide this much drift, and as much again as the longest wait for a message."""
_CLOCK_DRIFT = 1e-3
"""More than any two quartz clocks differ by."""


@dataclass(frozen=True)
class _Stretch:
    """The promptest message of a stretch of time, and how the stretch went. All is in seconds."""

    time: float
    lag: float
    best_lag: float
    """The least lag until then. A stream that is still behind it is only catching up."""
    longest_wait: float = 0.0
    busy: bool = False
    """Unless we mostly waited, a slow rate is our own and not the producer's."""


class RateCheck:
    """Finds a steady drift of the lag, and holds to it until the drift is seen to have ended."""

    def __init__(self, sample_rate_hz: float) -> None:
        self._sample_rate_hz = sample_rate_hz
        self._stretches: deque[_Stretch] = deque(maxlen=_TRIALS[-1][0])
        self._rows = 0
        self._latest = -math.inf
        self._best_lag = math.inf
        self._error = 0.0
        self._span_start = 0.0, 0
        """The time and the count of rows at the last verdict."""
        self._stretch_start = self._idle_seconds = self._longest_wait = 0.0
        self._promptest: _Stretch | None = None

    def idle(self, seconds: float) -> None:
        """Count time spent waiting for the producer."""
        self._idle_seconds += seconds

    def restart(self) -> None:
        """An unknown number of rows is missing, so no earlier lag is one to catch up with."""
        self._best_lag = math.inf

    def add(self, rows: int, now: float) -> RateChecked | None:
        """Count rows that came or were lost."""
        self._rows += rows
        wait, self._latest = now - self._latest, now
        lag = now - self._rows / self._sample_rate_hz
        self._best_lag = min(self._best_lag + _CLOCK_DRIFT * wait, lag)
        if wait > PAUSE_SECONDS:
            self._stretches.clear()
            self._span_start = now, self._rows
            self._begin_stretch(now)
            return None
        self._longest_wait = max(self._longest_wait, wait)
        if not self._promptest or lag < self._promptest.lag:
            self._promptest = _Stretch(now, lag, self._best_lag)
        if (seconds := now - self._stretch_start) < SPAN_SECONDS / 2:
            return None
        busy = self._idle_seconds < seconds / 2
        self._stretches.append(replace(self._promptest, longest_wait=self._longest_wait, busy=busy))
        self._begin_stretch(now)
        return self._verdict(now) if now - self._span_start[0] >= SPAN_SECONDS else None

    def _begin_stretch(self, now: float) -> None:
        self._stretch_start, self._idle_seconds, self._longest_wait = now, 0.0, 0.0
        self._promptest = None

    def _verdict(self, now: float) -> RateChecked:
        (began, rows), self._span_start = self._span_start, (now, self._rows)
        stretches = list(self._stretches)
        trials = (
            _try(stretches[-count:], tolerance, self._error)
            for count, tolerance in _TRIALS
            if count <= len(stretches)
        )
        error = next((found for found in trials if found is not None), self._error)
        if self._error and not error:
            # The drift that has ended must not be found again, nor its lag be waited for.
            self._stretches.clear()
            self.restart()
        self._error = error
        if error:
            return RateChecked(self._sample_rate_hz * (1 + error), agrees=False, error=error)
        return RateChecked((self._rows - rows) / (now - began), agrees=True)


def _try(stretches: list[_Stretch], tolerance: float, held: float) -> float | None:
    """The error that these stretches show; 0 if they refute the one held; None if neither."""
    size = len(stretches) // 4
    quarters = (stretches[start : start + size] for start in range(0, len(stretches), size))
    points = [min(quarter, key=lambda each: each.lag) for quarter in quarters]
    errors = [(a.lag - b.lag) / (b.time - a.time or math.inf) for a, b in pairwise(points)]
    error, seconds = median(errors), points[-1].time - points[0].time
    slack = _SLACK_SECONDS + max(each.longest_wait for each in stretches)
    if abs(error) > tolerance and all(each / error > _STEADINESS for each in errors):
        is_ahead = points[0].best_lag - points[-1].lag > slack
        is_ours = error < 0 and any(each.busy for each in stretches)
        if abs(error) * seconds > slack and (error < 0 or is_ahead) and not is_ours:
            return error
    if abs(held) * seconds > slack and all(abs(each) < abs(held) / 2 for each in errors):
        return 0.0
    return None
