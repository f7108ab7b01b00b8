"""The Lorentzian line of a signal that forgets itself at one rate, fitted by Whittle likelihood."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from monitor.arrays import Complexes, Floats
from monitor.identification.paper.envelope import Envelope
from monitor.identification.paper.outcome import UnsuitedError

_FLAT_SHARE = 0.8
"""The middle of the band, which no band-pass filter has touched."""

_MOST_POINTS = 2048
"""The periodogram is averaged down to about this many points, which bounds the cost of the fit."""


@dataclass(frozen=True)
class Line:
    """The two-sided density  strength / ((2π(f − f₀))² + decay_rate²) + floor."""

    decay_rate: float
    strength: float


def pressure_line(envelope: Envelope) -> Line:
    """The mode's own line. Its strength is 4D and, far from onset, its decay rate is −ν."""
    return _fit(*_periodogram(envelope.values, envelope))


def amplitude_line(envelope: Envelope) -> Line:
    """The line, at 0 Hz, of the amplitude's fluctuations. Its strength is 2D."""
    amplitude = envelope.amplitude
    return _fit(*_periodogram(amplitude - np.nanmean(amplitude), envelope))


def _periodogram(values: Complexes | Floats, envelope: Envelope) -> tuple[Floats, Floats]:
    """Angular frequencies and the density at each. Gaps count as silence, and not as time."""
    known = np.isfinite(values)
    lines = fft.fftshift(fft.fft(np.where(known, values, 0)))
    offsets_hz = fft.fftshift(fft.fftfreq(len(values), 1 / envelope.rate_hz))
    flat = np.abs(offsets_hz) < _FLAT_SHARE * envelope.band.width_hz / 2
    density = np.abs(lines[flat]).astype(float) ** 2
    if known.sum() < len(values) / 2 or len(density) < 16 or not density.any():
        raise UnsuitedError("there is too little unbroken signal for a spectrum")
    group = math.ceil(len(density) / _MOST_POINTS)
    points = np.stack([2 * np.pi * offsets_hz[flat], density / (known.sum() * envelope.rate_hz)])
    angular, density = points[:, : len(density) // group * group].reshape(2, -1, group).mean(axis=2)
    return angular, density


def _fit(angular: Floats, density: Floats) -> Line:
    from scipy.optimize import minimize  # Slow to import, and seldom needed.

    reach = float(angular[-1])
    offsets = angular / reach
    centre = float(np.average(offsets, weights=density))
    width = float(np.average(np.abs(offsets - centre), weights=density))

    def shape(point: Floats) -> Floats:
        centre, log_width, root_floor = point
        return np.asarray(1 / ((offsets - centre) ** 2 + np.exp(2 * log_width)) + root_floor**2)

    def misfit(point: Floats) -> float:
        """Minus the log-likelihood per point, at the best strength."""
        line = shape(point)
        return float(np.log(np.mean(density / line)) + np.mean(np.log(line)))

    start = np.array([centre, math.log(max(width, 1e-4)), 0.3])
    bounds = [(-1, 1), (math.log(1e-5), math.log(10)), (-100, 100)]
    point = minimize(misfit, start, method="L-BFGS-B", bounds=bounds).x
    if point[1] > math.log(1 / _FLAT_SHARE):
        raise UnsuitedError("the line is wider than the band: widen the band")
    return Line(math.exp(point[1]) * reach, float(np.mean(density / shape(point))) * reach**2)
