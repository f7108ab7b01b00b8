"""The peaks of a spectrum that chance cannot explain: narrow lines, and resonances of any width."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from monitor.analysis.finder.survey import LOBE_BINS, Survey
from monitor.arrays import Floats

_LEAST_PROMINENCE = math.log(5)
"""A peak stands 7 dB above the valleys on both of its sides."""
_CHANCE_DEVIATIONS = 7.5
_BROADEST_HZ = 50.0
_BROADEST_SHARE_OF_FREQUENCY = (1 / 50, 1 / 5)
"""A half width past `_BROADEST_HZ`, held within these shares, is the shape of the noise."""
_REACH = 0.45
"""How far from a peak its valleys are sought, as a share of its frequency."""
_LOWEST_BIN = 2 * LOBE_BINS
_WINDOW_WIDTH_BINS = 2.0
_WINDOW_HALF_WIDTH_BINS = 0.55
_LEAKAGE = 1e-9


@dataclass(frozen=True)
class Peak:
    """`power` is the mean square above the floor; a damped mode's ν is −2π · `half_width_hz`."""

    frequency_hz: float
    half_width_hz: float
    power: float
    floor: float
    """The spectral density beside the peak."""

    def distance_hz(self, other: "Peak") -> float:
        return abs(self.frequency_hz - other.frequency_hz)


def narrow_lines(survey: Survey) -> list[Peak]:
    """The peaks, strongest first, that are little wider than the window makes any line."""
    density = _above_leakage(survey.density)
    beside = np.ones(6 * LOBE_BINS + 1, bool)
    beside[2 * LOBE_BINS + 1 : 4 * LOBE_BINS] = False
    floor = ndimage.median_filter(density, footprint=beside, mode="mirror")
    least = floor * max(2.0, (1 + 2.4 / math.sqrt(survey.averages)) ** 3)
    tops, _ = signal.find_peaks(density, height=least, distance=LOBE_BINS)
    lines = [
        _measured(survey, density, slice(top - LOBE_BINS, top + LOBE_BINS + 1), floor[top])
        for top in tops[tops >= _LOWEST_BIN]
    ]
    return sorted(lines, key=lambda line: -line.power)


def resonances(survey: Survey, without: list[Peak]) -> list[Peak]:
    """The peaks, strongest first, that are left once the lines `without` are cut out.

    The spectrum is smoothed ever more. A peak is taken at the first smoothing that shows it
    beyond doubt, so narrow neighbours stay apart and broad ones still rise out of the scatter.
    """
    density = _above_leakage(survey.density)
    for line in without:
        lobe = np.abs(survey.frequencies_hz - line.frequency_hz) <= LOBE_BINS * survey.resolution_hz
        density[lobe] = np.minimum(density[lobe], line.floor)
    found: list[Peak] = []
    for bins in (2**octave for octave in range(max(int(math.log2(len(density) / 16)), 1))):
        smooth = ndimage.uniform_filter1d(density, bins | 1, mode="mirror")
        averages = survey.averages * max(bins / _WINDOW_WIDTH_BINS, 1)
        least = max(_LEAST_PROMINENCE, _CHANCE_DEVIATIONS / math.sqrt(averages))
        level = np.log(np.maximum(smooth, density.min()))
        for top in signal.find_peaks(level, prominence=least)[0].tolist():
            if top < _LOWEST_BIN * max(bins // 2, 1):
                continue
            span, floor = _extent(level, top, least)
            if level[top] - floor < least:
                continue
            peak = _measured(survey, density, span, math.exp(floor))
            apart_hz = bins * survey.resolution_hz
            is_new = all(
                peak.distance_hz(other) > apart_hz + peak.half_width_hz + other.half_width_hz
                for other in found
            )
            low, high = (share * peak.frequency_hz for share in _BROADEST_SHARE_OF_FREQUENCY)
            if is_new and peak.half_width_hz < min(max(_BROADEST_HZ, low), high):
                found.append(peak)
    return sorted(found, key=lambda peak: -peak.power)


def _above_leakage(density: Floats) -> Floats:
    return density.clip(_LEAKAGE * density.max() + np.finfo(float).tiny)


def _extent(level: Floats, top: int, prominence: float) -> tuple[slice, float]:
    """The bins between the valleys on either side of a peak, and the level of the higher one."""
    reach = round(_REACH * top)
    ends = []
    for side in (level[top - reach : top + 1][::-1], level[top : top + reach + 1]):
        rises = (side > side[0]) | (side - np.minimum.accumulate(side) > prominence)
        ends.append(int(np.argmin(side[: np.argmax(rises) if rises.any() else None])))
    low, high = top - ends[0], top + ends[1]
    return slice(low, high + 1), float(max(level[low], level[high]))


def _measured(survey: Survey, density: Floats, span: slice, floor: float) -> Peak:
    """Half of a Lorentzian's power lies within its half width, and quartiles shrug off scatter."""
    total = np.cumsum(np.maximum(density[span] - floor, 0))
    upper_edges_hz = survey.frequencies_hz[span] + survey.resolution_hz / 2
    low, middle, high = np.interp(total[-1] * np.array([0.25, 0.5, 0.75]), total, upper_edges_hz)
    spread = ((high - low) / 2) ** 2 - (_WINDOW_HALF_WIDTH_BINS * survey.resolution_hz) ** 2
    power = total[-1] * survey.resolution_hz
    return Peak(float(middle), math.sqrt(max(spread, 0)), float(power), float(floor))
