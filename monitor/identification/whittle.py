"""Whittle's (1953) fit of `spectral_model` to a window's spectrum. It gives D and the background.

Each bin of a mean periodogram P is taken for an independent gamma variable about the model S, so
that the log-likelihood is −Σ n (ln S + P/S), for n independent segments. Fisher scoring climbs it,
with the score Σ n (P/S − 1) ∂ln S and the information Σ n ∂ln S ∂ln Sᵀ.

The ripple has a normal prior, whose strength is itself fitted (MacKay, 1992, "Bayesian
interpolation"). So a clean signal gets none, and keeps the precision of its far skirts.
"""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Flags, Floats, Integers
from monitor.dsp.baseband import LAG
from monitor.dsp.batch import Batch
from monitor.dsp.segments import BINS, BINS_PER_FREEDOM, OFFSETS, SEGMENT
from monitor.dsp.separation import NEAR
from monitor.dsp.window import Spectra
from monitor.identification import scoring
from monitor.identification.residuals import excess, huber, misfit, variances
from monitor.identification.scoring import Step
from monitor.identification.spectral_model import (
    CENTRE,
    ECHOES,
    FLOOR,
    LINE_DECAY,
    LOG_DIFFUSION,
    LOG_POWER,
    NEIGHBOURS,
    PARAMETERS,
    RIPPLE,
    SLOPE,
    WANDER,
    Conditions,
    Expected,
    expected,
)

FAIR_MISFIT = 1.5
"""Chance alone takes a misfit this high."""

_PEAK = NEAR / SEGMENT
"""The mode stays this near to the ridge, and a neighbour stays this far from it."""

_BOUNDED = (FLOOR, LINE_DECAY, WANDER)
_LOG_POWERS = [LOG_DIFFUSION, LOG_POWER, *(side.start for side in NEIGHBOURS)]
_MOST_STEPS, _SETTLED = 16, 0.25
"""A step is small enough when its squared length, in standard deviations, is under the second."""

_NEIGHBOUR_DEVIATIONS, _NEIGHBOUR_SHARE = 4.5, 0.3
"""A neighbour is added for a surplus of so many deviations. It is kept while it makes this share of
the density somewhere."""

_ECHO_PRIOR = np.tile(1 / (1 + (ECHOES / (1.5 * LAG)) ** 4), 2)
"""The relative variance of each term of the ripple. Long echoes are weak ones."""

_RIPPLE_RANGE, _FIRST_RIPPLE = (1e-6, 0.1), 1e-3
"""Of that variance. An echo of 0.3 gives about 0.03."""

_SIDES = np.array([OFFSETS <= -_PEAK, OFFSETS >= _PEAK])
_LOWEST, _HIGHEST = np.array(
    [
        (-40, 1), (-9, 2), (-_PEAK, _PEAK), (0, 0.1), (-12, 12), (0, np.inf), (0, 0.1),
        (-30, 30), (-6, -1), (-0.4, -_PEAK),
        (-30, 30), (-6, -1), (_PEAK, 0.4),
        *[(-3, 3)] * len(_ECHO_PRIOR),
    ]
).T  # fmt: skip


