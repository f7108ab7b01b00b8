"""Finds a producer that has hung, and sends one buffer over and over.

Such a stream is a comb of tones, and whatever it shows of a mode is out of date. Each repetition
has the same highest sample, so the samples that lead up to a tick's highest are kept as its mark,
and compared with earlier marks. One live channel is searched for the place; all are compared there.
"""

import numpy as np

from monitor.arrays import Flags, Floats

_MARK = 48
_MARK_SECONDS = 0.06
"""A mark has so many samples, spread over a time in which turbulence changes any mode."""

_FEWEST_VALUES = 12
"""A coarse converter, or a clipped signal, can give the same few values again by chance."""

_LONGEST_BUFFER_SECONDS = 10.0


class RepeatWatch:
    """Watches the raw samples of one stream."""

    def __init__(self, channels: int, sample_rate_hz: float, tick_rows: int) -> None:
        reach = min(_MARK_SECONDS * sample_rate_hz, tick_rows / 3)
        self._offsets = max(int(reach / _MARK), 1) * np.arange(_MARK)
        self._memory = round(_LONGEST_BUFFER_SECONDS * sample_rate_hz)
        self._marks: dict[bytes, tuple[int, Floats]] = {}
        """By the searched channel's samples: their position, and a checksum for each channel."""
        self._until = np.zeros(channels, np.int64)
        self._end = 0

    def push(self, tick: Floats, dead: Flags) -> Flags:
        """Take the next (rows, channels) of pressure. Returns which channels are repeating."""
        start, self._end, reach = self._end, self._end + len(tick), self._offsets[-1]
        if len(tick) > reach:
            probe = int(dead.argmin())
            top = reach + int(tick[reach:, probe].argmax())
            self._compare(tick[top - self._offsets], probe, start + top, len(tick))
        return self._until > self._end

    def _compare(self, mark: Floats, probe: int, position: int, rows: int) -> None:
        key, sums = mark[:, probe].tobytes(), np.cos(self._offsets) @ mark
        if earlier := self._marks.pop(key, None):
            values = np.count_nonzero(np.diff(np.sort(mark, axis=0), axis=0), axis=0)
            same = (values >= _FEWEST_VALUES) & (sums == earlier[1])
            # The verdict stands until this mark is overdue.
            overdue = position + max(position - earlier[0], rows) + rows
            self._until[same] = np.maximum(self._until[same], overdue)
        self._marks[key] = position, sums
        while self._marks[oldest := next(iter(self._marks))][0] < position - self._memory:
            del self._marks[oldest]
