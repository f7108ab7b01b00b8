"""The filter that divides the background out, and undoes what the band does to the envelope.

A plain band-pass cuts off the mode's skirts and lets noise in, which biases the envelope's
increments at every lag. The equaliser shapes each segment so that samples one lag apart have the
spectrum that point samples of the mode alone would have:

    gain² = roll-off × (that spectrum, aliases and all) / (all that the band holds)

The roll-off is a raised cosine, whose aliases sum to one. A masked cell says nothing of the mode,
so noise of the expected density takes its place (imputation; Rubin, 1987).
"""

from functools import cache

import numpy as np

from monitor.arrays import Complexes, Floats
from monitor.dsp.baseband import LAG
from monitor.dsp.segments import HOP, IN_BAND, LEAD, OFFSETS, Segments
from monitor.dsp.separation import Separation
from monitor.dsp.window import shifted
from monitor.identification.spectral_model import (
    CENTRE,
    LOG_DIFFUSION,
    ROUGH,
    SLOPE,
    colouring,
)
from monitor.identification.whittle import SpectrumFit

_ROLL_OFF = 0.2
"""Width of the band's soft edges, in band widths."""

_GUSTY_FLOOR = 0.03
"""From this share of the mode's peak, a gust of the floor would pass for a burst of the mode."""

_HIGHEST_RATIO, _STEADY_BINS = 30.0, 5.0
"""No cell counts for more than the first. A steady floor has the weight of the second."""

_NOISE_SEGMENTS = 61
"""The imputed noise repeats after so many segments. It is fixed, so that results repeat too."""


def plain_gains(centre: Floats) -> Floats:
    """An ordinary band-pass about each centre, at `OFFSETS`."""
    beyond = (np.abs(OFFSETS - centre[:, None]) * LAG - 0.5) / _ROLL_OFF
    return np.asarray(np.cos(np.pi / 2 * np.clip(beyond + 0.5, 0, 1)))


def equalising_gains(fit: SpectrumFit) -> Floats:
    """The gains at `OFFSETS` from the ridge, but for the skirts of masked lines."""
    centre = fit.values[:, CENTRE]
    rate = np.clip(fit.given.shape.relaxation * fit.decay / 2, 1e-3, 2 / LAG)[:, None]
    angle = 2 * np.pi * (OFFSETS - centre[:, None])
    memory = np.exp(-rate * LAG)
    sampled = LAG * (1 - memory**2) / (2 * rate)
    sampled = sampled / ((1 - memory) ** 2 + 4 * memory * np.sin(angle * LAG / 2) ** 2)
    unsampled = colouring(centre, fit.values[:, SLOPE], fit.given.carrier)[0] / (angle**2 + rate**2)
    # On a limit cycle, the noise competes with the amplitude's own fluctuations, not with the peak.
    rest = (fit.model.floor + fit.model.neighbours.sum(axis=1)) * fit.given.unit[:, None]
    of_amplitude = 1 / (fit.model.gain + rest / (4 * fit.diffusion[:, None] * unsampled))
    firmness = np.clip(fit.given.shape.relaxation / 4 - 1, 0, 1)[:, None]
    share = (fit.model.mode / fit.model.broad) ** (1 - firmness) * of_amplitude**firmness
    return np.asarray(plain_gains(centre) * np.sqrt(sampled / unsampled * share))


def equalised(
    segments: Segments, parts: Separation, fit: SpectrumFit, gains: Floats, first: int
) -> Complexes:
    """The transforms of the mode alone. `first` is the number of the first segment."""
    transforms = segments.transforms
    if len(rows := np.flatnonzero(parts.masked.any(axis=(1, 2)))):
        broad = in_each_segment(fit.model.broad * fit.given.unit[:, None], parts)[rows] + 1e-35
        skirts = line_skirts(fit, parts)[rows]
        noise = _noise().take(first + np.arange(transforms.shape[1]), axis=0, mode="wrap")
        transforms = transforms.copy()
        transforms[rows] = np.where(
            parts.masked[rows],
            noise * np.sqrt(broad * parts.shares[rows, :, None]),
            transforms[rows] * np.sqrt(broad / (broad + skirts)),
        )
    gains = in_each_segment(gains, parts)
    if len(rows := np.flatnonzero(fit.floor * fit.decay**2 > _GUSTY_FLOOR * 4 * fit.diffusion)):
        gains[rows] *= _against_gusts(fit[rows], parts[rows])
    return np.asarray(transforms * gains)


