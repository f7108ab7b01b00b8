"""A closer look at a stretch of one channel: its complex envelope about any frequency."""

import math

import numpy as np
from scipy import fft

from monitor.arrays import Complexes, Floats

_OVERSAMPLING = 32
"""Samples of an envelope for each unit of its filter's spread: room for a harmonic's swing."""
_HIGHEST_HARMONIC = 15
_LOCKED = 0.4
"""The share of a harmonic's power that must follow the phase of its fundamental."""


class Excerpt:
    """One Fourier transform of some samples, from which envelopes are cut."""

    def __init__(self, samples: Floats, sample_rate_hz: float) -> None:
        self._rate_hz = sample_rate_hz
        self._seconds = len(samples) / sample_rate_hz
        self._transform = fft.fft(samples, norm="forward")

    def envelope(self, frequency_hz: float, spread_hz: float, rate_hz: float) -> Complexes:
        """The complex amplitude behind a Gaussian filter whose deviation is `spread_hz`."""
        count = max(round(rate_hz * self._seconds), 1)
        offsets = np.rint(fft.fftfreq(count, 1 / count)).astype(int)
        gain = 2 * np.exp(-0.5 * (offsets / (spread_hz * self._seconds)) ** 2)
        bins = round(frequency_hz * self._seconds) + offsets
        return np.asarray(fft.ifft(self._transform.take(bins, mode="wrap") * gain, norm="forward"))

    def is_harmonic(self, frequency_hz: float, fundamental_hz: float, spread_hz: float) -> bool:
        """Whether a line's phase is a multiple of another's, even if sampling has folded it.

        The modes of a duct lie near multiples of each other too, but each has a phase of its own.
        """
        base_hz = round(fundamental_hz * self._seconds) / self._seconds
        rate_hz = _OVERSAMPLING * spread_hz
        for order in range(2, _HIGHEST_HARMONIC + 1):
            folded_hz = abs(math.remainder(order * fundamental_hz, self._rate_hz))
            if abs(folded_hz - frequency_hz) > spread_hz:
                continue
            base = self.envelope(base_hz, min(2 * spread_hz, base_hz / 8), rate_hz)
            driven = np.abs(base) ** min(order, 3) * np.exp(1j * order * np.angle(base))
            seen = self.envelope(order * base_hz, spread_hz, rate_hz)
            shared = abs(np.vdot(driven, seen))
            if shared > math.sqrt(_LOCKED) * np.linalg.norm(driven) * np.linalg.norm(seen):
                return True
        return False
