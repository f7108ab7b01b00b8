"""The last seconds of one band on its channels, for the tests that need fine frequencies or phases.

The pipeline's own envelopes stop while a sensor is faulty, and could never show that it is well
again. These come from a triangular filter, which is crude but costs four products a sample.
"""

import numpy as np

from monitor.arrays import Complexes, Floats
from monitor.dsp.band import Band

SECONDS = 24.0
"""A fault that needs the whole history is still named within half a minute."""


class Envelopes:
    """Complex envelopes about the band's centre, sampled at about the band's width."""

    def __init__(self, band: Band, columns: list[int], sample_rate_hz: float) -> None:
        self.band, self.columns = band, columns
        self._hop = hop = max(round(sample_rate_hz / band.width_hz), 1)
        self.rate_hz = sample_rate_hz / hop
        self._turn = -2j * np.pi * band.centre_hz / sample_rate_hz
        triangle = np.bartlett(2 * hop + 2)[1:-1]
        kernel = triangle * np.exp(self._turn * np.arange(2 * hop))
        kernel -= triangle * kernel.sum() / triangle.sum()  # The static pressure must not pass.
        self._kernels = np.stack([kernel.real, kernel.imag]).reshape(4, hop)
        self._unused: Floats | None = None
        self._hops = 0
        self._history: Complexes = np.zeros((0, len(columns)), np.complex64)

    @property
    def seconds(self) -> float:
        """The length of the stream so far."""
        return self._hops / self.rate_hz

    @property
    def has_start(self) -> bool:
        """Whether the history still holds the stream's first sample."""
        return self._hops == len(self._history)

    def push(self, tick: Floats) -> None:
        """Take the next (rows, channels) of the whole stream."""
        if self._unused is None:
            self._unused = np.repeat(tick.mean(axis=0, keepdims=True), self._hop, axis=0)
        rows = np.concatenate([self._unused, tick])
        hops = len(rows) // self._hop
        self._unused = rows[max(hops - 1, 0) * self._hop :].copy()
        if hops < 2:
            return
        blocks = rows[: hops * self._hop].reshape(hops, self._hop, -1)
        sums = (self._kernels.astype(rows.dtype) @ blocks)[:, :, self.columns]
        parts = sums[:-1, ::2] + sums[1:, 1::2]
        phases = np.exp(self._turn * self._hop * (self._hops + np.arange(hops - 1)))
        self._hops += hops - 1
        new = ((parts[:, 0] + 1j * parts[:, 1]) * phases[:, None]).astype(np.complex64)
        self._history = np.concatenate([self._history, new])[-round(SECONDS * self.rate_hz) :]

    def read(self) -> Complexes:
        """Shaped (channels, samples), with NaN in gaps."""
        return np.ascontiguousarray(self._history.T)
