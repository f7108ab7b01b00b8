"""Whittle's (1953) fit of `spectral_model` to a window's spectrum. It gives D and the background.

Each bin of a mean periodogram P is taken for an independent gamma variable about the model S, so
that the log-likelihood is −Σ n (ln S + P/S), for n independent segments. Fisher scoring climbs it,
with the score Σ n (P/S − 1) ∂ln S and the information Σ n ∂ln S ∂ln Sᵀ.

Each of the two gains has a normal prior, whose strength is itself fitted (MacKay, 1992, "Bayesian
interpolation"). So a clean signal gets none, and keeps the precision of its far skirts.
"""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Flags, Floats, Integers, weighted_sum
from monitor.dsp.baseband import LAG
from monitor.dsp.batch import Batch
from monitor.dsp.segments import BINS, BINS_PER_FREEDOM, OFFSETS, SEGMENT
from monitor.dsp.separation import NEAR, ROUGHNESS
from monitor.dsp.window import Spectra
from monitor.identification import scoring
from monitor.identification.residuals import excess, huber, misfit, variances
from monitor.identification.scoring import Step
from monitor.identification.spectral_model import (
    BASES,
    CENTRE,
    DELAYS,
    FLOOR,
    JITTER,
    LOG_DIFFUSION,
    LOG_POWER,
    NEIGHBOURS,
    PARAMETERS,
    RIPPLES,
    ROUGH,
    SLOPE,
    SWING,
    WANDER,
    Conditions,
    Expected,
    expected,
)

FAIR_MISFIT = 1.5
"""Chance alone takes a misfit this high."""

_PEAK = NEAR / SEGMENT
"""The mode stays this near to the ridge, and a neighbour stays this far from it."""

_BOUNDED = (FLOOR, SWING, JITTER, WANDER)
_LOG_POWERS = [LOG_DIFFUSION, LOG_POWER, *(side.start for side in NEIGHBOURS)]
_MOST_STEPS, _SETTLED = 16, 0.25
"""A step is small enough when its squared length, in standard deviations, is under the second."""

_NEIGHBOUR_DEVIATIONS, _NEIGHBOUR_SHARE = 4.5, 0.3
"""A neighbour is added for a surplus of so many deviations. It is kept while it makes this share of
the density somewhere."""

_BENT_FLOOR = 4.0
"""A hump of the floor that stands so far over both of its sides may be a resonance."""

_NEIGHBOUR_COST = 6.0
"""What its three parameters cost in log-likelihood, by Schwarz's criterion."""

_TERMS = slice(RIPPLES[0].start, PARAMETERS)
_GROUPS = np.repeat(np.eye(2), [each.stop - each.start for each in RIPPLES], axis=1)
_TAPER = 1 / (1 + (DELAYS / LAG) ** 2)
"""The relative prior variance of each term of the gains. Fine ripples are weaker than humps."""

_FIRST_RIPPLE, _LEAST_RIPPLE, _MOST_RIPPLE = np.array([1e-3, 1e-2]), 1e-6, np.array([0.025, 0.4])
"""The variances for G and for H. An echo of 0.3, and a ripple of 4 dB, give half of the most."""

_FLUTTER = 0.003
"""The usual rms of a mode's frequency, as a share of it. Under noise, a wander that is free would
take a part of the peak's width by chance, and the mode would read less damped."""

_SLOPE_DEVIATION = 2.0
"""Of the exponent of the forcing's spectrum. Turbulence has exponents from 0 to −3."""

