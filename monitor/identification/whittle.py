"""Whittle's fit of `lines` to the window's spectrum. It gives D, the floor and the neighbours.

Each bin of a mean periodogram P is taken for an independent gamma variable about the model S, so
that the log-likelihood is −n Σ (ln S + P/S), for n independent segments. Fisher scoring climbs it,
with the score n Σ (P/S − 1) ∂ln S and the information n Σ ∂ln S ∂ln Sᵀ.
"""

from dataclasses import dataclass, replace

import numpy as np

from monitor.arrays import Flags, Floats, Integers
from monitor.dsp.baseband import LAG
from monitor.dsp.window import BINS, IN_BAND, OFFSETS, SEGMENT, SEGMENTS_PER_FREEDOM
from monitor.identification import scoring
from monitor.identification.batch import Batch
from monitor.identification.lines import (
    CENTRE,
    FLOOR,
    LOG_DIFFUSION,
    LOG_POWER,
    NEIGHBOURS,
    PARAMETERS,
    SLOPE,
    WANDER,
    lines,
)
from monitor.identification.scoring import Step
from monitor.identification.spectra import Spectra, huber
from monitor.identification.stationary import Shape

_BIN = 1 / SEGMENT
FAIR_MISFIT = 1.5
"""Chance alone takes a misfit this high."""

FARTHEST_CENTRE = 2 * _BIN
"""The line stays this near to the tracked peak."""

SOFT_EDGE = 0.6 / LAG
"""How far the band reaches from the line, with the equaliser's roll-off."""

_BOUNDED = (FLOOR, WANDER)
_LOG_POWERS = [LOG_DIFFUSION, LOG_POWER, *(side.start for side in NEIGHBOURS)]
_MOST_STEPS = 16
_SETTLED = 0.25
"""A step is small enough when its squared length, in standard deviations, is under this."""

_CLEARLY_BETTER = 0.8
"""One fit replaces another if its misfit is under this share of the other's."""

_NEIGHBOUR_DEVIATIONS = 4.5
_NEIGHBOUR_SHARE = 0.3
"""A neighbour is added for a surplus of so many deviations. It is kept while it makes this share of
the density somewhere."""

_NEAR = np.abs(OFFSETS) <= SOFT_EDGE
_NEAREST_NEIGHBOUR = 3 * _BIN
_SIDES = np.array([OFFSETS <= -_NEAREST_NEIGHBOUR, OFFSETS >= _NEAREST_NEIGHBOUR])
_LOWEST, _HIGHEST = np.array(
    [
        (-40, 1), (-5, 2), (-FARTHEST_CENTRE, FARTHEST_CENTRE), (0, 0.1), (-12, 12), (0, np.inf),
        (-30, 30), (-8, -1), (-0.4, -_NEAREST_NEIGHBOUR),
        (-30, 30), (-8, -1), (_NEAREST_NEIGHBOUR, 0.4),
    ]
).T  # fmt: skip


@dataclass
class SpectrumFit(Batch):
    """The model near its optimum. Densities and powers are in units of `unit`."""

    unit: Floats
    shape: Shape
    values: Floats
    """Shaped (fits, `PARAMETERS`)."""
    present: Flags
    """Whether there is a neighbour below, and one above."""
    total: Floats
    neighbours: Floats
    """These two are as in `Lines`."""
    gradients: Floats
    """The score's derivatives by each bin's relative residual, shaped (fits, parameters, bins)."""
    covariance: Floats
    segments: Integers
    bins: Flags
    """Those that were fitted."""
    deviance: Floats
    """The misfit over them."""

    def step(self, spectra: Spectra) -> Step:
        """Toward newer spectra."""
        residuals = huber(spectra.density / (self.unit[:, None] * self.total), self.segments)[0]
        move = scoring.times(self.covariance, scoring.times(self.gradients, residuals))
        shrinking = self.segments / np.maximum(spectra.segments, 1)
        return Step.take(self.values, move, self.covariance * shrinking[:, None, None], _BOUNDED)

    def misfit(self, spectra: Spectra, bins: Flags) -> Floats:
        return spectra.misfit(self.unit[:, None] * self.total, bins)