@dataclass
class SpectrumFit(Batch):
    """The model near its optimum. Densities and powers are in the unit of `given`."""

    given: Conditions
    values: Floats
    """Shaped (fits, `PARAMETERS`)."""
    present: Flags
    """Whether there is a neighbour below, and one above."""
    ripple: Floats
    """The prior variance of the ripple's terms."""
    model: Expected
    variances: Floats
    """The relative variance of each bin."""
    slopes: Floats
    """The derivatives of the model's logarithm, shaped (fits, parameters, bins)."""
    covariance: Floats
    segments: Floats

    @property
    def diffusion(self) -> Floats:
        return np.asarray(np.exp(self.values[:, LOG_DIFFUSION]) * self.given.unit)

    @property
    def power(self) -> Floats:
        return np.asarray(np.exp(self.values[:, LOG_POWER]) * self.given.unit)

    @property
    def decay(self) -> Floats:
        """2D/E[A²], which is −ν on a linear mode."""
        return 2 * self.diffusion / self.power

    @property
    def floor(self) -> Floats:
        """The density of all that is not the mode, at the ridge."""
        rest = self.model.floor + self.model.neighbours.sum(axis=1)
        return np.asarray((rest[:, len(BINS) // 2] + 1e-30) * self.given.unit)

    def step(self, spectra: Spectra) -> Step:
        """Toward newer spectra."""
        total = self.given.unit[:, None] * self.model.broad
        total += 2 * self.values[:, LINE_DECAY, None] * spectra.skirts
        residuals = huber(spectra.density / total, self.variances)[0] * (spectra.counts > 0)
        score = scoring.times(self.slopes, residuals / (BINS_PER_FREEDOM * self.variances))
        score[:, RIPPLE] -= self.values[:, RIPPLE] / (self.ripple[:, None] * _ECHO_PRIOR)
        shrinking = self.segments / np.maximum(spectra.segments, 0.1)
        covariance = self.covariance * shrinking[:, None, None]
        return Step.take(self.values, scoring.times(self.covariance, score), covariance, _BOUNDED)

    def misfit(self, spectra: Spectra) -> Floats:
        return misfit(self.ratios(spectra), self.variances)

    def ratios(self, spectra: Spectra) -> Floats:
        return spectra.density / (self.given.unit[:, None] * self.model.total)


def fit_spectrum(spectra: Spectra, given: Conditions, last: SpectrumFit | None) -> SpectrumFit:
    """From the last fit. A cold start takes over if there is none, or if that goes badly."""
    if last is None:
        start = _cold_start(spectra.density / given.unit[:, None], spectra)
        none, ripple = np.zeros((len(start), 2), bool), np.full(len(start), _FIRST_RIPPLE)
        return _with_neighbours(_optimise(spectra, given, start, none, ripple), spectra)
    shares = last.model.neighbours / last.model.total[:, None] * (spectra.counts > 0)[:, None]
    present, start = last.present & (shares.max(axis=2) > _NEIGHBOUR_SHARE), last.values.copy()
    start[:, _LOG_POWERS] += np.log(last.given.unit / given.unit)[:, None]
    start[:, FLOOR] *= last.given.unit / given.unit
    ripple = np.maximum(last.ripple, _FIRST_RIPPLE / 10)
    fit = _with_neighbours(_optimise(spectra, given, start, present, ripple), spectra)
    misfits = fit.misfit(spectra)
    # A neighbour that was fitted to a passing disturbance could otherwise stay for good.
    if len(rows := np.flatnonzero((misfits > FAIR_MISFIT) | present.any(axis=1))):
        cold = fit_spectrum(spectra[rows], given[rows], None)
        better = cold.misfit(spectra[rows]) < np.maximum(misfits[rows], FAIR_MISFIT)
        fit[rows[better]] = cold[better]
    return fit


def _cold_start(density: Floats, spectra: Spectra) -> Floats:
    """The floor from the lowest bins, D from the near skirts, and the power from the peak."""
    values, seen = np.zeros((len(density), PARAMETERS)), spectra.counts > 0
    ranked = np.sort(np.where(seen, density / np.maximum(spectra.floor, 1e-9), np.inf))
    floor = np.nan_to_num(ranked[np.arange(len(seen)), seen.sum(axis=1) // 5], posinf=0)
    above = np.maximum(density - floor[:, None] * spectra.floor, density / 5) * seen
    skirts, peak = (abs(BINS) > NEAR) & (abs(BINS) <= 3 * NEAR), abs(BINS) <= 3 * NEAR
    diffusion = above @ (skirts * (np.pi * OFFSETS) ** 2) / np.maximum(seen @ skirts.astype(int), 1)
    values[:, LOG_DIFFUSION] = np.log(diffusion + 1e-17)
    values[:, LOG_POWER] = np.log(above @ peak / SEGMENT + 1e-4)
    values[:, FLOOR] = floor / 2
    return values


def _with_neighbours(fit: SpectrumFit, spectra: Spectra) -> SpectrumFit:
    """Add the resonances that the data demand."""
    for _ in NEIGHBOURS:
        rows, values, present = _new_neighbours(fit, spectra)
        if not len(rows):
            break
        ripple = np.minimum(fit.ripple[rows], _FIRST_RIPPLE)
        fit[rows] = _optimise(spectra[rows], fit.given[rows], values, present, ripple)
    return fit


def _new_neighbours(fit: SpectrumFit, spectra: Spectra) -> tuple[Integers, Floats, Flags]:
    """The fits with a peak that they lack, and starts that have the tallest such peak."""
    ratios, deviations = excess(fit.ratios(spectra), fit.variances)
    deviations *= (ratios > 1.5) & (_SIDES & ~fit.present[..., None]).any(axis=1)
    rows = np.flatnonzero(deviations.max(axis=1) > _NEIGHBOUR_DEVIATIONS)
    values, present = fit.values[rows], fit.present[rows]
    for index, row in enumerate(rows):
        peak = deviations[row].argmax()
        side, surplus = int(BINS[peak] > 0), ratios[row, peak] * fit.model.total[row, peak]
        values[index, NEIGHBOURS[side]] = np.log(_PEAK * surplus), np.log(2 * _PEAK), OFFSETS[peak]
        values[index, RIPPLE], present[index, side] = 0, True
    return rows, values, present


def _optimise(
    spectra: Spectra, given: Conditions, values: Floats, present: Flags, ripple: Floats
) -> SpectrumFit:
    fit, moves, lengths = _linearise(spectra, given, _confine(values), present, ripple)
    rows = np.arange(len(values))
    for count in range(_MOST_STEPS):
        ripple = _likeliest_ripple(fit.values[rows] + moves, fit.covariance[rows], fit.ripple[rows])
        has_moved = np.abs(np.log((ripple + 1e-4) / (fit.ripple[rows] + 1e-4))) > 0.5
        if not (moving := (lengths > _SETTLED) | has_moved).any():
            break
        rows, moves = rows[moving], moves[moving]
        # Later steps are shorter, which ends the cycles that a poor model can fall into.
        values = fit.values[rows] + moves * min(1, 6 / (count + 1))
        fit[rows], moves, lengths = _linearise(
            spectra[rows], given[rows], values, present[rows], ripple[moving]
        )
    return fit


def _likeliest_ripple(values: Floats, covariance: Floats, ripple: Floats) -> Floats:
    """MacKay's update: the terms' sum of squares, over how many of them the data determine."""
    left = covariance.diagonal(axis1=1, axis2=2)[:, RIPPLE] / (ripple[:, None] * _ECHO_PRIOR)
    squares = values[:, RIPPLE] ** 2 @ (1 / _ECHO_PRIOR)
    return np.asarray(np.clip(squares / ((1 - left).sum(axis=1) + 1e-9), *_RIPPLE_RANGE))


def _confine(values: Floats) -> Floats:
    values = np.clip(values, _LOWEST, _HIGHEST)
    values[:, LOG_DIFFUSION] = np.minimum(values[:, LOG_DIFFUSION], values[:, LOG_POWER] - 0.5)
    return values


def _linearise(
    spectra: Spectra, given: Conditions, values: Floats, present: Flags, ripple: Floats
) -> tuple[SpectrumFit, Floats, Floats]:
    """The fit at `values`, the next move, and that move's squared length in deviations."""
    model, slopes = expected(values, present, spectra, given)
    slopes /= model.total[:, None]
    scatter = variances(spectra.counts / given.dispersion[:, None], model.total)
    residuals, weights = huber(spectra.density / (given.unit[:, None] * model.total), scatter)
    gradients = slopes / (BINS_PER_FREEDOM * scatter)[:, None]
    information, score = (
        (gradients * weights[:, None]) @ slopes.mT,
        scoring.times(gradients, residuals),
    )
    precision, terms = 1 / (ripple[:, None] * _ECHO_PRIOR), np.arange(PARAMETERS)[RIPPLE]
    information[:, terms, terms] += precision
    score[:, RIPPLE] -= precision * values[:, RIPPLE]

    longest = np.ones_like(values)
    longest[:, [CENTRE, NEIGHBOURS[0].stop - 1, NEIGHBOURS[1].stop - 1]] = _PEAK / 2
    longest[:, WANDER] = _PEAK**2 + values[:, WANDER]
    longest[:, FLOOR] = 3 * model.total.min(axis=1) + values[:, FLOOR]
    longest[:, LINE_DECAY] = _PEAK / 10 + values[:, LINE_DECAY]
    longest[:, SLOPE] = 3
    covariance = scoring.covariance(information, longest)
    moves = (
        scoring.project(values + scoring.times(covariance, score), covariance, _BOUNDED) - values
    )
    moves /= np.maximum(np.abs(moves / longest).max(axis=1, keepdims=True), 1)
    moves = _confine(values + moves) - values
    every = np.arange(len(values))
    parts = given[every], values.copy(), present.copy(), ripple.copy(), model, scatter
    fit = SpectrumFit(*parts, slopes.astype(np.float32), covariance, spectra.segments.copy())
    return fit, moves, (scoring.times(information, moves) * moves).sum(axis=1)
