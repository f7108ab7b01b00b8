"""What the spectrum shows at a glance: whether there is a peak, and what stands beside it."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Flags
from monitor.dsp.baseband import LAG
from monitor.dsp.window import BINS, SEGMENT, SEGMENTS_PER_FREEDOM
from monitor.identification.batch import Batch
from monitor.identification.lines import LOG_POWER, NEIGHBOURS
from monitor.identification.whittle import Spectra, SpectrumFit

_SMOOTHED_BINS = 5
_SMOOTHING = (np.abs(BINS[:, None] - BINS) <= _SMOOTHED_BINS // 2).astype(float)
_SMOOTHING /= _SMOOTHING.sum(axis=0)
_CENTRE = len(BINS) // 2
_SHOULDER = np.arange(round(0.25 * SEGMENT / LAG), round(0.9 * SEGMENT / LAG))
_LEAST_PROMINENCE = 1.7
_IN_REACH = 0.6 / LAG
"""The band, with its soft edges."""


def has_peak(spectra: Spectra) -> Flags:
    """Whether the tracked frequency stands over the valleys on both sides by more than chance."""
    smooth = np.where(spectra.usable, spectra.density @ _SMOOTHING, np.inf)
    below, above = (
        smooth[:, _CENTRE - _SHOULDER].min(axis=1),
        smooth[:, _CENTRE + _SHOULDER].min(axis=1),
    )
    # Where the filter leaves one side unseen, the other has to do.
    below, above = np.where(below < np.inf, below, above), np.where(above < np.inf, above, below)
    chance = np.exp(
        np.sqrt(SEGMENTS_PER_FREEDOM / _SMOOTHED_BINS / np.maximum(spectra.segments, 1))
    )
    peak = smooth[:, _CENTRE] / _LEAST_PROMINENCE
    return np.asarray(
        (peak > np.sqrt(below * above) * chance**4.5)
        & (peak > np.maximum(below, above) * chance**2)
    )


@dataclass
class Company(Batch):
    """What else is in the band."""

    second_peak: Flags
    mirrored: Flags
    """There are peaks at the same distance on both sides."""
    beating: Flags


def company(fit: SpectrumFit) -> Company:
    """Judge the fitted neighbours."""
    log_power, log_rate, offset = np.stack(
        [fit.values[:, side] for side in NEIGHBOURS], axis=2
    ).transpose(1, 0, 2)
    share = np.exp(log_power - fit.values[:, LOG_POWER, None])
    stands_out = (fit.neighbours / fit.total[:, None]).max(axis=2) > 0.5
    real = fit.present & stands_out & (share > 1e-3)
    inside = real & (np.abs(offset) < _IN_REACH)
    mirrored = np.abs(offset.sum(axis=1)) < 0.15 * np.ptp(offset, axis=1)
    mirrored &= real.all(axis=1) & inside.any(axis=1)
    # A beat needs two tones that stay coherent for longer than its period.
    beats = inside & (share > 0.05) & (np.exp(log_rate) < np.abs(offset))
    return Company(inside.any(axis=1), mirrored, beats.any(axis=1))
