"""The likelihood of a joint histogram under the adjoint propagator, and its maximum.

With s = (A² − E[A²]) / std(A²), the stationary density is written

    ln P = ln A − c1·s − c2·s² − c3·s³

(c3 for the quintic model only). The coefficients are of order one in any unit and regime, are
linear in ν/D, κ/D and μ/D, and the last is not negative. One more parameter, ln(Dτ/h²) for the lag
τ and the bin width h, sets the time scale.
"""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Flags, Floats
from monitor.dsp.histograms import CELLS
from monitor.identification import propagator, scoring
from monitor.identification.batch import Batch

_OUTLIERS = 1e-3
"""The share of pairs that may land anywhere, so that no single one can ruin a fit."""

_NUDGE = 1e-4
_WIDEST = 3.0
_MOST_STEPS = 12
_SETTLED = 0.25
_POOL = 6
"""Bins pooled along each axis for the test of fit."""

_BINNING_SPREAD = 1 / 12
"""Sheppard's correction: sorting both amplitudes into bins acts as this much more Dτ/h²."""


@dataclass
class Pairs(Batch):
    """Joint histograms, and the scales of their amplitudes."""

    counts: Floats
    overlap: Floats
    """Pairs that begin within one lag, and so count as one."""
    edges: Floats
    power: Floats
    power_deviation: Floats
    """The mean and the standard deviation of A²."""

    def to_ratios(self, terms: int) -> Floats:
        """The matrices that turn the parameters into (ν, κ, μ) / D."""
        mean, deviation, zero = self.power, self.power_deviation, 0 * self.power
        # Entry (i, j): the coefficient of A^(2i+2) in s^(j+1).
        expansion = np.array(
            [
                [1 / deviation, -2 * mean / deviation**2, 3 * mean**2 / deviation**3],
                [zero, 1 / deviation**2, -3 * mean / deviation**3],
                [zero, zero, 1 / deviation**3],
            ]
        ).transpose(2, 0, 1)
        matrices = expansion[:, :terms, :terms] * np.array([-2, 32, 96])[:terms, None]
        return np.concatenate([matrices, np.zeros((len(mean), terms, 1))], axis=2)


@dataclass
class HistogramFit(Batch):
    """The model near its optimum."""

    values: Floats
    transitions: Floats
    scores: Floats
    """What one pair in each cell adds to the score, shaped (fits, parameters, cells²)."""
    covariance: Floats
    pairs: Floats
    log_likelihood: Floats
    settled: Flags

    def step(self, counts: Floats) -> tuple[Floats, Floats]:
        """One scoring step toward newer histograms: unconstrained values and their covariance."""
        flat = counts.reshape(len(counts), -1)
        covariance = self.covariance * (self.pairs / np.maximum(flat.sum(axis=1), 1))[:, None, None]
        return self.values + scoring.times(covariance, scoring.times(self.scores, flat)), covariance

    def misfit(self, pairs: Pairs) -> Floats:
        """Pearson's chi-squared of the pooled bins, over its degrees of freedom."""
        shape = (-1, CELLS // _POOL, _POOL, CELLS // _POOL, _POOL)
        expected = pairs.counts.sum(axis=2, keepdims=True) * self.transitions
        expected = expected.reshape(shape).sum(axis=(2, 4))
        observed = pairs.counts.reshape(shape).sum(axis=(2, 4))
        variance = (expected + pairs.overlap[:, None, None]) * pairs.overlap[:, None, None] / 2
        variance += (0.02 * expected) ** 2
        freedom = (expected / (expected + pairs.overlap[:, None, None])).sum(axis=(1, 2))
        return np.asarray(((observed - expected) ** 2 / variance).sum(axis=(1, 2)) / freedom)


def fit_histogram(pairs: Pairs, start: Floats) -> HistogramFit:
    """Fisher scoring with step halving."""
    fit = _linearise(pairs, start)
    rows, reach = np.arange(len(start)), np.ones(len(start))
    for _ in range(_MOST_STEPS):
        current = fit[rows]
        free, covariance = current.step(pairs.counts[rows].astype(np.float32))
        moves = scoring.project(free, covariance, (start.shape[1] - 2,)) - current.values
        lengths = (np.linalg.solve(covariance, moves[..., None])[..., 0] * moves).sum(axis=1)
        fit.settled[rows] = lengths * reach[rows] < _SETTLED
        moving = ~fit.settled[rows]
        if not moving.any():
            break
        rows, moves = rows[moving], moves[moving]
        moves *= (reach[rows] / np.maximum(np.abs(moves).max(axis=1), 1))[:, None]
        trial = _linearise(pairs[rows], fit.values[rows] + moves)
        better = trial.log_likelihood >= fit.log_likelihood[rows]
        fit[rows[better]] = trial[better]
        reach[rows] = np.where(better, np.minimum(2 * reach[rows], 1), reach[rows] / 2)
    return fit


def _linearise(pairs: Pairs, values: Floats) -> HistogramFit:
    count, parameters = values.shape
    values[:, -1] = np.clip(values[:, -1], -4, 6)
    nudged = values[:, None] + _NUDGE * np.eye(parameters + 1, parameters, -1)
    points = propagator.half_points(pairs.edges)
    scaled = (points**2 - pairs.power[:, None]) / pairs.power_deviation[:, None]
    powers = np.cumprod(np.repeat(scaled[:, None], parameters - 1, axis=1), axis=1)
    log_density = np.log(points)[:, None] - nudged[..., :-1] @ powers
    solutions = propagator.propagate(log_density, np.exp(nudged[..., -1]) + _BINNING_SPREAD)

    transitions = (1 - _OUTLIERS) * solutions[:, 0] + _OUTLIERS / CELLS
    changes = (solutions[:, 1:] - solutions[:, :1]).reshape(count, parameters, -1) / _NUDGE
    scores = changes / (transitions * pairs.overlap[:, None, None]).reshape(count, 1, -1)
    starts = pairs.counts.sum(axis=2)
    information = (scores * np.repeat(starts, CELLS, axis=1)[:, None]) @ changes.transpose(0, 2, 1)
    return HistogramFit(
        values=values,
        transitions=transitions.astype(np.float32),
        scores=scores.astype(np.float32),
        covariance=scoring.covariance(information, np.full(values.shape, _WIDEST)),
        pairs=starts.sum(axis=1),
        log_likelihood=(pairs.counts * np.log(transitions)).sum(axis=(1, 2)),
        settled=np.zeros(count, bool),
    )
