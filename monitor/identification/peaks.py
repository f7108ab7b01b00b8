"""Whether a spectrum has a peak at its ridge, and what stands beside that peak."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Flags, Floats, Integers
from monitor.dsp.baseband import LAG
from monitor.dsp.batch import Batch
from monitor.dsp.segments import BINS, BINS_PER_FREEDOM, SEGMENT
from monitor.dsp.separation import NEAR
from monitor.dsp.window import Spectra
from monitor.identification.background import Line
from monitor.identification.spectral_model import LOG_POWER, NEIGHBOURS
from monitor.identification.whittle import SpectrumFit

SOFT_EDGE = 0.6 / LAG
"""How far the band reaches from the mode, with the equaliser's roll-off."""

_SMOOTHING = (np.abs(BINS[:, None] - BINS) <= NEAR).astype(float)
_CENTRE = len(BINS) // 2
_SKIRT = np.arange(NEAR, round(0.9 * SEGMENT / LAG), NEAR // 2)

_LEAST_PROMINENCE = 1.4
_OVER_BOTH_DEVIATIONS, _OVER_EACH_DEVIATIONS = 5.0, 2.0
"""A peak stands this factor over its valleys, and so far above chance: over their geometric mean,
and over the higher of them."""

_TALLER_PEAK = 3.0
"""A valley ends where the spectrum climbs to this multiple of the peak."""

_LOPSIDED = 2.0
"""Coloured forcing and the mirror pole lean the skirts by far less than this factor."""

_LEAST_NEIGHBOUR_POWER, _LEAST_BEAT_POWER = 1e-3, 0.05
"""As shares of the mode's power: what counts as a peak, and what makes a beat."""

_MIRROR_TOLERANCE = 0.15
"""Side bands lie evenly about their carrier, to within this share of their distance."""


def has_peak(spectra: Spectra) -> Flags:
    """Whether the ridge stands over the valleys on both sides by more than chance."""
    counts = spectra.counts @ _SMOOTHING
    heights = spectra.counts * spectra.density / np.maximum(spectra.floor, 1e-9)
    smooth = heights @ _SMOOTHING / np.maximum(counts, 1e-3)
    seen = counts > NEAR * spectra.segments[:, None]
    below, above = (_valley(smooth, seen, _CENTRE + side * _SKIRT) for side in (-1, 1))
    chance = np.exp(np.sqrt(BINS_PER_FREEDOM / np.maximum(counts[:, _CENTRE], 1)))
    peak = smooth[:, _CENTRE] / _LEAST_PROMINENCE
    return np.asarray(
        (peak > np.sqrt(below * above) * chance**_OVER_BOTH_DEVIATIONS)
        & (peak > np.maximum(below, above) * chance**_OVER_EACH_DEVIATIONS)
    )


def is_lopsided(spectra: Spectra) -> Flags:
    """Whether one skirt of the peak holds far more power than the other, within the band."""
    bins = np.arange(NEAR, SEGMENT // (2 * LAG))
    below, above = (spectra.density[:, _CENTRE + side * bins].sum(axis=1) for side in (-1, 1))
    return np.asarray(np.maximum(below, above) > _LOPSIDED * np.minimum(below, above))


def _valley(smooth: Floats, seen: Flags, bins: Integers) -> Floats:
    """The lowest density along some bins, short of any much taller peak: a point on the flank of
    such a peak is no peak itself."""
    heights, peak = smooth[:, bins], smooth[:, _CENTRE, None]
    within = seen[:, bins] & (np.maximum.accumulate(heights, axis=1) < _TALLER_PEAK * peak)
    return np.asarray(np.where(within, heights, peak).min(axis=1))


@dataclass
class OtherPeaks(Batch):
    """What the band holds beside the mode's own peak."""

    second_peak: Flags
    mirrored: Flags
    """There are peaks at the same distance on both sides."""
    beating: Flags
    """One of them is a narrow line, and strong enough to beat with the mode."""


def neighbours_of(fit: SpectrumFit) -> tuple[Floats, Floats, Floats]:
    """Each fitted neighbour's share of the mode's power, or 0; its decay rate; and its offset."""
    log_power, log_rate, offset = np.stack([fit.values[:, side].T for side in NEIGHBOURS], axis=2)
    stands_out = (fit.model.neighbours / fit.model.total[:, None]).max(axis=2) > 0.5
    share = np.exp(log_power - fit.values[:, LOG_POWER, None]) * (fit.present & stands_out)
    return share, np.exp(log_rate), offset


def other_peaks(fit: SpectrumFit, ridge: Floats, lines: list[tuple[Line, ...]]) -> OtherPeaks:
    """Judge the fitted neighbours, and the masked lines that are not known to be machinery."""
    shares, _, offsets = neighbours_of(fit)
    found = OtherPeaks(*np.zeros((3, len(shares)), bool))
    for row, (own, power) in enumerate(zip(lines, fit.power.tolist(), strict=True)):
        broad = offsets[row, shares[row] > _LEAST_NEIGHBOUR_POWER].tolist()
        narrow = {x.frequency - ridge[row]: x.power / power for x in own if not x.is_known}
        places = broad + [at for at, share in narrow.items() if share > _LEAST_NEIGHBOUR_POWER]
        inside = [at for at in places if abs(at) < SOFT_EDGE]
        found.second_peak[row] = any(at in broad for at in inside)
        found.beating[row] = any(narrow.get(at, 0) > _LEAST_BEAT_POWER for at in inside)
        found.mirrored[row] = any(
            abs(at + other) < _MIRROR_TOLERANCE * abs(at - other)
            for at in inside
            for other in places
        )
    return found
