"""The sample rate by the clock. A wrong rate scales every frequency and ν, and looks healthy."""

from monitor.streams.events import RateChecked

SPAN_SECONDS = 4.0
PAUSE_SECONDS = 5.0
"""A longer silence is an outage, not a slow rate."""
TOLERANCE = 0.05


class RateCheck:
    """Disagrees when two spans in a row err the same way: a stall and its catching up do not."""

    def __init__(self, sample_rate_hz: float) -> None:
        self._sample_rate_hz = sample_rate_hz
        self._start = self._latest = -PAUSE_SECONDS * 2
        self._rows = 0
        self._idle_seconds = 0.0
        self._last_error = 0

    def idle(self, seconds: float) -> None:
        """Count time spent waiting for the producer."""
        self._idle_seconds += seconds

    def add(self, rows: int, now: float) -> RateChecked | None:
        """Count rows that came or were lost."""
        paused, self._latest = now - self._latest > PAUSE_SECONDS, now
        if paused:
            self._begin(now)
            return None
        self._rows += rows
        if now - self._start < SPAN_SECONDS:
            return None
        measured_hz = self._rows / (now - self._start)
        excess = measured_hz / self._sample_rate_hz - 1
        # Unless we mostly waited, a slow rate is our own and not the producer's.
        waited = self._idle_seconds > SPAN_SECONDS / 2
        error = (excess > TOLERANCE) - (excess < -TOLERANCE and waited)
        agrees = error == 0 or error != self._last_error
        self._last_error = error
        self._begin(now)
        return RateChecked(measured_hz, agrees)

    def _begin(self, now: float) -> None:
        self._start, self._rows, self._idle_seconds = now, 0, 0.0
