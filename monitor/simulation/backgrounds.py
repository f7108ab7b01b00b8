"""What a sensor hears beside the modes and the tones: the flame's roar, and knocks."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.simulation.oscillator import BLOCK_SAMPLES, Schedule, value_at

_RIPPLE_PERIODS = np.array([0.72, 1.0, 1.62])
"""Three cosines with unrelated periods make a ripple that does not repeat."""

_FILTER_RIPPLES = 16
"""The roar's filter resolves this fraction of its finest feature."""

_KNOCK_DECAYS = 14
"""A knock has fallen by 120 dB after so many decay times."""


@dataclass(frozen=True, kw_only=True)
class Roar:
    """Broadband Gaussian noise with an uneven spectrum, described in and around one band."""

    frequency_hz: float = 250.0
    width_hz: float = 80.0
    """These two give the band."""
    rms: Schedule = 0.5
    """The rms inside the band."""
    tilt_db: float = 0.0
    """The rise across the band. The slope levels off outside it."""
    hump_db: float = 0.0
    hump_hz: float = 250.0
    hump_width_hz: float = 60.0
    """The full width at half of `hump_db`."""
    ripple_db: float = 0.0
    """The rms of the ripple."""
    ripple_hz: float = 40.0
    """Its middle period."""
    common: float = 0.0
    """The share of the power that is the same on all channels."""

    def __post_init__(self) -> None:
        if not min(self.frequency_hz, self.width_hz, self.hump_width_hz, self.ripple_hz) >= 1:
            raise InputError("a roar's frequency, widths and ripple period must be 1 Hz or more")
        if not 0 <= self.common <= 1:
            raise InputError("the common share of a roar must lie between 0 and 1")
        if not max(abs(self.tilt_db), abs(self.hump_db), abs(self.ripple_db)) <= 100:
            raise InputError("a roar's tilt, hump and ripple can be 100 dB at most")

    def density(self, frequencies_hz: Floats) -> Floats:
        """The one-sided spectral density, in 1/Hz, for an rms of 1 in the band."""
        band_hz = self.frequency_hz + self.width_hz * np.linspace(-0.5, 0.5, 201)
        return self._shape(frequencies_hz) / float(self._shape(band_hz).mean() * self.width_hz)

    def blocks(
        self, rate_hz: float, channels: int, first_sample: int, random: np.random.Generator
    ) -> Iterator[Floats]:
        """Endless blocks of the pressure, shaped (`BLOCK_SAMPLES`, channels)."""
        from scipy.signal import fftconvolve

        finest_hz = min(self.ripple_hz, self.hump_width_hz, self.width_hz)
        length = 2 * math.ceil(_FILTER_RIPPLES * rate_hz / finest_hz / 2)
        density = self.density(np.asarray(np.fft.rfftfreq(length, 1 / rate_hz), float))
        taps = np.fft.fftshift(np.fft.irfft(np.sqrt(density * rate_hz / 2)))

        def white(samples: int) -> Floats:
            noise = random.standard_normal((1 + channels, samples))
            return math.sqrt(self.common) * noise[:1] + math.sqrt(1 - self.common) * noise[1:]

        noise = white(length - 1)
        while True:
            noise = np.hstack([noise[:, 1 - length :], white(BLOCK_SAMPLES)])
            times = np.maximum(first_sample + np.arange(BLOCK_SAMPLES)[:, None], 0) / rate_hz
            yield value_at(self.rms, times) * fftconvolve(noise, taps[None], "valid", axes=1).T
            first_sample += BLOCK_SAMPLES

    def _shape(self, frequencies_hz: Floats) -> Floats:
        across = (frequencies_hz - self.frequency_hz) / self.width_hz
        tilt = np.tanh(across) / (2 * math.tanh(0.5))
        hump = 0.5 ** ((2 * (frequencies_hz - self.hump_hz) / self.hump_width_hz) ** 2)
        cosines = np.cos(2 * np.pi * frequencies_hz[:, None] / (self.ripple_hz * _RIPPLE_PERIODS))
        ripple = cosines.sum(axis=1) * math.sqrt(2 / len(_RIPPLE_PERIODS))
        decibels = self.tilt_db * tilt + self.hump_db * hump + self.ripple_db * ripple
        # A flame's roar dies away toward high frequencies.
        roll_off = 1 + (frequencies_hz / (2 * self.frequency_hz)) ** 4
        return np.asarray(10 ** (decibels / 10) / roll_off)


@dataclass(frozen=True, kw_only=True)
class Knocks:
    """Short bursts at random times, each a sine that dies away in a few milliseconds."""

    frequency_hz: float = 250.0
    amplitude: float = 20.0
    """The peak of the loudest knocks."""
    range_db: float = 20.0
    """The others are up to this much weaker."""
    per_minute: float = 4.0
    decay_seconds: float = 0.003
    common: float = 0.5
    """The share that every sensor hears. The others are cracks, which only one sensor hears."""

    def __post_init__(self) -> None:
        if not (0 <= self.per_minute <= 6000 and 0 < self.decay_seconds <= 1):
            raise InputError("knocks need 0 to 6000 a minute, and a decay of over 0 and up to 1 s")
        if not (self.range_db >= 0 and 0 <= self.common <= 1):
            raise InputError("knocks need a range of 0 dB or more, and a common share of 0 to 1")

    def blocks(
        self, rate_hz: float, channels: int, first_sample: int, random: np.random.Generator
    ) -> Iterator[Floats]:
        """Endless blocks of the pressure, shaped (`BLOCK_SAMPLES`, channels)."""
        length = math.ceil(_KNOCK_DECAYS * self.decay_seconds * rate_hz)
        pole = 2j * np.pi * self.frequency_hz - 1 / self.decay_seconds
        ringing = np.exp(pole * np.arange(length)[:, None] / rate_hz)
        pressure = np.zeros((BLOCK_SAMPLES + length, channels))
        while True:
            count = random.poisson(self.per_minute / 60 * BLOCK_SAMPLES / rate_hz)
            for start in random.integers(BLOCK_SAMPLES, size=count):
                gains = random.uniform(0.3, 1, channels) * (random.uniform() < self.common)
                gains[random.integers(channels)] = 1
                peak = self.amplitude * 10 ** (-random.uniform(0, self.range_db) / 20)
                phases = np.exp(2j * np.pi * random.uniform(size=channels))
                pressure[start : start + length] += peak * (gains * phases * ringing).real
            yield pressure[:BLOCK_SAMPLES]
            pressure = np.pad(pressure[BLOCK_SAMPLES:], ((0, BLOCK_SAMPLES), (0, 0)))