_SIDES = np.array([OFFSETS <= -_PEAK, OFFSETS >= _PEAK])
_LOWEST, _HIGHEST = np.array(
    [
        (-40, 1), (-9, 2), (-_PEAK, _PEAK), (0, 0.1), (-12, 12), (0, np.inf),
        (0, 4), (0, 10),
        (-30, 30), (-6, -1), (-0.4, -_PEAK),
        (-30, 30), (-6, -1), (_PEAK, 0.4),
        *[(-3, 3)] * len(DELAYS),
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
    """The prior variances of the terms of G and of H."""
    model: Expected
    variances: Floats
    """The relative variance of each bin."""
    slopes: Floats
    """The derivatives of the model's logarithm, shaped (fits, parameters, bins)."""
    covariance: Floats
    segments: Floats
    cost: Floats
    """Minus the logarithm of the evidence, but for a constant: the lower, the better the fit."""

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

    @property
    def skirt_bins(self) -> Floats:
        """How far from the peak its skirts surely stand over the floor."""
        faintest = self.diffusion * np.exp(-np.sqrt(np.minimum(self.covariance[:, 0, 0], 36)))
        return np.asarray(np.sqrt(4 * faintest / self.floor) * SEGMENT / (2 * np.pi))

    def line_forcing(self, line_power: Floats) -> Floats:
        """The D that the skirts of the masked lines imply, over that of the mode."""
        return np.asarray(self.values[:, SWING] * ROUGHNESS[0] * line_power / self.diffusion / 4)

    def step(self, spectra: Spectra) -> Step:
        """Toward newer spectra."""
        total = self.given.unit[:, None] * self.model.broad
        total += weighted_sum(self.values[:, ROUGH], spectra.skirts)
        residuals = huber(spectra.density / total, self.variances)[0] * (spectra.counts > 0)
        weighted = (residuals / (BINS_PER_FREEDOM * self.variances)).astype(np.float32)
        score = scoring.times(self.slopes, weighted) - self.values * _precisions(
            self.ripple, self.given
        )
        shrinking = self.segments / np.maximum(spectra.segments, 0.1)
        covariance = self.covariance * shrinking[:, None, None]
        return Step.take(self.values, scoring.times(self.covariance, score), covariance, _BOUNDED)

    def misfit(self, spectra: Spectra) -> Floats:
        return misfit(self.ratios(spectra), self.variances)

    def ratios(self, spectra: Spectra) -> Floats:
        return spectra.density / (self.given.unit[:, None] * self.model.total)


def fit_spectrum(spectra: Spectra, given: Conditions, last: SpectrumFit | None) -> SpectrumFit:
    """From the last fit, if there is one. Where the band is not plain, other starts compete."""
    count, density = len(given.unit), spectra.density / given.unit[:, None]
    present, ripple = np.zeros((count, 2), bool), np.tile(_FIRST_RIPPLE, (count, 1))
    if last is None:
        start = _start(density, spectra, _flat_floor(density, spectra))
    else:
        shares = last.model.neighbours / last.model.total[:, None] * (spectra.counts > 0)[:, None]
        present, start = last.present & (shares.max(axis=2) > _NEIGHBOUR_SHARE), last.values.copy()
        start[:, _LOG_POWERS] += np.log(last.given.unit / given.unit)[:, None]
        start[:, FLOOR] *= last.given.unit / given.unit
        ripple = np.maximum(last.ripple, ripple / 10)
    fit = _with_neighbours(_optimise(spectra, given, start, present, ripple), spectra)
    is_odd = fit.present.any(axis=1) | (fit.ripple > _MOST_RIPPLE / 2).any(axis=1)
    if len(rows := np.flatnonzero(is_odd | (fit.misfit(spectra) > FAIR_MISFIT))):
        spectra, given, density = spectra[rows], given[rows], density[rows]
        start = _start(density, spectra, _uneven_floor(density, spectra))
        ripple = np.tile([_FIRST_RIPPLE[0], _MOST_RIPPLE[1] / 4], (len(rows), 1))
        other = _optimise(spectra, given, start, np.zeros((len(rows), 2), bool), ripple)
        other = _with_neighbours(other, spectra)
        better = other.cost < fit.cost[rows]
        fit[rows[better]] = other[better]
    return fit


def _flat_floor(density: Floats, spectra: Spectra) -> Floats:
    """Parameters that have only a floor, at the lowest fifth of the bins."""
    values, seen = np.zeros((len(density), PARAMETERS)), spectra.counts > 0
    ranked = np.sort(np.where(seen, density / np.maximum(spectra.floor, 1e-9), np.inf))
    low = ranked[np.arange(len(seen)), seen.sum(axis=1) // 5]
    values[:, FLOOR] = np.nan_to_num(low, posinf=0) / 2
    return values


def _uneven_floor(density: Floats, spectra: Spectra) -> Floats:
    """Parameters that have only a floor, which follows all but the peak."""
    values, basis = np.zeros((len(density), PARAMETERS)), np.vstack([np.ones(len(BINS)), BASES[1]])
    weighted = basis * ((spectra.counts > 0) & (abs(BINS) > 3 * NEAR // 2))[:, None]
    logs = np.log(density / np.maximum(spectra.floor, 1e-9) + 1e-12)
    stiffness = np.diag(np.r_[1e-9, 4 / _TAPER[-len(BASES[1]) :]])
    terms = scoring.times(
        np.linalg.inv(weighted @ basis.T + stiffness), scoring.times(weighted, logs)
    )
    values[:, FLOOR], values[:, RIPPLES[1]] = np.exp(terms[:, 0]) * 0.7, terms[:, 1:]
    return values


def _start(density: Floats, spectra: Spectra, values: Floats) -> Floats:
    """Add a mode to a floor: its D from the near skirts, and its power from the peak."""
    seen = spectra.counts > 0
    floor = values[:, FLOOR, None] * spectra.floor * np.exp(values[:, RIPPLES[1]] @ BASES[1])
    above = np.maximum(density - floor, density / 5) * seen
    skirts, peak = (abs(BINS) >= NEAR // 2) & (abs(BINS) <= 2 * NEAR), abs(BINS) <= 2 * NEAR
    diffusion = above @ (skirts * (np.pi * OFFSETS) ** 2) / np.maximum(seen @ skirts.astype(int), 1)
    values[:, LOG_DIFFUSION] = np.log(diffusion + 1e-17)
    values[:, LOG_POWER] = np.log(above @ peak / SEGMENT + 1e-4)
    return values


def _with_neighbours(fit: SpectrumFit, spectra: Spectra) -> SpectrumFit:
    """Try a resonance for each peak that the fit lacks, or that it has bent its floor to."""
    rows = np.arange(len(fit.cost))
    for _ in NEIGHBOURS:
        tried, values, present = _new_neighbours(fit[rows], spectra[rows])
        if not len(rows := rows[tried]):
            break
        ripple = np.minimum(fit.ripple[rows], _FIRST_RIPPLE)
        other = _optimise(spectra[rows], fit.given[rows], values, present, ripple)
        better = other.cost < fit.cost[rows]
        fit[rows[better]], rows = other[better], rows[better]
    return fit


def _new_neighbours(fit: SpectrumFit, spectra: Spectra) -> tuple[Integers, Floats, Flags]:
    """The fits with such a peak, and starts that have the tallest one as a resonance."""
    floor = fit.model.floor
    # A peak of the floor counts where the floor rules, and falls away on both sides.
    valleys = np.maximum(*(np.roll(floor, side * 2 * NEAR, axis=1) for side in (-1, 1)))
    is_bent = (floor > _BENT_FLOOR * valleys) & (floor > fit.model.broad / 2)
    plain = fit.model.total - is_bent * (floor - valleys)
    ratios, deviations = excess(spectra.density / fit.given.unit[:, None] / plain, fit.variances)
    deviations *= (ratios > 1.5) & (_SIDES & ~fit.present[..., None]).any(axis=1)
    rows = np.flatnonzero(deviations.max(axis=1, initial=0) > _NEIGHBOUR_DEVIATIONS)
    values, present = fit.values[rows], fit.present[rows]
    for index, row in enumerate(rows):
        peak = deviations[row].argmax()
        side, surplus = int(BINS[peak] > 0), ratios[row, peak] * plain[row, peak]
        values[index, NEIGHBOURS[side]] = np.log(_PEAK * surplus), np.log(2 * _PEAK), OFFSETS[peak]
        values[index, _TERMS], present[index, side] = 0, True
    return rows, values, present


def _optimise(
    spectra: Spectra, given: Conditions, values: Floats, present: Flags, ripple: Floats
) -> SpectrumFit:
    fit, moves, lengths = _linearise(spectra, given, _confine(values), present, ripple)
    rows = np.arange(len(values))
    for count in range(_MOST_STEPS):
        ripple = _likeliest_ripple(fit.values[rows] + moves, fit.covariance[rows], fit.ripple[rows])
        has_moved = np.abs(np.log((ripple + 1e-4) / (fit.ripple[rows] + 1e-4))).max(axis=1) > 0.5
        if not (moving := (lengths > _SETTLED) | has_moved).any():
            break
        rows, moves = rows[moving], moves[moving]
        # Later steps are shorter, which ends the cycles that a poor model can fall into.
        values = fit.values[rows] + moves * min(1, 6 / (count + 1))
        fit[rows], moves, lengths = _linearise(
            spectra[rows], given[rows], values, present[rows], ripple[moving]
        )
    return fit


def _precisions(ripple: Floats, given: Conditions) -> Floats:
    """Of the prior of each parameter, whose mean is zero."""
    precisions = np.zeros((len(ripple), PARAMETERS))
    precisions[:, _TERMS] = 1 / (ripple @ _GROUPS * _TAPER)
    precisions[:, SLOPE] = (given.carrier / _SLOPE_DEVIATION) ** 2
    precisions[:, WANDER] = (2 * np.pi * np.hypot(_FLUTTER * given.carrier, 0.5 / SEGMENT)) ** -4
    return precisions


def _likeliest_ripple(values: Floats, covariance: Floats, ripple: Floats) -> Floats:
    """MacKay's update: the terms' sum of squares, over how many of them the data determine."""
    left = covariance.diagonal(axis1=1, axis2=2)[:, _TERMS] / (ripple @ _GROUPS * _TAPER)
    squares, determined = (each @ _GROUPS.T for each in (values[:, _TERMS] ** 2 / _TAPER, 1 - left))
    return np.asarray(np.clip(squares / (determined + 1e-9), _LEAST_RIPPLE, _MOST_RIPPLE))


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
    precisions = _precisions(ripple, given)
    information += precisions[..., None] * np.eye(PARAMETERS)
    score -= precisions * values

    longest = np.ones_like(values)
    longest[:, [CENTRE, NEIGHBOURS[0].stop - 1, NEIGHBOURS[1].stop - 1]] = _PEAK / 2
    longest[:, WANDER] = _PEAK**2 + values[:, WANDER]
    longest[:, FLOOR] = 3 * model.total.min(axis=1) + values[:, FLOOR]
    longest[:, SLOPE] = 3
    covariance = scoring.covariance(information, longest)
    moves = (
        scoring.project(values + scoring.times(covariance, score), covariance, _BOUNDED) - values
    )
    moves /= np.maximum(np.abs(moves / longest).max(axis=1, keepdims=True), 1)
    moves = _confine(values + moves) - values
    logs = np.log(np.maximum(spectra.density / (given.unit[:, None] * model.total), 1e-9))
    errors = np.where(logs < 2, np.expm1(np.minimum(logs, 2)) - logs, 6.4 * logs - 8.4)
    cost = np.linalg.vecdot(errors, 1 / scatter) / BINS_PER_FREEDOM + _NEIGHBOUR_COST * present.sum(
        axis=1
    )
    occam = np.log((precisions * covariance.diagonal(axis1=1, axis2=2))[:, _TERMS])
    cost += (np.vecdot(precisions, values**2) - occam.sum(axis=1)) / 2
    every = np.arange(len(values))
    parts = given[every], values.copy(), present.copy(), ripple.copy(), model, scatter
    fit = SpectrumFit(*parts, slopes.astype(np.float32), covariance, spectra.segments.copy(), cost)
    return fit, moves, (scoring.times(information, moves) * moves).sum(axis=1)