def fit_spectrum(spectra: Spectra, shape: Shape) -> SpectrumFit:
    """From a cold start.

    The skirts beyond the band sharpen D and the floor, but a real combustor has much else out
    there. Where the model cannot explain it all, only the band itself is fitted.
    """
    fit = _fit_cold(spectra, shape)
    rows = np.flatnonzero(fit.deviance > FAIR_MISFIT)
    if len(rows):
        narrow = replace(spectra[rows], usable=spectra.usable[rows] & _NEAR)
        near_fit = _fit_cold(narrow, shape[rows])
        better = near_fit.deviance < _CLEARLY_BETTER * fit[rows].misfit(narrow, _NEAR)
        fit[rows[better]] = near_fit[better]
    return fit


def refit_spectrum(spectra: Spectra, shape: Shape, last: SpectrumFit) -> SpectrumFit:
    """From the last fit. A cold start takes over if that goes worse than before, or if the skirts
    that were left out have come to look usable."""
    is_narrow = np.asarray(~(last.bins & ~_NEAR).any(axis=1))
    same = replace(spectra, usable=spectra.usable & (_NEAR | ~is_narrow[:, None]))
    shares = last.neighbours / last.total[:, None] * same.usable[:, None]
    present = last.present & (shares.max(axis=2) > _NEIGHBOUR_SHARE)
    unit, start = _band_power(spectra), last.values.copy()
    start[:, _LOG_POWERS] += np.log(last.unit / unit)[:, None]
    start[:, FLOOR] *= last.unit / unit
    fit = _with_neighbours(_optimise(same, unit, shape, start, present), same)
    worse = fit.deviance > np.maximum(FAIR_MISFIT, last.deviance / _CLEARLY_BETTER)
    rows = np.flatnonzero(worse | is_narrow & (fit.misfit(spectra, spectra.usable) < FAIR_MISFIT))
    if len(rows):
        cold = fit_spectrum(spectra[rows], shape[rows])
        better = cold.deviance < np.maximum(fit.deviance[rows], FAIR_MISFIT)
        fit[rows[better]] = cold[better]
    return fit


def _band_power(spectra: Spectra) -> Floats:
    return np.asarray(spectra.density[:, IN_BAND].sum(axis=1) * _BIN)


def _fit_cold(spectra: Spectra, shape: Shape) -> SpectrumFit:
    unit = _band_power(spectra)
    start = _cold_start(spectra.density / unit[:, None], spectra.usable)
    fit = _optimise(spectra, unit, shape, start, np.zeros((len(unit), 2), bool))
    return _with_neighbours(fit, spectra)


def _with_neighbours(fit: SpectrumFit, spectra: Spectra) -> SpectrumFit:
    """Add the lines that the data demand."""
    for _ in NEIGHBOURS:
        rows, values, present = _new_neighbours(fit, spectra)
        if not len(rows):
            break
        fit[rows] = _optimise(spectra[rows], fit.unit[rows], fit.shape[rows], values, present)
    return fit


def _cold_start(density: Floats, usable: Flags) -> Floats:
    values = np.zeros((len(density), PARAMETERS))
    skirts = (np.abs(BINS) >= 3) & (np.abs(BINS) <= 10)
    diffusion = np.median(density[:, skirts] * (np.pi * OFFSETS[skirts]) ** 2, axis=1)
    values[:, LOG_DIFFUSION] = np.log(np.maximum(diffusion, 1e-17))
    values[:, FLOOR] = np.where(usable, density, np.inf).min(axis=1) / 2
    return values


