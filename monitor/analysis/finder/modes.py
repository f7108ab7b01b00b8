"""Which peaks of a channel get a band, and why the others do not."""

import math
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from scipy import fft

from monitor.analysis.finder import bands
from monitor.analysis.finder.candidates import Candidate, candidates
from monitor.analysis.finder.survey import Survey
from monitor.dsp.band import Band
from monitor.dsp.spectrum.excerpt import Excerpt
from monitor.dsp.spectrum.peaks import Peak

_MOST_MODES = 8
_DWARFS = 10.0
"""One peak dwarfs another if it has this many times its power."""
_BESIDE = 0.1
"""A line this near a resonance, as a share of the frequency, is judged in the resonance's band."""
_SKIRTS_SHOW = 20.0
"""A line's power, over that of its floor in a span as wide as its frequency. Above this, a limit
cycle with a half width of 10⁻⁴ of its frequency has skirts that stand clear 2 % away."""
_RUMBLE = 0.05
"""A peak with this half width over its frequency may be a hump of noise, and no mode."""
_FAINT, _CLEAR_HEIGHT = 2e-3, 30.0
"""Below this share of the main mode's power, only a resonance this far over its floor counts."""
_LOWEST_HZ, _LOWEST_SHARE_OF_RATE = 20.0, 0.01
"""Below both, a lesser peak comes from the flow or the supply: no combustor is that long."""


class Reason(StrEnum):
    """Why a peak gets no band. `{}` stands for the frequency of the peak that is the cause."""

    TOO_SHORT = "its band needs a longer recording"
    ORDER = "a steady tone on a shaft or mains order"
    BARE = "a line without the skirts of a mode"
    ONLY_LINES = "lines with no resonance. If one may be a limit cycle, give it a --band"
    BESIDE = "a line that is judged in the band of the resonance at {}"
    HARMONIC = "a harmonic of {}"
    CROWDED = "too near the peak at {} for a band of its own"
    TOO_LOW = "too low for an acoustic mode"
    TOO_HIGH = "too near the Nyquist frequency"
    FAINT = "faint"


@dataclass(frozen=True)
class LeftOut:
    """A peak that gets no band."""

    peak: Peak
    reason: Reason
    cause: Peak | None = None


def find_modes(
    survey: Survey, fundamentals_hz: tuple[float, ...] = ()
) -> tuple[dict[Candidate, Band], list[LeftOut]]:
    """The bands of one channel's peaks, and the peaks that are left out, each strongest first."""
    excerpt = Excerpt(survey.excerpt, survey.sample_rate_hz)
    peaks, orders = candidates(survey, excerpt, fundamentals_hz)
    left_out = [LeftOut(line, Reason.ORDER) for line in orders] + _too_few_cycles(survey, peaks)
    kept: list[Candidate] = []
    for peak in peaks:
        hum = [line for line in orders if peak.is_bare and _DWARFS * line.power > peak.power]
        if objection := (
            _as_harmonic(peak, [*kept, *hum], survey, excerpt)
            or _as_line(peak, peaks)
            or _as_minor(peak, kept, survey)
            or _as_cramped(peak, kept, survey)
        ):
            left_out.append(objection)
        else:
            kept.append(peak)
    # Several bare lines of like power, and nothing else, are far likelier to be tones than modes.
    if all(x.is_bare for x in kept) and any(_DWARFS * x.power > kept[0].power for x in kept[1:]):
        kept, left_out = [], left_out + [LeftOut(line, Reason.ONLY_LINES) for line in kept]
    # A line in a band is the band's own business, so a band avoids only the other peaks.
    lines = (Reason.ORDER, Reason.BARE, Reason.BESIDE)
    others = [each.peak for each in left_out if not (each.reason in lines or each.cause in orders)]
    modes = {peak: bands.band_for(peak, [*kept, *others], survey) for peak in kept}
    return modes, sorted(left_out, key=lambda each: -each.peak.power)


def _too_few_cycles(survey: Survey, peaks: list[Candidate]) -> list[LeftOut]:
    """A line that holds most of the power, but is too low for the survey's segments to show."""
    samples = survey.excerpt
    powers = np.abs(fft.rfft(samples * np.hanning(len(samples)))) ** 2
    top = int(powers.argmax())
    lobe = np.arange(len(powers))[top - 2 : top + 3]
    if top < 3 or 2 * powers[lobe].sum() <= powers.sum():
        return []
    hz = float(np.average(lobe, weights=powers[lobe])) * survey.sample_rate_hz / len(samples)
    line = Peak(hz, 0.0, float(samples.var()), 0.0)
    is_shown = any(line.distance_hz(peak) < survey.resolution_hz for peak in peaks)
    is_short = survey.seconds < bands.least_seconds(line)
    return [LeftOut(line, Reason.TOO_SHORT)] if is_short and not is_shown else []


def _as_harmonic(
    peak: Peak, fundamentals: list[Peak], survey: Survey, excerpt: Excerpt
) -> LeftOut | None:
    for other in fundamentals:
        spread_hz = 2 * max(peak.half_width_hz, other.half_width_hz, survey.resolution_hz)
        if excerpt.is_harmonic(peak.frequency_hz, other.frequency_hz, spread_hz):
            return LeftOut(peak, Reason.HARMONIC, other)
    return None


def _as_line(peak: Candidate, peaks: list[Candidate]) -> LeftOut | None:
    """A bare line may still be a limit cycle: if it dwarfs every mode, or if it is twice as
    strong as any and the floor could hide its skirts."""
    rivals = [other for other in peaks if not other.is_bare and _DWARFS * other.power > peak.power]
    would_show = peak.power > _SKIRTS_SHOW * peak.floor * peak.frequency_hz
    modes = (other for other in rivals if other.half_width_hz < _RUMBLE * other.frequency_hz)
    if peak.is_bare and any(would_show or 2 * other.power > peak.power for other in modes):
        return LeftOut(peak, Reason.BARE)
    for other in rivals if peak.is_line else ():
        if not other.is_line and peak.distance_hz(other) < _BESIDE * other.frequency_hz:
            return LeftOut(peak, Reason.BESIDE, other)
    return None


def _as_minor(peak: Candidate, kept: list[Candidate], survey: Survey) -> LeftOut | None:
    if not kept:
        return None
    height = peak.power / (math.pi * max(peak.half_width_hz, survey.resolution_hz))
    is_clear = not peak.is_line and height > _CLEAR_HEIGHT * peak.floor
    if len(kept) == _MOST_MODES or (peak.power < _FAINT * kept[0].power and not is_clear):
        return LeftOut(peak, Reason.FAINT)
    is_low = peak.frequency_hz < min(_LOWEST_HZ, _LOWEST_SHARE_OF_RATE * survey.sample_rate_hz)
    return LeftOut(peak, Reason.TOO_LOW) if is_low else None


def _as_cramped(peak: Peak, kept: list[Candidate], survey: Survey) -> LeftOut | None:
    needed_hz, widest_hz = bands.least_width_hz(peak, survey), bands.widest_width_hz(peak, survey)
    for other in kept:
        # Of two near equals each gets a band, unless that would hold the other's peak too.
        is_slight = _DWARFS * peak.power < other.power
        if peak.distance_hz(other) < (needed_hz if is_slight else needed_hz / 2):
            return LeftOut(peak, Reason.CROWDED, other)
    if needed_hz > widest_hz:
        return LeftOut(peak, Reason.TOO_HIGH if widest_hz < peak.frequency_hz else Reason.TOO_SHORT)
    return None
