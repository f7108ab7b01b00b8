"""What the spectrum shows at a glance: whether there is a peak, and what stands beside it."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Flags, Floats, Integers
from monitor.dsp.baseband import LAG
from monitor.dsp.window import BINS, SEGMENT, SEGMENTS_PER_FREEDOM
from monitor.identification.batch import Batch
from monitor.identification.lines import LOG_POWER, NEIGHBOURS
from monitor.identification.spectra import Spectra
from monitor.identification.whittle import SOFT_EDGE, SpectrumFit

_SMOOTHED_BINS = 5
_SMOOTHING = (np.abs(BINS[:, None] - BINS) <= _SMOOTHED_BINS // 2).astype(float)
_SMOOTHING /= _SMOOTHING.sum(axis=0)
_CENTRE = len(BINS) // 2
_SKIRT = np.arange(1, round(0.9 * SEGMENT / LAG))
_LEAST_PROMINENCE = 1.7
_OVER_BOTH_DEVIATIONS = 4.5
_OVER_EACH_DEVIATIONS = 2.0
"""A peak stands this factor over its valleys, and so far above chance: over their geometric mean,
and over the higher of them."""

_TALLER_PEAK = 3.0
"""A valley ends where the spectrum climbs to this multiple of the peak."""

_LOPSIDED = 2.0
"""Coloured forcing and the mirror pole lean the skirts by far less than this factor."""

_LEAST_NEIGHBOUR_POWER = 1e-3
_LEAST_BEAT_POWER = 0.05
"""As shares of the mode's power: a fitted line that counts as a peak, and one that makes a beat."""

_MIRROR_TOLERANCE = 0.15
"""Side bands lie evenly about their carrier, to within this share of their distance."""


def has_peak(spectra: Spectra) -> Flags:
    """Whether the tracked frequency stands over the valleys on both sides by more than chance."""
    smooth = spectra.density @ _SMOOTHING
    below, above = (_valley(smooth, spectra.usable, _CENTRE + side * _SKIRT) for side in (-1, 1))
    chance = np.exp(
        np.sqrt(SEGMENTS_PER_FREEDOM / _SMOOTHED_BINS / np.maximum(spectra.segments, 1))
    )
    peak = smooth[:, _CENTRE] / _LEAST_PROMINENCE
    return np.asarray(
        (peak > np.sqrt(below * above) * chance**_OVER_BOTH_DEVIATIONS)
        & (peak > np.maximum(below, above) * chance**_OVER_EACH_DEVIATIONS)
    )


def is_lopsided(spectra: Spectra) -> Flags:
    """Whether one skirt of the line holds far more power than the other, within the band."""
    bins = np.arange(_SMOOTHED_BINS // 2 + 1, SEGMENT // (2 * LAG))
    below, above = (spectra.density[:, _CENTRE + side * bins].sum(axis=1) for side in (-1, 1))
    return np.asarray(np.maximum(below, above) > _LOPSIDED * np.minimum(below, above))


def _valley(smooth: Floats, usable: Flags, bins: Integers) -> Floats:
    """The lowest density along some bins, short of any much taller peak: a point on the flank of
    such a peak is no peak itself."""
    heights, peak = smooth[:, bins], smooth[:, _CENTRE, None]
    within = usable[:, bins] & (np.maximum.accumulate(heights, axis=1) < _TALLER_PEAK * peak)
    return np.asarray(np.where(within, heights, peak).min(axis=1))


@dataclass
class OtherPeaks(Batch):
    """What the band holds beside the mode's own line."""

    second_peak: Flags
    mirrored: Flags
    """There are peaks at the same distance on both sides."""
    beating: Flags


def other_peaks(fit: SpectrumFit) -> OtherPeaks:
    """Judge the fitted neighbours."""
    log_power, log_rate, offset = np.stack(
        [fit.values[:, side] for side in NEIGHBOURS], axis=2
    ).transpose(1, 0, 2)
    share = np.exp(log_power - fit.values[:, LOG_POWER, None])
    stands_out = (fit.neighbours / fit.total[:, None]).max(axis=2) > 0.5
    real = fit.present & stands_out & (share > _LEAST_NEIGHBOUR_POWER)
    inside = real & (np.abs(offset) < SOFT_EDGE)
    mirrored = np.abs(offset.sum(axis=1)) < _MIRROR_TOLERANCE * np.ptp(offset, axis=1)
    mirrored &= real.all(axis=1) & inside.any(axis=1)
    # A beat needs two tones that stay coherent for longer than its period.
    beats = inside & (share > _LEAST_BEAT_POWER) & (np.exp(log_rate) < np.abs(offset))
    return OtherPeaks(inside.any(axis=1), mirrored, beats.any(axis=1))
