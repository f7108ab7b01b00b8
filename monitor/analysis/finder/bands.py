"""A band for a peak: wide enough for its damping, and clear of its neighbours."""

import math
from collections.abc import Iterable

from monitor.analysis.finder.peaks import Peak
from monitor.analysis.finder.survey import Survey
from monitor.dsp.band import Band
from monitor.pipeline.plan import WARM_UP_CYCLES

_HALF_WIDTHS_WANTED = 12
"""This makes the width in Hz about twice |ν| in 1/s. Further out, real lines leave the model."""
_HALF_WIDTHS_NEEDED = 4
"""With fewer, |ν| nears π times the width, the most that a band can show."""
_USUAL_WIDTH_HZ = 60.0
_USUAL_SHARE_OF_FREQUENCY = (0.1, 0.4)
"""A narrow line gets room to drift, and to be more damped at another operating point."""
_WIDEST_SHARE_OF_FREQUENCY = 0.6
_SPARE = 1.15
"""A band is never so narrow that the record only just suffices."""
_NEGLIGIBLE = 0.01
"""A neighbour with less than this share of the peak's power may lie in its band."""


def least_width_hz(peak: Peak, survey: Survey) -> float:
    """The narrowest band that shows the peak's damping within the length of the record."""
    return max(_HALF_WIDTHS_NEEDED * peak.half_width_hz, _SPARE * WARM_UP_CYCLES / survey.seconds)


def least_seconds(peak: Peak, survey: Survey) -> float:
    """The shortest record that any band around the peak could be fitted to."""
    return _SPARE * WARM_UP_CYCLES / widest_width_hz(peak, survey)


def widest_width_hz(peak: Peak, survey: Survey) -> float:
    """The widest band around the peak that keeps its distance from 0 Hz and from Nyquist."""
    return min(peak.frequency_hz, 1.4 * (survey.sample_rate_hz / 2 - peak.frequency_hz))


def usual_width_hz(peak: Peak) -> float:
    """The width of the band of a narrow peak with no neighbours."""
    least, most = (share * peak.frequency_hz for share in _USUAL_SHARE_OF_FREQUENCY)
    return min(max(_USUAL_WIDTH_HZ, least), most)


def band_for(peak: Peak, neighbours: Iterable[Peak], survey: Survey) -> Band:
    """The band centred on the peak, with round edges."""
    usual_hz = usual_width_hz(peak)
    damping_hz = _HALF_WIDTHS_WANTED * peak.half_width_hz
    wanted_hz = max(usual_hz, min(damping_hz, _WIDEST_SHARE_OF_FREQUENCY * peak.frequency_hz))
    least_hz = least_width_hz(peak, survey)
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
    centre_hz = round(peak.frequency_hz, digits)
    return Band(round(centre_hz - half_hz, digits), round(centre_hz + half_hz, digits))
