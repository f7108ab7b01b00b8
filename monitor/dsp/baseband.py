"""The streaming band filter: pressure in, a slow complex envelope out.

Downstream of it, time is counted in envelope samples and frequency in cycles per envelope sample,
so that every band looks alike: it is 1/LAG wide.
"""

import math

import numpy as np

from monitor.arrays import Complexes, Floats
from monitor.dsp.band import Band
from monitor.dsp.sensor import static_pressure

LAG = 4
"""Envelope samples in one over the band's width: the shortest lag that the band can show."""

REACH = 1.25 / LAG
"""The filter is flat this far from the band's centre, so that the line's skirts can be fitted."""

_STOP_DB = 80.0
_GROUP = 4
"""Outputs made by one matrix product. More would only multiply more zeros."""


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
        self._first_centre = self.centre
        self._tune()
        self._unused: Floats = np.zeros((0, channels), np.float32)
        self._turn = 0.0

    def push(self, samples: Floats) -> Complexes:
        """From (rows, channels) of pressure to (channels, fewer) of envelope."""
        if self.centre != self._tuned_to:
            self._tune()
        kept, channels = self._unused.shape
        count = max((kept + len(samples) - len(self._shape)) // self.decimation + 1, 0)
        filtered = self._filter(samples, count) if count else np.zeros((0, 2, channels), np.float32)
        used = count * self.decimation
        self._unused = np.concatenate([self._unused[used:], samples[max(used - kept, 0) :]])
        steps = np.arange(count + 1)
        turns = self._turn + (self.centre % 1 + self.glide / 2 * steps) * steps
        self._turn = turns[-1] % 1  # kept under one turn, so that years cost no precision
        self.centre += self.glide * count
        envelope = np.ascontiguousarray(filtered.transpose(2, 0, 1)).view(np.complex64)[..., 0]
        envelope *= np.exp(-2j * np.pi * turns[:-1]).astype(np.complex64)
        return envelope

    def _tune(self) -> None:
        """Move the passband to the centre."""
        length, self._tuned_to = len(self._shape), self.centre
        times = np.arange(length) / self.decimation
        # A move turns the taps about their middle, and so leaves the envelope's phase as it was.
        turns = (self.centre + sum(self.passband) / 2) * times
        turns -= (self.centre - self._first_centre) * times[-1] / 2
        taps = 2 * self._shape * np.exp(-2j * np.pi * turns)
        window = np.hanning(length)
        taps -= taps.sum() * window / window.sum()  # 20 bar needs an exact null, not 80 dB
        weights = np.zeros((_GROUP, 2, length + (_GROUP - 1) * self.decimation), np.float32)
        for output, row in enumerate(weights):
            row[:, output * self.decimation :][:, :length] = taps.real, taps.imag
        self._weights = weights.reshape(2 * _GROUP, -1)

    def _filter(self, samples: Floats, count: int) -> Floats:
        """The next outputs, shaped (count, real and imaginary, channels)."""
        kept, channels = self._unused.shape
        span, stride = self._weights.shape[1], _GROUP * self.decimation
        filled = kept + len(samples)
        # Single precision is twice as fast, and enough once the static pressure is taken off.
        static = static_pressure(samples)
        rows = np.empty((filled + stride, channels), np.float32)
        np.subtract(self._unused, static, out=rows[:kept])
        np.subtract(samples, static, out=rows[kept:filled])
        rows[filled:] = 0
        groups = np.lib.stride_tricks.sliding_window_view(rows, span, axis=0)[::stride]
        outputs: Floats = self._weights @ groups.transpose(0, 2, 1)
        return outputs.reshape(-1, 2, channels)[:count]
