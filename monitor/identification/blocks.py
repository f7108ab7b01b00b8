"""The window in blocks of about half a second: when it was loud, and when it was forced hard."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Floats, Integers
from monitor.dsp.baseband import LAG
from monitor.dsp.histograms import RollingHistograms
from monitor.dsp.ring import Ring, Rows

_SHORTEST_LAGS = 32
_MOST_BLOCKS = 256
"""A long window has longer blocks, so that an update costs no more."""

_NEIGHBOURS = (2, 3)
"""Blocks this far apart share a swing of the forcing, but no chance fluctuation."""

_SWING_DEVIATIONS = 1.0
"""A covariance within this many deviations of zero is taken for none."""


@dataclass(frozen=True)
class Blocks:
    """Sums over amplitudes A that are one lag apart, each shaped (channels, blocks)."""

    count: Floats
    amplitude: Floats
    intensity: Floats
    """The sum of A²."""
    square: Floats
    """The sum of A⁴."""
    change: Floats
    """The sum of the squared steps of A, which measures the forcing."""

    def swing(self) -> Floats:
        """cov(D, A²)/(E[D] E[A²]), as far as it comes from slow changes of the forcing."""
        count = np.maximum(self.count.sum(axis=1, keepdims=True), 1)
        forcing, power = (
            sums / (sums.sum(axis=1, keepdims=True) / count + 1e-300) - self.count
            for sums in (self.change, self.intensity)
        )
        shared, pairs = np.zeros(len(count)), np.ones(len(count))
        for apart in _NEIGHBOURS:
            shared += np.vecdot(forcing[:, apart:], power[:, :-apart])
            shared += np.vecdot(forcing[:, :-apart], power[:, apart:])
            pairs += 2 * np.vecdot(self.count[:, apart:], self.count[:, :-apart])
        chance = np.vecdot(forcing, forcing) * np.vecdot(power, power) * 2 * len(_NEIGHBOURS)
        chance /= np.maximum(np.count_nonzero(self.count, axis=1), 1)
        excess = np.maximum(np.maximum(shared, 0) ** 2 - _SWING_DEVIATIONS**2 * chance, 0)
        return np.asarray(np.sqrt(excess) / pairs)


class RollingBlocks:
    """The `Blocks` of the amplitudes that some histograms count."""

    def __init__(self, histograms: RollingHistograms, rows: int, length: int) -> None:
        self._histograms = histograms
        self._size = LAG * max(_SHORTEST_LAGS, length // (LAG * _MOST_BLOCKS))
        self._sums = Ring(rows, length // self._size + 2, 0, float, (5,))

    def read(self) -> Blocks:
        first = self._first
        return Blocks(*self._sums.read(first, max(self._sums.end, first)).transpose(2, 0, 1))

    def recount(self, rows: Integers, start: int, stop: int) -> None:
        """Follow a change of these rows' amplitudes between two positions."""
        first, last = max(self._first, start // self._size), stop // self._size
        self._sums.erase(max(self._sums.end, first), last)
        self._sums.end = max(self._sums.end, last)
        if last > first:
            self._sums.write(first, self._sum(first, last, rows), rows)

    @property
    def _first(self) -> int:
        return -(-(self._histograms.start + LAG) // self._size)

    def _sum(self, first: int, stop: int, rows: Rows) -> Floats:
        amplitude = self._histograms.binned(first * self._size - LAG, stop * self._size, rows, LAG)
        shape = (len(amplitude), stop - first, -1)
        step = np.diff(amplitude).reshape(shape)
        known = np.isfinite(step)
        amplitude, step = np.where(known, [amplitude[:, 1:].reshape(shape), step], 0)
        intensity = amplitude**2
        sums = (part.sum(axis=2) for part in (known, amplitude, intensity))
        return np.stack([*sums, np.vecdot(intensity, intensity), np.vecdot(step, step)], axis=2)
