"""The last seconds of one band on its channels, for the tests that need fine frequencies or phases.

The pipeline's own envelopes stop while a sensor is faulty, and could never show that it is well
again. These come from a triangular filter, which is crude but costs four products a sample.
"""

import numpy as np

from monitor.arrays import Complexes, Flags, Floats, Integers
from monitor.dsp.band import Band

SECONDS = 24.0
"""A fault that needs the whole history is still named within half a minute."""

REVIEW_SECONDS = 2.0
"""How often each watch of the envelopes is asked to review them."""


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
        self._carried: Complexes | float = 0.0
        """The first half of the filter, applied to the last hop."""
        self._hops = 0
        self._length = round(SECONDS * self.rate_hz)
        self._history: Complexes = np.zeros((len(columns), self._length), np.complex64)
        """A ring buffer."""

    @property
    def seconds(self) -> float:
        """The length of the stream so far."""
        return self._hops / self.rate_hz

    @property
    def has_start(self) -> bool:
        """Whether the history still holds the stream's first sample."""
        return self._hops <= self._length

    def push(self, tick: Floats, ignored: Flags) -> None:
        """Take the next (rows, channels) of the whole stream. `ignored` channels get a gap."""
        if self._unused is None:  # The stream is taken to start from its static pressure.
            self._unused = np.repeat(tick.mean(axis=0, keepdims=True), self._hop, axis=0)
            self._hops = -1
        lacking = -len(self._unused) % self._hop
        head, body = np.concatenate([self._unused, tick[:lacking]]), tick[lacking:]
        if len(head) % self._hop:
            self._unused = head
            return
        stop = len(body) - len(body) % self._hop
        self._unused, kernels = body[stop:].copy(), self._kernels.astype(tick.dtype)
        shape = -1, self._hop, tick.shape[1]
        sums = np.concatenate([kernels @ each.reshape(shape) for each in (head, body[:stop])])
        sums[:, :, ignored] = np.nan
        if len(sums):
            self._append(sums[:, :, self.columns])

    def read(self, seconds: float, rows: Integers | slice = slice(None)) -> Complexes:
        """A copy of the last seconds, or of all so far: (channels, samples), with NaN in gaps."""
        count = min(round(seconds * self.rate_hz), self._hops)
        return self._history[rows].take(np.arange(-count, 0) + self._hops, axis=1, mode="wrap")

    def _append(self, sums: Floats) -> None:
        """`sums` is (hops, 4, channels): the real parts of both halves, then the imaginary."""
        halves = sums[:, :2] + 1j * sums[:, 2:]
        envelope = halves[:, 1]
        envelope[0] += self._carried
        envelope[1:] += halves[:-1, 0]
        hops = self._hops + np.arange(len(sums))
        self._history[:, hops % self._length] = envelope.T * np.exp(self._turn * self._hop * hops)
        self._carried, self._hops = halves[-1, 0], self._hops + len(sums)
