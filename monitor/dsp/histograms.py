"""The amplitude's histogram and its joint histogram at one lag, rolling with the window."""

import numpy as np

from monitor.arrays import Floats, Integers
from monitor.dsp.ring import ALL, Ring, Rows

CELLS = 48
"""Bins of amplitude. One more index, `CELLS` itself, stands for a gap."""

_SPAN_DEVIATIONS = 4.8
"""Rayleigh's distribution has one amplitude in 35,000 further above its mean."""


def edges_for(mean: Floats, deviation: Floats) -> Floats:
    """Bins that follow the data: a limit cycle keeps to a narrow range, far from zero."""
    reach = _SPAN_DEVIATIONS * np.maximum(deviation, 1e-6 * mean)
    return np.asarray(np.linspace(np.maximum(mean - reach, 0), mean + reach, CELLS + 1, axis=-1))


class RollingHistograms:
    """Counts of the pairs (A(t − lag), A(t)) for the times t in a window.

    Each row has its own bins and lag. No pair spans a gap, and amplitudes beyond the edges count
    in the end bins. Positions are envelope samples.
    """

    def __init__(self, rows: int, length: int, spare: int) -> None:
        """The newest amplitude may lie `spare` samples past a window of this length."""
        self.longest_lag = min(length // 16, 2**12)
        self.edges = edges_for(np.ones(rows), np.ones(rows))
        self.lags = np.ones(rows, np.int64)
        self.start = 0
        self._length = length + spare
        self._cells = Ring(rows, self._length + self.longest_lag, CELLS, np.uint8)
        self._joint = np.zeros((rows, CELLS + 1, CELLS + 1), np.int32)

    @property
    def joint(self) -> Integers:
        """Shaped (rows, earlier bin, later bin)."""
        return self._joint[:, :CELLS, :CELLS]

    def counts(self, rows: Rows = ALL) -> Integers:
        return np.asarray(self.joint[rows].sum(axis=1))

    def binned(self, start: int, stop: int, rows: Rows, stride: int) -> Floats:
        """Every `stride`th amplitude, as the centre of its bin; NaN in gaps."""
        cells, edges = self._cells.read(start, stop, rows)[:, ::stride], self.edges[rows]
        centres = edges[:, :1] + (cells + 0.5) * (edges[:, 1:2] - edges[:, :1])
        return np.where(cells < CELLS, centres, np.nan)

    def rebuild(self, rows: Integers, amplitudes: Floats, edges: Floats, lags: Integers) -> None:
        """Count some rows anew, from their amplitudes since `start`."""
        self.edges[rows], self.lags[rows], self._joint[rows] = edges, lags, 0
        self._cells.clear(rows)
        self._cells.write(self.start, self._digitise(amplitudes, rows), rows)
        self._count(self.start, self.start + amplitudes.shape[1], rows, 1)

    def write(self, first: int, amplitudes: Floats, rows: Integers) -> None:
        """Put these in the place of the amplitudes from `first` on."""
        amplitudes, first = amplitudes[:, max(self.start - first, 0) :], max(first, self.start)
        stop = first + amplitudes.shape[1] + int(self.lags[rows].max())
        stop = min(stop, self.start + self._length)
        self._count(first, stop, rows, -1)
        self._cells.write(first, self._digitise(amplitudes, rows), rows)
        self._count(first, stop, rows, 1)

    def drop_before(self, start: int) -> None:
        if (count := min(start - self.start, self._length + self.longest_lag)) > 0:
            rows = np.arange(len(self.lags))
            self._count(self.start, self.start + min(count, self._length), rows, -1)
            self._cells.erase(self.start - self.longest_lag, self.start - self.longest_lag + count)
            self.start = start

    def _digitise(self, amplitudes: Floats, rows: Rows) -> Integers:
        low, high = self.edges[rows, :1], self.edges[rows, -1:]
        cells = np.clip((amplitudes - low) * (CELLS / (high - low)), 0, CELLS - 1)
        return np.asarray(np.fmin(cells, CELLS), np.uint8)

    def _count(self, start: int, stop: int, rows: Integers, sign: int) -> None:
        size = CELLS + 1
        for lag in np.unique(self.lags[rows]).tolist():
            own = rows[self.lags[rows] == lag]
            cells = self._cells.read(start - lag, stop, own)
            gaps = np.cumsum(cells == CELLS, axis=1, dtype=np.int32)
            pairs = (own[:, None] * size + cells[:, :-lag]) * size + cells[:, lag:]
            np.add.at(self._joint.ravel(), pairs[gaps[:, lag:] == gaps[:, :-lag]], np.int32(sign))
