"""The peaks of one channel, each joined with its skirts, and what kind of peak each is."""

import math
from dataclasses import dataclass

import numpy as np

from monitor.analysis.finder.survey import Survey
from monitor.dsp.spectrum.excerpt import Excerpt
from monitor.dsp.spectrum.peaks import NARROW, Peak, find_peaks, is_on_order

_MAINS_HZ = (50.0, 60.0)
_STEADY = 0.7
"""The deviation of a line's power over its mean is below this. That of a damped mode is 1."""
_WANDER = 0.005
"""How far a machine's line strays, as a share of its frequency."""


@dataclass(frozen=True)
class Candidate(Peak):
    """A resonance, or a line. One record cannot tell whether a line is a tone or a limit cycle."""

    is_line: bool
    """Whether its amplitude is steadier than noise alone could keep it."""
    is_bare: bool
    """Whether it is a line without the skirts that turbulence gives to every mode."""


def candidates(
    survey: Survey, excerpt: Excerpt, fundamentals_hz: tuple[float, ...]
) -> tuple[list[Candidate], list[Peak]]:
    """The peaks that may be modes, strongest first, and the lines on shaft or mains orders."""
    bin_hz = survey.resolution_hz
    (peaks,) = find_peaks(survey.density[None] * bin_hz, bin_hz, survey.averages)
    hum = [peak for peak in peaks if any(_is_at(peak, hz) for hz in _MAINS_HZ)]
    orders = [peak for peak in peaks if peak in hum or is_on_order(peak, fundamentals_hz)]
    families: list[list[Peak]] = []
    for peak in (peak for peak in peaks if peak not in orders):
        # A peak's skirts are a broader peak that holds it. A machine's speeds lie close together.
        reach_hz = max(peak.half_width_hz, NARROW * peak.frequency_hz)
        held = (each for each in families if min(map(peak.distance_hz, each)) < reach_hz)
        if (family := min(held, key=lambda each: peak.distance_hz(each[0]), default=None)) is None:
            families.append(family := [])
        family.append(peak)
    found = [_joined(family, survey, excerpt) for family in families]
    return sorted(found, key=lambda peak: -peak.power), orders


def _is_at(peak: Peak, frequency_hz: float) -> bool:
    return is_on_order(peak, [frequency_hz]) and round(peak.frequency_hz / frequency_hz) == 1


def _joined(family: list[Peak], survey: Survey, excerpt: Excerpt) -> Candidate:
    powers, bin_hz = [peak.power for peak in family], survey.resolution_hz
    widths_hz = [max(peak.half_width_hz, bin_hz / 8) for peak in family]
    heights = np.divide(powers, widths_hz)
    frequency_hz = float(np.average([peak.frequency_hz for peak in family], weights=heights))
    half_width_hz = math.exp(np.average(np.log(widths_hz), weights=powers))
    # A narrow filter keeps the noise off a faint line, and a wide one holds a line that wanders.
    narrow_hz = 2 * max(half_width_hz, bin_hz)
    is_line = family[0].is_narrow and any(
        _is_steady(excerpt, frequency_hz, spread_hz)
        for spread_hz in (narrow_hz, max(narrow_hz, _WANDER * frequency_hz))
    )
    # In a short record the taper spreads a line so far that it hides its own skirts.
    is_bare = is_line and max(*widths_hz, bin_hz) < NARROW * frequency_hz
    return Candidate(frequency_hz, half_width_hz, sum(powers), family[-1].floor, is_line, is_bare)


def _is_steady(excerpt: Excerpt, frequency_hz: float, spread_hz: float) -> bool:
    power = np.abs(excerpt.envelope(frequency_hz, spread_hz, 8 * spread_hz)) ** 2
    return bool(power.std() < _STEADY * power.mean())
