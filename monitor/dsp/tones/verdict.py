"""The lines of one envelope, each with a verdict. This is the tone test as a plain function."""

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from monitor.arrays import Complexes, Floats
from monitor.dsp.baseband import LAG
from monitor.dsp.tones.background import Background
from monitor.dsp.tones.line import SHORTEST, Line
from monitor.dsp.tones.peeling import peel
from monitor.dsp.tones.search import Candidate, Scale

MISLEADING_SHARE = 0.2
"""Of the band's power. A weaker line cannot make a damped mode read unstable."""

_AGES = (10, 20, 40, 80)
"""A line's age, in memories of a healthy mode (0.1 s). A tuple below has a value for each."""

# The thresholds on `Odds.tone`.
_POSSIBLE = (-3.0, -3.0, -1.5, 1.0)
"""Above this an alarm waits: at the first estimate, a tone on the peak can have odds of −2."""

_SUSPECT = 1.0
"""Above this no regime is given. Few limit cycles get there, and only in their first seconds."""

_REMOVE = (3.0, 3.0, 2.5, 1.0)
"""Above this a line is taken out. It falls, so that no doubt leaves a channel blind for long."""

PROVEN = 4.0
"""From here on, the mode under a line may be called stable."""

_SWITCHED_ON = 4.0
"""Added, for the doubt alone, if the line began with a step, as no instability does."""

_EXPECTED = 1.5
"""Added at a multiple of a shaft's or the mains' frequency, if the odds are for a tone anyway."""

# The thresholds on `Odds.line`.
_YOUNG_LINE = (3.0, 4.0, 9.0, 14.0)
_YOUNG_SHARE = 0.4
"""So plain and so strong a new line may raise a doubt, though it is not yet clear."""

CLEAR_LINE = 15.0
_ANY_LINE = 18.0
"""For a line that nothing has drawn attention to. A lightly damped mode has chance ones of 12."""

_SHORTLY = 8 * LAG
"""A line that starts so soon after the samples do has been there all along."""

_THROUGHOUT = 0.9
"""Of the span. A line that is neither clear nor there for so long is a mode's passing swell."""

_USUAL_LOUDNESS_DB, _ODDS_PER_DB = 24.0, 0.3
"""A line further than this above a resonance is likely to be that resonance's limit cycle."""

_LOUDEST, _LOUD_HANDICAP = 1e5, 2.5
"""A line so far over the band's noise is never taken out, and is doubted only on far better odds.
A Rijke tube's limit cycle is that loud, and so pure that it reaches odds of 1."""

_FORMER_MODE = 8.0
"""Taken off where the band's main line was surely a mode. A turn in a limit cycle's drift fits
neither hypothesis, and can favour either."""


class Kind(IntEnum):
    """What a line is, in rising order of certainty that a machine drives it."""

    MODE = 0
    LIKELY_MODE = 1
    """Too young for an alarm to rest on it."""
    SUSPECT = 2
    HUM = 3
    """A tone with no resonance beside it. A limit cycle under a noisy sensor looks the same."""
    TONE = 4
    PROVEN = 5


@dataclass(frozen=True)
class Circumstances:
    """What is known of a look, apart from its samples."""

    span: int
    """The line is sought in so many of the last samples."""
    is_new: bool = False
    """Something has just come into the band."""
    switched_on: bool = False
    """The line came by a step, or is what a tone or a flame has left behind."""
    was_there: bool = False
    """It is the latter, and so no new limit cycle however loud."""
    was_mode: bool = False
    """The last look found a sure mode, and the band's power is still what it was then."""
    expected_hz: tuple[float, ...] = ()
    """Fundamentals, whose multiples are likely to be tones."""


@dataclass(frozen=True)
class Finding:
    """A line, its odds of being a tone, and its share of the power of all lines and the band."""

    line: Line
    odds: float
    share: float
    is_clear: bool
    """It is beyond chance that there is a line."""
    is_bare: bool
    handicap: float
    """What its loudness and its past take off any odds."""
    bonus: float
    possible_above: float
    suspect_above: float
    tone_above: float

    def kinds(self, odds: Floats | float) -> Floats:
        """The `Kind` that it would be at these odds."""
        odds = odds - self.handicap + self.bonus * (np.asarray(odds) > 0)
        kinds = np.where(odds > self.possible_above, Kind.LIKELY_MODE, Kind.MODE)
        kinds = np.where(odds > self.suspect_above, Kind.SUSPECT, kinds)
        if self.is_clear:
            sure = np.where(odds > PROVEN, Kind.PROVEN, Kind.TONE)
            kinds = np.where(odds > self.tone_above, Kind.HUM if self.is_bare else sure, kinds)
        return kinds

    @property
    def kind(self) -> Kind:
        return Kind(int(self.kinds(self.odds)))

    @property
    def needs_hearing(self) -> bool:
        """Whether it is worth asking the other sensors."""
        return self.is_clear and self.kind >= Kind.SUSPECT


