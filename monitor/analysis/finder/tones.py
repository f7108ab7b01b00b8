"""Which peaks of a recording a machine drives, by the pipeline's own tone test."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from monitor.analysis.finder import bands
from monitor.analysis.finder.lines import Envelopes
from monitor.analysis.finder.peaks import Peak
from monitor.analysis.finder.survey import Survey
from monitor.arrays import Complexes
from monitor.dsp.baseband import LAG
from monitor.dsp.tones.peeling import peel
from monitor.dsp.tones.search import SPAN, Scale, periodograms
from monitor.dsp.tones.verdict import CLEAR_LINE

_STRETCH, _MOST_STRETCHES = 2 * SPAN, 6
"""A machine may change its speed now and then, so some stretches are tested apart."""

_HUNTING = 0.04
"""A machine under control strays by this share of its speed."""

_HUNTING_UNREST = 1e3
"""It then wanders so many times as much as a power grid."""

_TONE_ODDS = 1.5
"""A bare line that strays further than a limit cycle does needs as much to pass for a mode."""

_RESONANCE_HEIGHT = 2.5
"""What is left without the tones is a resonance, if it stands so high over the band."""


@dataclass(frozen=True)
class _Stretch:
    odds: float | None
    """Of the line at the peak, if there is one."""
    height: float
    """Of what the lines leave at the peak, over the band."""


def is_tone(line: Peak, rivals: Iterable[Peak], survey: Survey, envelopes: Envelopes) -> bool:
    """Whether a narrow line is mostly a tone. Nearer to a stronger rival, it is not sought."""
    apart_hz = (line.distance_hz(other) / 2 for other in rivals if other.power > line.power)
    reach_hz = min([_HUNTING * line.frequency_hz, 8 * line.half_width_hz, *apart_hz])
    return _hold_a_tone(_stretches(line, reach_hz, survey, envelopes), _TONE_ODDS)


def is_smeared_tone(peak: Peak, survey: Survey, envelopes: Envelopes) -> bool:
    """Whether a peak is only the trace of a tone whose frequency strays, with no mode under it."""
    reach_hz = _HUNTING * peak.frequency_hz
    if peak.half_width_hz > reach_hz:
        return False
    stretches = _stretches(peak, reach_hz + peak.half_width_hz, survey, envelopes, _HUNTING_UNREST)
    is_bare = np.median([each.height for each in stretches]) < _RESONANCE_HEIGHT
    least_odds = _TONE_ODDS if keeps_frequency(peak, survey) else -_TONE_ODDS
    return bool(is_bare) and _hold_a_tone(stretches, least_odds)


def keeps_frequency(peak: Peak, survey: Survey) -> bool:
    return peak.half_width_hz < survey.resolution_hz / 2


def _hold_a_tone(stretches: list[_Stretch], least_odds: float) -> bool:
    found = [each.odds for each in stretches if each.odds is not None]
    return 3 * len(found) >= len(stretches) and bool(np.median(found) > least_odds)


def _stretches(
    peak: Peak, reach_hz: float, survey: Survey, envelopes: Envelopes, unrest: float = 1.0
) -> list[_Stretch]:
    width_hz = max(bands.usual_width_hz(peak), bands.least_width_hz(peak, survey))
    envelope, scale = envelopes.around(peak, min(width_hz, bands.widest_width_hz(peak, survey)))
    # A line that keeps its frequency is tested in one piece, which shows the faintest diffusion.
    is_steady = unrest == 1 and keeps_frequency(peak, survey)
    scale = replace(scale, unrest=unrest)
    parts = np.array_split(envelope, 1 if is_steady else max(len(envelope) // _STRETCH, 1))
    reach, core = (
        max(each_hz, 2 * survey.resolution_hz) / scale.rate_hz
        for each_hz in (reach_hz, 2 * peak.half_width_hz)
    )
    step = math.ceil(len(parts) / _MOST_STRETCHES)
    return [_tested(part, scale, reach, core, sweeps=not is_steady) for part in parts[::step]]


def _tested(rest: Complexes, scale: Scale, reach: float, core: float, *, sweeps: bool) -> _Stretch:
    if len(rest) < SPAN // 2:
        return _Stretch(None, math.inf)
    lines = peel(rest, scale, min(len(rest), SPAN if sweeps else 4 * SPAN), sweeps=sweeps)
    power, offsets = periodograms(rest), np.abs(np.fft.fftfreq(len(rest)))
    band = np.median(power[offsets < 0.5 / LAG]) / math.log(2)
    height = float(power[offsets <= core].mean() / (band + 1e-30))
    for line, waveform in lines:
        if abs(line.frequency) < reach:
            rest[line.span] += waveform
            odds = line.test(rest[None], scale)
            # A chance swell of a mode may speak against a tone, but not for one.
            if odds.line[0] > CLEAR_LINE or odds.tone[0] < 0:
                return _Stretch(float(odds.tone[0]), height)
            break
    return _Stretch(None, height)
