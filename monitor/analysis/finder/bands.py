"""A band for a peak: wide enough for its damping, and clear of its neighbours."""

import math
from collections.abc import Sequence

from monitor.analysis.finder.survey import Survey
from monitor.dsp.band import Band
from monitor.dsp.spectrum.peaks import Peak
from monitor.pipeline.plan import WARM_UP_CYCLES

_HALF_WIDTHS_WANTED = 12
"""This makes the width in Hz about twice |ν| in 1/s. Further out, real lines leave the model."""
_HALF_WIDTHS_NEEDED = 4
"""With fewer, |ν| nears π times the width, the most that a band can show."""
_LEAST_SHARE, _USUAL_SHARE, _WIDEST_SHARE = 0.1, 0.4, 0.6
"""Widths over the frequency. The usual one is Boujo and Noiray's: 60 Hz at 150 Hz."""
_CYCLES = 1.15 * WARM_UP_CYCLES
"""The record's length times a band's width. A band is never so narrow that it only just does."""
_NEGLIGIBLE = 0.01
"""A neighbour with less than this share of the peak's power may lie in its band."""


def least_width_hz(peak: Peak, survey: Survey) -> float:
    """The narrowest band that shows the peak's damping within the length of the record."""
    return max(_HALF_WIDTHS_NEEDED * peak.half_width_hz, _CYCLES / survey.seconds)


def widest_width_hz(peak: Peak, survey: Survey) -> float:
    """The widest band around the peak that keeps its distance from 0 Hz and from Nyquist."""
    return min(peak.frequency_hz, 1.4 * (survey.sample_rate_hz / 2 - peak.frequency_hz))


def least_seconds(peak: Peak) -> float:
    """The shortest record that any band around the peak could be fitted to."""
    return _CYCLES / peak.frequency_hz


def band_for(peak: Peak, neighbours: Sequence[Peak], survey: Survey) -> Band:
    """The band centred on the peak, with round edges. `neighbours` begin with the main mode.

    That mode sets the scale, since the spacing and the damping of a duct's modes go with it.
    """
    hz, least_hz = peak.frequency_hz, least_width_hz(peak, survey)
    usual_hz = max(_USUAL_SHARE * min(hz, neighbours[0].frequency_hz), _LEAST_SHARE * hz)
    wanted_hz = max(usual_hz, min(_HALF_WIDTHS_WANTED * peak.half_width_hz, _WIDEST_SHARE * hz))
    # The band ends halfway to each neighbour that matters, and that any band could leave out.
    distances_hz = [
        peak.distance_hz(other)
        for other in neighbours
        if other.power > _NEGLIGIBLE * peak.power and peak.distance_hz(other) > least_hz / 2
    ]
    width_hz = min(wanted_hz, widest_width_hz(peak, survey), *distances_hz)
    digits = -math.floor(math.log10(max(width_hz, least_hz) / 16))
    step_hz = 10.0**-digits
    half_hz = step_hz * max(round(width_hz / 2 / step_hz), math.ceil(least_hz / 2 / step_hz))
    centre_hz = round(hz, digits)
    return Band(round(centre_hz - half_hz, digits), round(centre_hz + half_hz, digits))
