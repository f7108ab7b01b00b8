"""Finite-time Kramers-Moyal coefficients, measured and predicted (sections 3a and 3c).

D⁽ⁿ⁾_τ(A) = E[(A(t+τ) − A)ⁿ | A(t) = A] / (n! τ),      n = 1 (drift), 2 (diffusion)
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from monitor.arrays import Floats, Integers
from monitor.identification.model import Parameters
from monitor.identification.paper.envelope import Envelope
from monitor.identification.paper.outcome import UnsuitedError
from monitor.identification.propagator import half_points, propagate

LAGS = 10
BINS = 49
CELLS = 72
"""Of the adjoint solver. More change ν by under a hundredth of the envelope's decay rate."""


@dataclass(frozen=True)
class Moments:
    """The coefficients of one envelope. Arrays are indexed [n − 1, lag, amplitude]."""

    lag_seconds: Floats
    amplitudes: Floats
    """Centres of the bins that the envelope visited, in Pa."""
    probability: Floats
    """The share of time in each of those bins."""
    coefficients: Floats

    @property
    def drift(self) -> Floats:
        return np.asarray(self.coefficients[0])

    @property
    def diffusion(self) -> Floats:
        return np.asarray(self.coefficients[1])

    @property
    def spans(self) -> Floats:
        """n! τ, which turns a coefficient into a moment of the increment."""
        return _spans(self.lag_seconds)


def measure_moments(envelope: Envelope) -> Moments:
    """The coefficients of an envelope, at the paper's choice of amplitudes and lags."""
    amplitude = envelope.amplitude
    edges, lags = choose_edges(amplitude), choose_lags(envelope)
    counts = joint_histograms(amplitude, edges, lags)
    return moments_from_histograms(counts, edges, lags / envelope.rate_hz)


def choose_edges(amplitude: Floats, bins: int = BINS) -> Floats:
    """Equal bins over the range that the envelope visited."""
    known = amplitude[np.isfinite(amplitude)]
    if known.size < bins or np.ptp(known) <= 1e-6 * known.max():
        raise UnsuitedError("the envelope is too short, or too steady, to have a distribution")
    return np.linspace(float(known.min()), float(known.max()), bins + 1)


def choose_lags(envelope: Envelope, longest: float = math.inf) -> Integers:
    """Even lags in samples, from 1/Δf or one cycle to twice the lag of a correlation of ¼."""
    amplitude, band = envelope.amplitude, envelope.band
    deviation = np.nan_to_num(amplitude - np.nanmean(amplitude))
    length = fft.next_fast_len(2 * len(deviation), real=True)
    covariance = fft.irfft(np.abs(fft.rfft(deviation, length)) ** 2, length)
    memory = int(np.argmax(covariance < covariance[0] / 4))
    first = round(envelope.rate_hz / min(band.width_hz, band.centre_hz))
    room = min(longest, np.isfinite(amplitude).sum() / 4) - first
    step = max(min(round((2 * memory - first) / (LAGS - 1)), int(room // (LAGS - 1))), 1)
    return first + step * np.arange(LAGS)


def joint_histograms(amplitude: Floats, edges: Floats, lags: Integers) -> Integers:
    """Counts of (A(t), A(t + lag)), indexed [lag, bin, bin]. No pair spans a gap."""
    bins = len(edges) - 1
    index = np.searchsorted(edges[1:-1], amplitude)
    missing = ~np.isfinite(amplitude)
    gaps_so_far = np.cumsum(missing)
    counts = []
    for lag in lags:
        whole = (gaps_so_far[lag:] == gaps_so_far[:-lag]) & ~missing[:-lag]
        pairs = (index[:-lag] * bins + index[lag:])[whole]
        counts.append(np.bincount(pairs, minlength=bins * bins))
    return np.reshape(counts, (len(lags), bins, bins))


def moments_from_histograms(counts: Integers, edges: Floats, lag_seconds: Floats) -> Moments:
    """The coefficients, from joint histograms indexed [lag, bin of A(t), bin of A(t + lag)]."""
    starts = counts.sum(axis=2)
    visited = starts.all(axis=0)
    if visited.sum() < BINS // 6:
        raise UnsuitedError("the envelope visits too few amplitudes between its gaps")
    centres = (edges[:-1] + edges[1:]) / 2
    increments = centres - centres[visited, None]
    transitions = counts[:, visited] / starts[:, visited, None]
    moments = np.stack([(transitions * increments**n).sum(axis=2) for n in (1, 2)])
    probability = starts[0, visited] / starts[0, visited].sum()
    return Moments(lag_seconds, centres[visited], probability, moments / _spans(lag_seconds))


def predict_coefficients(parameters: Parameters, amplitudes: Floats, lag_seconds: Floats) -> Floats:
    """The model's coefficients at rising amplitudes and lags, indexed [n − 1, lag, amplitude].

    The adjoint equation is linear, so carrying a and a² over a lag gives (a − A)ⁿ for every A.
    """
    edges = solver_edges(amplitudes)
    points = half_points(edges)
    log_density = parameters.log_density(points)
    spread_per_second = parameters.diffusion / (edges[1] - edges[0]) ** 2
    cells = points[::2]
    offsets = cells - cells.mean()
    carried = np.stack([offsets, offsets**2], axis=1)
    moments = np.empty((2, len(lag_seconds), len(amplitudes)))
    last_step = math.nan
    for index, step in enumerate(np.diff(lag_seconds, prepend=0)):
        if not math.isclose(step, last_step):
            transitions, last_step = propagate(log_density, spread_per_second * step), step
        carried = transitions @ carried
        mean, square = carried.T
        moments[0, index] = np.interp(amplitudes, cells, mean - offsets)
        moments[1, index] = np.interp(amplitudes, cells, square - offsets * (2 * mean - offsets))
    return moments / _spans(lag_seconds)


def solver_edges(amplitudes: Floats) -> Floats:
    """Cells with room for the envelope to leave the measured range, on both sides."""
    room = (amplitudes[-1] - amplitudes[0]) / 4
    return np.linspace(max(float(amplitudes[0] - room), 0), float(amplitudes[-1] + room), CELLS + 1)


def _spans(lag_seconds: Floats) -> Floats:
    return np.multiply.outer([1, 2], lag_seconds)[..., None]
