"""Where in an envelope a narrow line may be, steady or sweeping.

Frequencies are in cycles an envelope sample, from the band's centre.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft

from monitor.arrays import Complexes, Floats
from monitor.dsp.baseband import LAG, Baseband
from monitor.dsp.tones.odds import Usual

SPAN = 128 * LAG
"""Envelope samples in a short look: two seconds in a 60 Hz band."""

_GRID_WANDER = 6e-7
"""The variance that a power grid's angular frequency gains in a second, over the square of its
frequency in Hz. It is that of 0.02 Hz rms at 50 Hz, with a memory of 20 s."""

_FASTEST_SWEEP_HZ_PER_SECOND = 12.0
_MOST_SWEEPS = 128
_AMPLITUDE_DRIFT = 0.05**2
"""The most variance that the logarithm of a tone's amplitude gains in a second."""

_HEALTHY_DECAY_PER_SECOND, _HEALTHY_DECAY_PER_LAG = 10.0, 1 / 6
"""A mode that is out of danger decays at least as fast as one of these."""

_NEIGHBOURHOOD = 16
"""Bins whose median is the background of a line among them."""

_NEW_HEIGHT, _ROUTINE_HEIGHT = 11.0, 20.0
"""Over the background, for a line to be worth the test. In routine only a clear line counts."""

_SWEEP_HANDICAP = 1.3
"""The best of many sweeps is a little higher than a steady line by chance alone."""

_LEAST_SHARE = 0.01
"""Of the band's power. A weaker line does the fit no harm."""


@dataclass(frozen=True)
class Scale:
    """Where an envelope lies in frequency and time, which sets what a machine can do in it."""

    rate_hz: float
    centre: float
    passband: tuple[float, float]
    unrest: float = 1.0
    """How many times a power grid's wander to expect."""

    @classmethod
    def of(cls, baseband: Baseband) -> "Scale":
        return cls(baseband.rate_hz, baseband.centre, baseband.passband)

    def hertz(self, frequency: float) -> float:
        return (self.centre + frequency) * self.rate_hz

    def passes(self, frequency: Floats | float) -> Floats:
        return np.asarray((frequency >= self.passband[0]) & (frequency <= self.passband[1]))

    def usual(self, frequency: float, sweep: float) -> Usual:
        """A rotor that is changing its speed may change that rate by a tenth within a second."""
        on_grid = self.unrest * _GRID_WANDER * self.hertz(frequency) ** 2 / self.rate_hz**3
        return Usual(
            wander=on_grid + (0.1 * 2 * np.pi * sweep) ** 2 * self.rate_hz,
            drift=_AMPLITUDE_DRIFT / self.rate_hz,
            corner=min(_HEALTHY_DECAY_PER_SECOND / self.rate_hz, _HEALTHY_DECAY_PER_LAG / LAG),
        )


@dataclass(frozen=True)
class Candidate:
    """A line in the last `span` samples. `frequency` is at their end, and `sweep` its slope."""

    frequency: float
    sweep: float
    span: int
    height: float
    """Over the background."""


