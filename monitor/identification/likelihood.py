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
from monitor.identification.scoring import Step

_OUTLIERS = 1e-3
"""The share of pairs that may land anywhere, so that no single one can ruin a fit."""

_NUDGE = 1e-4
_WIDEST = 3.0
_MOST_STEPS = 12
_SETTLED = 0.6
"""A step is small enough when its squared length, in standard deviations, is under this."""

_POOL = 6
"""Bins pooled along each axis for the test of fit."""

_BINNING_SPREAD = 1 / 12
"""Sheppard's correction: sorting both amplitudes into bins acts as this much more Dτ/h²."""


@dataclass
class Pairs(Batch):
    """Joint histograms, and the scales of their amplitudes."""

    counts: Floats
    overlap: Floats
    """The lag in samples: that many pairs overlap, and count as one."""
    edges: Floats
    power: Floats
    power_deviation: Floats
    """The mean and the standard deviation of A²."""

    @property
    def log_diffusion_unit(self) -> Floats:
        """ln(h²/τ), with the lag in samples."""
        return np.asarray(np.log((self.edges[:, 1] - self.edges[:, 0]) ** 2 / self.overlap))

    def values_for(self, ratios: Floats, log_diffusion: Floats) -> Floats:
        """The parameters that stand for (ν, κ, μ)/D and ln D."""
        shape = np.linalg.solve(self.to_ratios(ratios.shape[1])[..., :-1], ratios[..., None])
        return np.column_stack([shape[..., 0], log_diffusion - self.log_diffusion_unit])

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

    def step(self, counts: Floats) -> Step:
        """Toward newer histograms."""
        flat = counts.reshape(len(counts), -1)
        shrinking = np.maximum(self.pairs, 1) / np.maximum(flat.sum(axis=1), 1)
        covariance = self.covariance * shrinking[:, None, None]
        move = scoring.times(covariance, scoring.times(self.scores, flat))
        return Step.take(self.values, move, covariance, (self.values.shape[1] - 2,))

    def misfit(self, pairs: Pairs) -> Floats:
        """Pearson's chi-squared of the pooled bins, over its degrees of freedom."""
        shape = (-1, CELLS // _POOL, _POOL, CELLS // _POOL, _POOL)
        expected = pairs.counts.sum(axis=2, keepdims=True) * self.transitions
        expected = expected.reshape(shape).sum(axis=(2, 4))
        observed = pairs.counts.reshape(shape).sum(axis=(2, 4))
        variance = (expected + pairs.overlap[:, None, None]) * pairs.overlap[:, None, None] / 2
        variance += (0.02 * expected) ** 2
        freedom = (expected / (expected + pairs.overlap[:, None, None])).sum(axis=(1, 2))
        return np.asarray(
            ((observed - expected) ** 2 / variance).sum(axis=(1, 2)) / (freedom + 1e-9)
        )


def fit_histogram(pairs: Pairs, start: Floats) -> HistogramFit:
    """Fisher scoring with step halving."""
    fit = _linearise(pairs, start)
    counts = pairs.counts.astype(np.float32)
    rows, reach = np.arange(len(start)), np.ones(len(start))
    for _ in range(_MOST_STEPS):
        step = fit.step(counts)
        moves = (step.values - step.start)[rows]
        lengths = np.vecdot(np.linalg.solve(step.covariance[rows], moves[..., None])[..., 0], moves)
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