def _against_gusts(fit: SpectrumFit, parts: Separation) -> Floats:
    """The further gain of each cell, for a floor whose level changes from segment to segment."""
    broad = in_each_segment(fit.model.broad * fit.given.unit[:, None], parts) + np.float32(1e-35)
    shares = in_each_segment(fit.model.floor / fit.model.broad, parts)
    weights = shares**2 * (IN_BAND & ~parts.masked)
    ratios = np.minimum(parts.power, _HIGHEST_RATIO * broad) / broad
    level = 1 + np.vecdot(weights, ratios - 1) / (np.vecdot(weights, shares) + _STEADY_BINS)
    return np.asarray((1 + shares * (np.maximum(level, 0.1)[..., None] - 1)) ** -0.5)


def line_skirts(fit: SpectrumFit, parts: Separation) -> Floats:
    """The fitted skirts of the masked lines, in each cell."""
    roughness = fit.values[:, None, ROUGH, None].astype(np.float32)
    return np.asarray((roughness * parts.skirts).sum(axis=2))


def in_each_segment(values: Floats, parts: Separation) -> Floats:
    """From a value for each bin from the ridge, to one for each cell of the band."""
    values = np.broadcast_to(values[:, None].astype(np.float32), parts.power.shape)
    return shifted(values, -parts.path)


def power_gain(fit: SpectrumFit, gains: Floats) -> Floats:
    """What the equaliser does to E[A²].

    It is exact for the fluctuations, but scales a limit cycle's carrier by its gain at the centre.
    That leaves ν and D as they are, and has to be taken out of κ.
    """
    at_centre = (gains**2 * fit.model.gain)[np.arange(len(gains)), fit.model.mode.argmax(axis=1)]
    fluctuating = np.minimum(2 / fit.given.shape.relaxation, 1)
    return np.asarray(fluctuating + (1 - fluctuating) * at_centre)


def masked_share(fit: SpectrumFit, counts: Floats) -> Floats:
    """How much of the mode's power lies in masked cells."""
    seen = np.minimum(counts / np.maximum(fit.segments, 1e-3)[:, None], 1)
    near = fit.model.mode * plain_gains(fit.values[:, CENTRE])
    return np.asarray(np.vecdot(near, 1 - seen) / near.sum(axis=1))


def diffusion_slopes(fit: SpectrumFit, counts: Floats) -> Floats:
    """The derivatives of ln(D / the equalised power) by the spectrum's parameters.

    The histogram gives ν/D as about −2 over that power. Without a background the equaliser does
    not depend on the fit, and only D counts. With one, an error in the fit reaches ν both ways.
    """
    model = fit.model
    weights = model.mode * plain_gains(fit.values[:, CENTRE]) ** 2
    weights /= weights.sum(axis=1, keepdims=True)
    seen = np.minimum(counts / np.maximum(fit.segments, 1e-3)[:, None], 1)
    of_mode = fit.slopes[:, : SLOPE + 1] * (model.total / (model.mode * model.gain))[:, None]
    slopes = np.vecdot(fit.slopes, (weights * seen)[:, None])
    slopes[:, :SLOPE] -= np.vecdot(of_mode[:, :SLOPE], weights[:, None])
    slopes[:, LOG_DIFFUSION] += 1
    return np.asarray(slopes)


@cache
def _noise() -> Complexes:
    draws = np.random.default_rng(0).standard_normal((_NOISE_SEGMENTS * HOP, 2)) / np.sqrt(2)
    envelope = np.resize(draws.view(complex), LEAD + (_NOISE_SEGMENTS + 1) * HOP)
    return np.asarray(Segments.of(envelope[None].astype(np.complex64)).transforms[0])
