"""The streaming band filter: pressure in, a slow complex envelope out.

Downstream of it, time is counted in envelope samples and frequency in cycles per envelope sample,
so that every band looks alike: it is 1/LAG wide.
"""

import math

import numpy as np

from monitor.arrays import Complexes, Floats
from monitor.dsp.band import Band

LAG = 4
"""Envelope samples in one over the band's width: the shortest lag that the band can show."""

REACH = 1.25 / LAG
"""The filter is flat this far from the band's centre, so that the line's skirts can be fitted."""

_STOP_DB = 80.0


def low_pass(length: int, cutoff: float, stop_db: float) -> Floats:
    """Kaiser's window design, with the cutoff in cycles per sample and a gain of 1 at zero.

    This is `scipy.signal.firwin`, whose import alone would double the daemon's start-up time.
    """
    offsets = np.arange(length) - (length - 1) / 2
    taps = np.sinc(2 * cutoff * offsets) * np.kaiser(length, 0.1102 * (stop_db - 8.7))
    return np.asarray(taps / taps.sum())


class Baseband:
    """A polyphase filter that shifts one band to zero and decimates, on many channels at once.

    A NaN in the input spoils the outputs that depend on it, in that channel alone.
    """

    def __init__(self, band: Band, sample_rate_hz: float, channels: int) -> None:
        self.decimation = math.ceil(0.95 * sample_rate_hz / (LAG * band.width_hz))
        self.rate_hz = sample_rate_hz / self.decimation
        nyquist_hz = sample_rate_hz / 2
        low_hz = max(band.centre_hz - REACH * self.rate_hz, 0.6 * band.low_hz)
        high_hz = min(band.centre_hz + REACH * self.rate_hz, (band.high_hz + nyquist_hz) / 2)
        self.centre = band.centre_hz / self.rate_hz
        self.passband = (low_hz / self.rate_hz - self.centre, high_hz / self.rate_hz - self.centre)

        # The filter must have shut before aliases, the static pressure or mirror images come in.
        transition_hz = min((1 - 2 * REACH) * self.rate_hz, low_hz, 2 * (nyquist_hz - high_hz))
        self._phases = math.ceil((_STOP_DB - 8) / 14.36 * self.rate_hz / transition_hz)
        length = self._phases * self.decimation
        shape = low_pass(length, (high_hz - low_hz + transition_hz) / 2 / sample_rate_hz, _STOP_DB)
        turns = (low_hz + high_hz) / 2 / sample_rate_hz * np.arange(length)
        taps = 2 * shape * np.exp(-2j * np.pi * turns)
        window = np.hanning(length)
        taps -= taps.sum() * window / window.sum()  # 20 bar needs an exact null, not 80 dB
        self._weights = np.stack([taps.real, taps.imag]).reshape(2 * self._phases, self.decimation)

        self._unused: Floats = np.zeros((0, channels))
        self._products: Floats = np.zeros((0, 2, self._phases, channels))
        self._turn = 0.0

    def push(self, samples: Floats) -> Complexes:
        """From (rows, channels) of pressure to (channels, fewer) of envelope."""
        products = np.concatenate([self._products, *map(self._multiply, self._blocks(samples))])
        count = max(len(products) - self._phases + 1, 0)
        self._products = products[count:].copy()
        windows = np.lib.stride_tricks.as_strided(
            products,
            (self._phases, count, 2, products.shape[3]),
            (products.strides[0] + products.strides[2], *products.strides[:2], products.strides[3]),
            writeable=False,
        )
        real, imaginary = windows.sum(axis=0).transpose(1, 2, 0)
        turns = self._turn + self.centre % 1 * np.arange(count + 1)
        self._turn = turns[-1] % 1  # kept under one turn, so that years cost no precision
        return np.asarray((real + 1j * imaginary) * np.exp(-2j * np.pi * turns[:-1]), np.complex64)

    def _blocks(self, samples: Floats) -> list[Floats]:
        """Whole blocks of `decimation` rows, without copying the bulk. The rest is kept."""
        needed = self.decimation - len(self._unused)
        head = np.concatenate([self._unused, samples[:needed]])
        if len(head) < self.decimation:
            self._unused = head
            return []
        stop = len(samples) - (len(samples) - needed) % self.decimation
        self._unused = samples[stop:].copy()
        return [head, samples[needed:stop]]

    def _multiply(self, blocks: Floats) -> Floats:
        channels = blocks.shape[1]
        products = self._weights @ blocks.reshape(-1, self.decimation, channels)
        return products.reshape(-1, 2, self._phases, channels)
