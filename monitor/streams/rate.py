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
        self._waited = False
        self._last_error = 0

    def add(self, rows: int, now: float, *, waited: bool) -> RateChecked | None:
        """Count rows that came or were lost. `waited` says that we were ready before they were."""
        paused, self._latest = now - self._latest > PAUSE_SECONDS, now
        if paused:
            self._begin(now)
            return None
        self._rows += rows
        self._waited |= waited
        if now - self._start < SPAN_SECONDS:
            return None
        measured_hz = self._rows / (now - self._start)
        excess = measured_hz / self._sample_rate_hz - 1
        # If we never had to wait, a slow rate is our own and not the producer's.
        error = (excess > TOLERANCE) - (excess < -TOLERANCE and self._waited)
        agrees = error == 0 or error != self._last_error
        self._last_error = error
        self._begin(now)
        return RateChecked(measured_hz, agrees)

    def _begin(self, now: float) -> None:
        self._start, self._rows, self._waited = now, 0, False