def _new_neighbours(fit: SpectrumFit, spectra: Spectra) -> tuple[Integers, Floats, Flags]:
    """The fits with a peak that they lack, and starts that have the tallest such peak."""
    excess = spectra.excess(fit.unit[:, None] * fit.total)
    excess[:, 1:-1] = (excess[:, :-2] + 2 * excess[:, 1:-1] + excess[:, 2:]) / 3.3
    surplus = spectra.density / fit.unit[:, None] - fit.total
    excess *= (surplus > fit.total / 2) & (_SIDES & ~fit.present[..., None]).any(axis=1)
    rows = np.flatnonzero(excess.max(axis=1) > _NEIGHBOUR_DEVIATIONS)
    values, present = fit.values[rows], fit.present[rows]
    for index, row in enumerate(rows):
        peak = excess[row].argmax()
        side = int(OFFSETS[peak] > 0)
        power = 3 * _BIN * surplus[row, peak]
        values[index, NEIGHBOURS[side]] = np.log(power), np.log(2 * np.pi * _BIN), OFFSETS[peak]
        present[index, side] = True
    return rows, values, present


def _optimise(
    spectra: Spectra, unit: Floats, shape: Shape, values: Floats, present: Flags
) -> SpectrumFit:
    fit, moves, lengths = _linearise(spectra, unit, shape, _confine(values), present)
    rows = np.arange(len(unit))
    for count in range(_MOST_STEPS):
        moving = lengths > _SETTLED
        if not moving.any():
            break
        rows, moves = rows[moving], moves[moving]
        # Later steps are shorter, which ends the cycles that a poor model can fall into.
        values = fit.values[rows] + moves * min(1, 6 / (count + 1))
        fit[rows], moves, lengths = _linearise(
            spectra[rows], unit[rows], shape[rows], values, present[rows]
        )
    return fit


def _confine(values: Floats) -> Floats:
    values = np.clip(values, _LOWEST, _HIGHEST)
    values[:, LOG_DIFFUSION] = np.minimum(values[:, LOG_DIFFUSION], values[:, LOG_POWER] - 0.5)
    return values


def _linearise(
    spectra: Spectra, unit: Floats, shape: Shape, values: Floats, present: Flags
) -> tuple[SpectrumFit, Floats, Floats]:
    """The fit at `values`, the next move, and that move's squared length in deviations."""
    model = lines(values, present, shape, spectra.carrier)
    residuals, weights = huber(spectra.density / (unit[:, None] * model.total), spectra.segments)
    slopes = model.derivatives / model.total[:, None]
    gradients = (
        slopes * (spectra.usable * spectra.segments[:, None] / SEGMENTS_PER_FREEDOM)[:, None]
    )
    information = (gradients * weights[:, None]) @ slopes.transpose(0, 2, 1)

    longest = np.ones_like(values)
    longest[:, [CENTRE, NEIGHBOURS[0].stop - 1, NEIGHBOURS[1].stop - 1]] = 2 * _BIN
    longest[:, WANDER] = (2 * np.pi * _BIN) ** 2 + values[:, WANDER]
    longest[:, FLOOR] = 3 * model.total.min(axis=1)
    longest[:, SLOPE] = 3
    covariance = scoring.covariance(information, longest)
    free = values + scoring.times(covariance, scoring.times(gradients, residuals))
    moves = scoring.project(free, covariance, _BOUNDED) - values
    moves /= np.maximum(np.abs(moves / longest).max(axis=1, keepdims=True), 1)
    moves = _confine(values + moves) - values
    fit = SpectrumFit(
        unit.copy(),
        shape[np.arange(len(unit))],
        values.copy(),
        present.copy(),
        model.total,
        model.neighbours,
        gradients,
        covariance,
        spectra.segments.copy(),
        spectra.usable.copy(),
        spectra.misfit(unit[:, None] * model.total, spectra.usable),
    )
    return fit, moves, (scoring.times(information, moves) * moves).sum(axis=1)