def examine(
    envelope: Complexes, scale: Scale, known: Circumstances, first: Candidate | None = None
) -> list[Finding]:
    """The lines in one row of an envelope, strongest first. `first` saves a search."""
    rest = envelope.copy()
    lines = peel(rest, scale, known.span, first, sweeps=known.is_new)
    if not lines:
        return []
    background = Background(rest[None, min(lines[0][0].start, len(rest) - SHORTEST) :], scale)
    powers = [abs(waveform[0]) ** 2 for _, waveform in lines]
    findings = []
    for (line, waveform), power in zip(lines, powers, strict=True):
        alone = rest.copy()
        alone[line.span] += waveform
        share = power / (sum(powers) + background.power[0])
        findings.append(_judged(line, alone, power, share, background, scale, known))
    found = [finding for finding in findings if finding]
    # What is weaker than a limit cycle may be its side band, and changes nothing in any case.
    cycle = max((each.share for each in found if each.kind < Kind.SUSPECT), default=0)
    doubted = max((each.share for each in found if each.kind is Kind.SUSPECT), default=0)
    return [
        replace(each, tone_above=np.inf) if doubted > min(each.share, MISLEADING_SHARE) else each
        for each in found
        if each.share >= cycle
    ]


def _judged(
    line: Line,
    alone: Complexes,
    power: float,
    share: float,
    background: Background,
    scale: Scale,
    known: Circumstances,
) -> Finding | None:
    """None for a line that may well be chance."""
    odds = line.test(alone[None], scale)
    age = len(line.phase) * scale.usual(line.frequency, 0).corner
    is_clear = odds.line[0] > (CLEAR_LINE if known.is_new else _ANY_LINE)
    is_young = (
        known.is_new and share > _YOUNG_SHARE and odds.line[0] > np.interp(age, _AGES, _YOUNG_LINE)
    )
    is_young &= len(line.phase) > _THROUGHOUT * known.span
    is_young &= len(line.phase) < 2 * known.span or line.start < _SHORTLY
    is_chance = not (is_clear or is_young or known.switched_on)
    if is_chance and odds.tone[0] > _POSSIBLE[0]:
        return None
    is_expected = is_multiple(scale.hertz(line.frequency), known.expected_hz)
    is_resonant = bool(background.has_resonance[0])
    is_vouched_for = is_expected or known.switched_on
    is_loud = power > _LOUDEST * background.floor_power[0] and not (is_expected or known.was_there)
    loudness_db = 10 * np.log10(power / background.power[0] + 1e-30)
    handicap = _LOUD_HANDICAP * is_loud + _FORMER_MODE * (known.was_mode and share > _YOUNG_SHARE)
    if is_resonant and not is_vouched_for:
        handicap += _ODDS_PER_DB * max(loudness_db - _USUAL_LOUDNESS_DB, 0)
    possible_above = np.interp(age, _AGES, _POSSIBLE) if line.start < _SHORTLY else np.inf
    return Finding(
        line=line,
        odds=odds.tone[0],
        share=share,
        is_clear=is_clear,
        is_bare=not (is_resonant or is_vouched_for),
        handicap=handicap,
        bonus=_EXPECTED * is_expected,
        possible_above=max(possible_above, -0.5) if is_loud else possible_above,
        suspect_above=_SUSPECT - _SWITCHED_ON * (known.switched_on and not is_loud),
        tone_above=np.inf if is_loud else np.interp(age, _AGES, _REMOVE),
    )


_GRID_TOLERANCE = 0.002
"""A grid keeps within this share of its nominal frequency."""


def is_multiple(frequency_hz: float, fundamentals_hz: tuple[float, ...]) -> bool:
    return any(
        abs(frequency_hz - each * round(frequency_hz / each)) < _GRID_TOLERANCE * frequency_hz
        for each in fundamentals_hz
    )
