"""The likelihood of a joint histogram under the adjoint propagator, and its maximum.

The probability of a pair of bins (i, j), given i, is entry (i, j) of exp(τL†). The parameters are
those of the stationary density's shape (see `saturation`), then ln(Dτ/h²) for the lag τ and the bin
width h, which sets the time scale. Boujo & Noiray (2017, section 3.3) compare two moments of these
probabilities with the data; the likelihood weighs all of them.
"""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Flags, Floats
from monitor.dsp.batch import Batch
from monitor.dsp.histograms import CELLS
from monitor.identification import propagator, scoring
from monitor.identification.saturation import Saturation, Scale
from monitor.identification.scoring import Step

_OUTLIERS = 1e-3
"""The share of pairs that may land anywhere, so that no single one can ruin a fit."""

_NUDGE = 1e-4
"""The step of the finite differences."""

_WIDEST = 3.0
"""The parameters are of order one, so no standard deviation need be larger than this."""

_LOG_SPREADS = (-4, 6)
"""The range of ln(Dτ/h²): from an amplitude that stays in its bin to one that crosses them all."""

_TOLERANCE = 0.02
"""Relative error of a model that is no misfit, however long the window."""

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
    """Shaped (fits, earlier bin, later bin)."""
    overlap: Floats
    """The lag in samples: that many pairs overlap, and count as one."""
    edges: Floats
    scale: Scale

    @property
    def log_diffusion_unit(self) -> Floats:
        """ln(h²/τ), with the lag in samples."""
        return np.asarray(np.log((self.edges[:, 1] - self.edges[:, 0]) ** 2 / self.overlap))


@dataclass
class HistogramFit(Batch):
    """The model near its optimum."""

    values: Floats
    """Shaped (fits, parameters)."""
    log_density: Floats
    """Of the stationary amplitude in each bin, up to a constant."""
    transitions: Floats
    """Shaped like the counts."""
    scores: Floats
    """What one pair in each cell adds to the score, shaped (fits, parameters, cells²)."""
    prior_score: Floats
    covariance: Floats
    pairs: Floats
    log_likelihood: Floats
    settled: Flags

    def step(self, counts: Floats, saturation: Saturation) -> Step:
        """One scoring step toward newer histograms."""
        flat = counts.reshape(len(counts), -1)
        shrinking = np.maximum(self.pairs, 1) / np.maximum(flat.sum(axis=1), 1)
        covariance = self.covariance * shrinking[:, None, None]
        move = scoring.times(covariance, scoring.times(self.scores, flat) + self.prior_score)
        return Step.take(self.values, move, covariance, saturation.bounded)

    def misfit(self, pairs: Pairs) -> Floats:
        """Pearson's chi-squared of the pooled bins, over its degrees of freedom."""
        shape = (-1, CELLS // _POOL, _POOL, CELLS // _POOL, _POOL)
        expected = pairs.counts.sum(axis=2, keepdims=True) * self.transitions
        expected = expected.reshape(shape).sum(axis=(2, 4))
        observed = pairs.counts.reshape(shape).sum(axis=(2, 4))
        variance = (expected + pairs.overlap[:, None, None]) * pairs.overlap[:, None, None] / 2
        variance += (_TOLERANCE * expected) ** 2
        freedom = (expected / (expected + pairs.overlap[:, None, None])).sum(axis=(1, 2))
        return np.asarray(
            ((observed - expected) ** 2 / variance).sum(axis=(1, 2)) / (freedom + 1e-9)
        )


def fit_histogram(pairs: Pairs, start: Floats, saturation: Saturation) -> HistogramFit:
    """Fisher scoring with step halving."""
    fit = _linearise(pairs, start, saturation)
    counts = pairs.counts.astype(np.float32)
    rows, reach = np.arange(len(start)), np.ones(len(start))
    for _ in range(_MOST_STEPS):
        step = fit.step(counts, saturation)
        moves = (step.values - step.start)[rows]
        lengths = np.vecdot(np.linalg.solve(step.covariance[rows], moves[..., None])[..., 0], moves)
        fit.settled[rows] = lengths * reach[rows] < _SETTLED
        moving = ~fit.settled[rows]
        if not moving.any():
            break
        rows, moves = rows[moving], moves[moving]
        moves *= (reach[rows] / np.maximum(np.abs(moves).max(axis=1), 1))[:, None]
        trial = _linearise(pairs[rows], fit.values[rows] + moves, saturation)
        better = trial.log_likelihood >= fit.log_likelihood[rows]
        fit[rows[better]] = trial[better]
        reach[rows] = np.where(better, np.minimum(2 * reach[rows], 1), reach[rows] / 2)
    return fit


def _linearise(pairs: Pairs, values: Floats, saturation: Saturation) -> HistogramFit:
    count, parameters = values.shape
    values[:, -1] = np.clip(values[:, -1], *_LOG_SPREADS)
    nudged = values[:, None] + _NUDGE * np.eye(parameters + 1, parameters, -1)
    points = propagator.half_points(pairs.edges)
    potential = saturation.potential(nudged[..., :-1], points**2, pairs.scale)
    log_density = np.log(points)[:, None] - potential
    solutions = propagator.propagate(log_density, np.exp(nudged[..., -1]) + _BINNING_SPREAD)

    transitions = (1 - _OUTLIERS) * solutions[:, 0] + _OUTLIERS / CELLS
    changes = (solutions[:, 1:] - solutions[:, :1]).reshape(count, parameters, -1) / _NUDGE
    scores = changes / (transitions * pairs.overlap[:, None, None]).reshape(count, 1, -1)
    starts = pairs.counts.sum(axis=2)
    information = (scores * np.repeat(starts, CELLS, axis=1)[:, None]) @ changes.transpose(0, 2, 1)
    likeliest, precision = saturation.prior
    prior_score = precision * (likeliest - values)
    log_likelihood = (pairs.counts * np.log(transitions)).sum(axis=(1, 2)) / pairs.overlap
    return HistogramFit(
        values=values,
        log_density=log_density[:, 0, ::2],
        transitions=transitions.astype(np.float32),
        scores=scores.astype(np.float32),
        prior_score=prior_score,
        covariance=scoring.covariance(
            information + np.diag(precision), np.full(values.shape, _WIDEST)
        ),
        pairs=starts.sum(axis=1),
        log_likelihood=log_likelihood - np.vecdot(prior_score, likeliest - values) / 2,
        settled=np.zeros(count, bool),
    )
