"""The streaming band filter: pressure in, a slow complex envelope out.

Downstream of it, time is counted in envelope samples and frequency in cycles per envelope sample,
so that every band looks alike: it is 1/LAG wide.
"""

import math

import numpy as np

from monitor.arrays import Complexes, Floats
from monitor.dsp.band import Band
from monitor.dsp.fir import Fir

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
    """A filter that shifts one band to zero and decimates, on many channels at once.

    A NaN in the input spoils the outputs around it, in that channel alone. A band that is to move
    names its `outermost` places, and has the passband that suits them both.
    """

    def __init__(
        self, band: Band, sample_rate_hz: float, channels: int, outermost: tuple[Band, ...] = ()
    ) -> None:
        self.decimation = math.ceil(0.95 * sample_rate_hz / (LAG * band.width_hz))
        self.rate_hz = rate_hz = sample_rate_hz / self.decimation
        self.centre = band.centre_hz / rate_hz
        self.glide = 0.0
        """How far the centre moves with each envelope sample."""
        nyquist_hz = sample_rate_hz / 2
        lowest, highest = outermost or (band, band)
        low_hz = max(lowest.centre_hz - REACH * rate_hz, 0.6 * lowest.low_hz)
        high_hz = min(highest.centre_hz + REACH * rate_hz, (highest.high_hz + nyquist_hz) / 2)
        low, high = (low_hz - lowest.centre_hz) / rate_hz, (high_hz - highest.centre_hz) / rate_hz
        self.passband = (low, high)

        # The filter must have shut before aliases, the static pressure or mirror images come in.
        transition_hz = min((1 - 2 * REACH) * rate_hz, low_hz, 2 * (nyquist_hz - high_hz))
        length = math.ceil((_STOP_DB - 8) / 14.36 * rate_hz / transition_hz) * self.decimation
        cutoff = (high - low + transition_hz / rate_hz) / 2 / self.decimation
        self._shape = low_pass(length, cutoff, _STOP_DB)
        self.highest = (
            highest.centre_hz / rate_hz + high + transition_hz / rate_hz
        ) / self.decimation
        """The filter stops all above this, in cycles a sample of the pressure."""
        self._first_centre = self._tuned_to = self.centre
        self._channels = channels
        self._turn = 0.0
        self.expect(thinning=1)

    def expect(self, *, thinning: int) -> None:
        """Start anew, on input that has only one in so many samples."""
        self.thinning = thinning
        self._fir = Fir(self._taps(), self.decimation, self._channels, thinning)

    def push(self, samples: Floats) -> Complexes:
        """From (rows, channels) of pressure to (channels, fewer) of envelope."""
        if self.centre != self._tuned_to:
            self._tuned_to = self.centre
            self._fir.set_taps(self._taps())
        filtered = self._fir.push(samples)[0]
        steps = np.arange(len(filtered) + 1)
        turns = self._turn + (self.centre % 1 + self.glide / 2 * steps) * steps
        self._turn = turns[-1] % 1  # kept under one turn, so that years cost no precision
        self.centre += self.glide * len(filtered)
        envelope = np.ascontiguousarray(filtered.transpose(2, 0, 1)).view(np.complex64)[..., 0]
        envelope *= np.exp(-2j * np.pi * turns[:-1]).astype(np.complex64)
        return envelope

    def _taps(self) -> Floats:
        """The real and the imaginary part, for the present centre."""
        times = np.arange(len(self._shape)) / self.decimation
        # A move turns the taps about their middle, and so leaves the envelope's phase as it was.
        turns = (self.centre + sum(self.passband) / 2) * times
        turns -= (self.centre - self._first_centre) * times[-1] / 2
        taps = 2 * self._shape * np.exp(-2j * np.pi * turns)
        window = np.hanning(len(taps))
        # 20 bar needs an exact null, not 80 dB, in whichever taps meet a sample.
        for first in range(self.thinning):
            met = slice(first, None, self.thinning)
            taps[met] -= taps[met].sum() * window[met] / window[met].sum()
        return np.array([taps.real, taps.imag])