def search(envelope: Complexes, scale: Scale, *, sweeps: bool) -> list[Candidate | None]:
    """The strongest line that stands out of each row of an envelope, in which NaN is a gap."""
    span, least_height = envelope.shape[1], _NEW_HEIGHT if sweeps else _ROUTINE_HEIGHT
    tapered = envelope * _taper(span)
    tapered[np.isnan(tapered.real)] = 0
    # Long spans are looked at in routine, and are not worth the cost of a finer grid.
    size = _NEIGHBOURHOOD * fft.next_fast_len(math.ceil((1 + sweeps) * span / _NEIGHBOURHOOD))
    frequencies = (np.arange(size) / size + 0.5) % 1 - 0.5
    power = _power(tapered, size)
    edge = size // (2 * LAG)
    in_band = power[:, :edge].sum(axis=1) + power[:, -edge:].sum(axis=1)
    # Hann's taper gives a line the width of one and a half bins.
    least = in_band.astype(float) * _LEAST_SHARE * span / size / 1.5
    passed = scale.passes(frequencies)
    backgrounds = _background(power, 1 + sweeps)
    rates = _sweep_rates(span, scale) if sweeps else np.zeros(1)
    hop = size // backgrounds.shape[1]
    tall = power.reshape(len(power), -1, hop) > (least_height * backgrounds)[..., None]
    stands_out = tall.any(axis=(1, 2))
    found: list[Candidate | None] = [None] * len(envelope)
    for row in np.flatnonzero(stands_out | sweeps).tolist():
        powers, tried = power[row, None], rates[:1]
        background = backgrounds[row, None].repeat(hop, axis=1) + np.float64(1e-300)
        if len(rates) > 1:
            swept = _power(tapered[row] * _chirps(span, len(rates), rates[1]), size)
            best = np.argsort(
                (swept * (passed / np.maximum(background, least[row] / 4))).max(axis=1)
            )[-3:]
            best = np.append(best, swept.max(axis=1).argmax())
            # A sweeping line is its own background, until the sweep is taken out.
            background = np.concatenate([background, _background(swept[best], 2).repeat(hop, 1)])
            powers = np.concatenate([powers, swept[best] / _SWEEP_HANDICAP])
            tried = np.append(tried, rates[best + 1])
        powers = powers * passed * (powers > np.maximum(least[row], least_height * background))
        sweep, peak = divmod(int(powers.argmax()), size)
        if powers[sweep, peak]:
            at_end = frequencies[peak] + tried[sweep] * span / 2
            height = powers[sweep, peak] / (background[sweep, peak] + 1e-300)
            found[row] = Candidate(float(at_end), float(tried[sweep]), span, float(height))
    return found


def phasors(phase: Floats) -> Complexes:
    """exp(i·phase) in single precision, which is several times faster."""
    phase = (phase - 2 * np.pi * np.rint(phase / (2 * np.pi))).astype(np.float32)
    turned = np.empty(phase.shape, np.complex64)
    np.cos(phase, out=turned.real)
    np.sin(phase, out=turned.imag)
    return turned


def periodograms(envelope: Complexes) -> Floats:
    """Of each row, as densities per cycle a sample."""
    return _power(envelope * _taper(envelope.shape[-1]), envelope.shape[-1])


@lru_cache(maxsize=8)
def _taper(span: int) -> Floats:
    taper = np.sin(np.pi * (np.arange(span) + 0.5) / span) ** 2
    return np.asarray(taper / np.sqrt(taper @ taper), np.float32)


def _power(tapered: Complexes, size: int) -> Floats:
    return np.asarray(np.abs(fft.fft(tapered, size)) ** 2)


def _background(power: Floats, padding: int) -> Floats:
    """For each half neighbourhood, the mean that the higher median of its two wholes implies."""
    hop = _NEIGHBOURHOOD // 2
    halves = power[:, ::padding].reshape(len(power), -1, hop)
    around = np.concatenate([halves, np.roll(halves, -1, axis=1)], axis=2)
    medians = np.sort(around, axis=2)[..., hop] / math.log(2)
    return np.asarray(np.maximum(medians, np.roll(medians, 1, axis=1)))


def _sweep_rates(span: int, scale: Scale) -> Floats:
    """Zero, then rates of either sign so close that a line between two loses a tenth."""
    step = 3 / span**2
    fastest = min(_FASTEST_SWEEP_HZ_PER_SECOND / scale.rate_hz**2, 2 / LAG / span)
    count = min(math.ceil(fastest / step), _MOST_SWEEPS)
    return np.append(0, step * np.outer(np.arange(1, count + 1), (1, -1)))


@lru_cache(maxsize=4)
def _chirps(span: int, count: int, step: float) -> Complexes:
    rates = step * np.outer(np.arange(1, count // 2 + 1), (1, -1)).reshape(-1, 1)
    return phasors(-np.pi * rates * (np.arange(span) - span / 2) ** 2)
