"""A closer look at a few seconds of one channel: the envelope about any frequency, at any width."""

import numpy as np
from scipy import fft

from monitor.arrays import Complexes, Floats

SECOND = 1000
"""Samples of an envelope in a second."""

NARROW_SECONDS = 0.0125
"""The usual smoothing, as a Gaussian's deviation. It halves an amplitude 15 Hz away."""

_EDGE = round(4 * NARROW_SECONDS * SECOND)
"""The transform joins the record's ends, which spoils this many samples at each."""


class Zoom:
    """One Fourier transform of a record, from which envelopes are cut."""

    def __init__(self, samples: Floats, sample_rate_hz: float) -> None:
        self.sample_rate_hz = sample_rate_hz
        self.seconds = len(samples) / sample_rate_hz
        ends = round(_EDGE / SECOND * sample_rate_hz)
        drift = np.linspace(samples[:ends].mean(), samples[-ends:].mean(), len(samples), dtype="f4")
        self._transform = fft.rfft(samples - drift, norm="forward")

    def envelope(self, frequency_hz: float, smoothing_seconds: float = NARROW_SECONDS) -> Complexes:
        """The complex amplitude, turned back at the given frequency."""
        count, centre = round(self.seconds * SECOND), frequency_hz * self.seconds
        reach = min(5 * self.seconds / (2 * np.pi * smoothing_seconds), count / 2 - 1)
        bins = np.arange(
            max(int(centre - reach), 1), min(int(centre + reach), len(self._transform))
        )
        weights = np.exp(-2 * (np.pi * smoothing_seconds * (bins - centre) / self.seconds) ** 2)
        # Cut off at 0 Hz or at the Nyquist frequency, the weights would ring for seconds.
        for end in (0, len(self._transform)):
            weights *= np.expm1(-np.square(2.5 * (bins - end) / max(abs(centre - end), 1))) ** 2
        shifted = np.zeros(count, complex)
        shifted[bins - round(centre)] = 2 * weights * self._transform[bins]
        turns = (centre - round(centre)) * np.arange(count) / count
        envelope = fft.ifft(shifted, norm="forward") * np.exp(-2j * np.pi * turns)
        return np.asarray(envelope[_EDGE:-_EDGE])


def offset_hz(envelope: Complexes) -> float:
    """How fast an envelope turns, on the whole."""
    return float(np.angle(np.vdot(envelope[:-1], envelope[1:])) * SECOND / (2 * np.pi))
