"""Which peaks of a channel are modes, and why the others are not."""

import math
from dataclasses import dataclass
from enum import StrEnum

from monitor.analysis.finder import bands
from monitor.analysis.finder.lines import Envelopes, is_at_mains
from monitor.analysis.finder.peaks import Peak, narrow_lines, resonances
from monitor.analysis.finder.survey import LOBE_BINS, Survey
from monitor.analysis.finder.tones import is_smeared_tone, is_tone
from monitor.dsp.band import Band
from monitor.dsp.tones.verdict import is_multiple

_MOST_MODES = 8
_LOUD = 10.0
"""A pure line with this many times the power of every resonance may be a very quiet limit cycle."""
_BROADBAND_WEIGHT = 0.01
"""So that one faint line in plain noise, with no resonance to compare it with, is still a tone."""
_FAINT = 2e-3
"""Share of the strongest mode's power below which only a clear resonance is worth a band."""
_CLEAR_HEIGHT = 30.0
"""Over the floor."""
_SLIGHT = 0.1
"""Share of a neighbour's power below which a peak gives way to it."""
_OVERWHELMING = 1e3
"""The pipeline takes tones out of a band, so it avoids only those this much stronger."""
_LOWEST_HZ, _LOWEST_SHARE_OF_RATE = 20.0, 0.01
"""A peak below both is most often the flow or the supply. It counts only if it is the strongest."""


class Reason(StrEnum):
    """Why a peak gets no band. `{}` stands for the frequency of the peak that is the cause."""

    TONE = "a steady tone"
    HARMONIC = "a harmonic of {} Hz"
    MASKED = "mostly a harmonic of {} Hz"
    CROWDED = "too near the peak at {} Hz for a band of its own"
    TOO_SHORT = "its band needs a longer recording"
    TOO_LOW = "too low for an acoustic mode"
    TOO_HIGH = "too near the Nyquist frequency"
    FAINT = "faint"


@dataclass(frozen=True)
class LeftOut:
    """A peak that gets no band."""

    peak: Peak
    reason: Reason
    cause: Peak | None = None


@dataclass(frozen=True)
class FoundMode:
    """A resonance and its band."""

    peak: Peak
    band: Band


def find_modes(
    survey: Survey, fundamentals_hz: tuple[float, ...] = ()
) -> tuple[list[FoundMode], list[LeftOut]]:
    """The modes of one channel and the peaks that are left out, each strongest first."""
    envelopes = Envelopes(survey)
    left_out = _tones_and_harmonics(survey, envelopes, fundamentals_hz)
    lines = [line.peak for line in left_out]
    peaks = resonances(survey, without=lines)
    kept: list[Peak] = []
    for peak in peaks:
        objection = (
            _as_driven(peak, kept, envelopes, Reason.MASKED)
            or _as_minor(peak, kept, survey, envelopes)
            or _as_smeared(peak, kept, survey, envelopes)
            or _as_cramped(peak, kept, left_out, survey)
        )
        if objection:
            left_out.append(objection)
        else:
            kept.append(peak)
    modes = []
    for peak in kept:
        obstacles = [
            item.peak
            for item in left_out
            if item.reason is not Reason.TONE or item.peak.power > _OVERWHELMING * peak.power
        ]
        modes.append(FoundMode(peak, bands.band_for(peak, kept + obstacles, survey)))
    return modes, sorted(left_out, key=lambda item: -item.peak.power)


def _tones_and_harmonics(
    survey: Survey, envelopes: Envelopes, fundamentals_hz: tuple[float, ...]
) -> list[LeftOut]:
    """The narrow lines that are no modes."""
    lines = narrow_lines(survey)
    tones = [line for line in lines if is_tone(line, lines, survey, envelopes)]
    hum = _hum(tones, envelopes, fundamentals_hz)
    pure = [line for line in tones if line not in hum]
    power = survey.density[2 * LOBE_BINS :].sum() * survey.resolution_hz
    broadband = power - sum(line.power for line in hum + pure)
    strongest = max((peak.power for peak in resonances(survey, without=hum + pure)), default=0)
    loud = _LOUD * (strongest + _BROADBAND_WEIGHT * broadband)
    left_out = [LeftOut(line, Reason.TONE) for line in hum]
    parents: list[Peak] = []
    for line in (line for line in lines if line not in hum):
        if harmonic := _as_driven(line, parents[:_MOST_MODES], envelopes, Reason.HARMONIC):
            left_out.append(harmonic)
        elif line in pure and line.power < loud:
            left_out.append(LeftOut(line, Reason.TONE))
        else:
            parents.append(line)
    return left_out


def _hum(tones: list[Peak], envelopes: Envelopes, fundamentals_hz: tuple[float, ...]) -> list[Peak]:
    """The tones that are believed however loud: the user's, the grid's, and its near harmonics."""
    mains = [line for line in tones if is_at_mains(line)]
    return [
        line
        for line in tones
        if line in mains
        or is_multiple(line.frequency_hz, fundamentals_hz)
        or any(line.power < _LOUD * hum.power and envelopes.is_harmonic(line, hum) for hum in mains)
    ]


def _as_driven(
    peak: Peak, parents: list[Peak], envelopes: Envelopes, reason: Reason
) -> LeftOut | None:
    parent = next((parent for parent in parents if envelopes.is_harmonic(peak, parent)), None)
    return LeftOut(peak, reason, parent) if parent else None


def _as_smeared(
    peak: Peak, kept: list[Peak], survey: Survey, envelopes: Envelopes
) -> LeftOut | None:
    """The strongest peak is spared: a loud enough line is kept, however pure."""
    is_smeared = kept and is_smeared_tone(peak, survey, envelopes)
    return LeftOut(peak, Reason.TONE) if is_smeared else None


def _as_minor(peak: Peak, kept: list[Peak], survey: Survey, envelopes: Envelopes) -> LeftOut | None:
    if len(kept) == _MOST_MODES:
        return LeftOut(peak, Reason.FAINT)
    if kept and peak.power < _FAINT * kept[0].power:
        height = peak.power / (math.pi * max(peak.half_width_hz, survey.resolution_hz))
        if height < _CLEAR_HEIGHT * peak.floor or not envelopes.is_noise_driven(peak):
            return LeftOut(peak, Reason.FAINT)
    if kept and peak.frequency_hz < min(_LOWEST_HZ, _LOWEST_SHARE_OF_RATE * survey.sample_rate_hz):
        return LeftOut(peak, Reason.TOO_LOW)
    return None


def _as_cramped(
    peak: Peak, kept: list[Peak], left_out: list[LeftOut], survey: Survey
) -> LeftOut | None:
    """Tones are no obstacle here: a mode under hum is still worth a band."""
    needed_hz = bands.least_width_hz(peak, survey)
    harmonics = [item.peak for item in left_out if item.reason is Reason.HARMONIC]
    for other in kept + [other for other in harmonics if other.power > _SLIGHT * peak.power]:
        # Of two near equals each gets a band, unless that would hold the other's peak too.
        is_slight = peak.power < _SLIGHT * other.power
        if peak.distance_hz(other) < (needed_hz if is_slight else needed_hz / 2):
            return LeftOut(peak, Reason.CROWDED, other)
    widest_hz = bands.widest_width_hz(peak, survey)
    if needed_hz > widest_hz:
        return LeftOut(peak, Reason.TOO_HIGH if widest_hz < peak.frequency_hz else Reason.TOO_SHORT)
    return None
