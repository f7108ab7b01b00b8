"""Filters that decimate many channels at once, by matrix products in single precision."""

import numpy as np

from monitor.arrays import Floats

GROUP = 4
"""Outputs made by one matrix product. More would only multiply more zeros."""


def static_pressure(block: Floats) -> Floats:
    """A value within each channel's range. With it taken off, single precision is enough."""
    probe = block[:: len(block) // 8 + 1]
    known = np.isfinite(probe)
    return np.asarray(
        probe.sum(axis=0, where=known) / np.maximum(known.sum(axis=0), 1), block.dtype
    )


class Fir:
    """Gives one output for every `decimation` samples. A NaN spoils the outputs around it.

    Its input may hold only every `thinning`th sample, which must divide `GROUP`. Each output of a
    group then takes those of the taps that meet a sample.
    """

    def __init__(self, taps: Floats, decimation: int, channels: int, thinning: int = 1) -> None:
        self._decimation, self._thinning = decimation, thinning
        self._unused: Floats = np.zeros((0, channels), np.float32)
        self._given = 0
        """How many outputs of the group that `_unused` begins with are already out."""
        self.set_taps(taps)

    def set_taps(self, taps: Floats) -> None:
        """They are shaped (parts, length), for as many filters of the same input."""
        parts, self._length = taps.shape
        weights = np.zeros((GROUP, parts, self._length + (GROUP - 1) * self._decimation))
        for output, row in enumerate(weights):
            row[:, output * self._decimation :][:, : self._length] = self._thinning * taps
        self._weights = weights.reshape(GROUP * parts, -1)[:, :: self._thinning].astype(np.float32)

    def push(self, samples: Floats) -> tuple[Floats, Floats]:
        """The outputs (count, parts, channels), and the static pressure taken off before."""
        kept, channels = self._unused.shape
        filled, stride = kept + len(samples), GROUP * self._decimation // self._thinning
        count = max((filled * self._thinning - self._length) // self._decimation + 1, 0)
        parts, span = len(self._weights) // GROUP, self._weights.shape[1]
        outputs, static = np.zeros((0, parts, channels), np.float32), static_pressure(samples)
        if count > self._given:
            rows = np.empty((filled + stride, channels), np.float32)
            np.subtract(self._unused, static, out=rows[:kept])
            np.subtract(samples, static, out=rows[kept:filled])
            rows[filled:] = 0
            shape = (-(-count // GROUP), span, channels)
            groups = np.ndarray(
                shape, rows.dtype, rows, 0, (stride * rows.strides[0], *rows.strides)
            )
            outputs = (self._weights @ groups).reshape(-1, parts, channels)[self._given : count]
        used, self._given = count // GROUP * stride, count % GROUP
        self._unused = np.concatenate([self._unused[used:], samples[max(used - kept, 0) :]])
        return outputs, static
