"""Tones that only a mix of sensors can hear.

With more sensors than modes, as on an annulus, the unmixing can cancel every mode and leave a tone
that is too weak for any one channel to find. Alone in its coordinate, it passes for a limit cycle.
So the test for tones is put to that coordinate too.
"""

from dataclasses import dataclass

from monitor.arrays import Complexes
from monitor.dsp.tones.search import SPAN, Scale
from monitor.dsp.tones.verdict import Circumstances, examine

_TONE_ODDS, _SUSPECT_ODDS = 1.0, -2.0
"""Both lie 3 under those of a channel, since a line that lacks the modes' forcing is seldom one."""

_LONGEST = 8 * SPAN
"""More samples add cost, and no certainty."""


@dataclass(frozen=True)
class HiddenTone:
    """A line that is a tone, or may be one. Its frequency is in cycles an envelope sample."""

    frequency: float
    is_sure: bool


def hidden_tone(coordinate: Complexes, scale: Scale) -> HiddenTone | None:
    """Of one unforced coordinate, at the envelope's rate. None if it holds a mode."""
    recent = coordinate[-_LONGEST:]
    for span, is_new in ((4 * SPAN, False), (SPAN, True)):
        for finding in examine(recent, scale, Circumstances(min(span, len(recent)), is_new))[:1]:
            if not finding.is_clear or finding.odds < _SUSPECT_ODDS:
                return None
            return HiddenTone(float(finding.line.frequency), bool(finding.odds > _TONE_ODDS))
    return None
