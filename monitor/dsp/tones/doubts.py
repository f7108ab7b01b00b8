"""Which channels of a band hold a line that may be a tone, and when each is looked at again.

Positions are envelope samples since the start.
"""

import math

import numpy as np

from monitor.arrays import Flags, Floats, Integers
from monitor.dsp.baseband import LAG
from monitor.dsp.tones.line import SHORTEST
from monitor.dsp.tones.search import SPAN
from monitor.dsp.tones.verdict import MISLEADING_SHARE, Circumstances, Finding, Kind

_FIRST_LOOK = 88 * LAG
"""Just before the first estimate."""

_LONGEST_WAIT = 2 * SPAN
_SURELY_MODE = -3.0
"""Odds under which a channel rests from looks, the longer the lower they are."""

_LONGEST_REST = 64 * SPAN
_WAKING_FACTOR = 3.0
"""A rest ends when the band's power has changed so much."""


class Doubts:
    """The state of each channel's inquiry."""

    def __init__(self, channels: int) -> None:
        self.suspected = np.zeros(channels, bool)
        self.possible = np.zeros(channels, bool)
        """The odds are for a mode, but not yet enough for an alarm."""
        self.sudden = np.zeros(channels, bool)
        """What is suspected came by a step or a sweep, and so explains a break-out."""
        self.stepped = np.zeros(channels, bool)
        """The last sudden change was a step up, and not the loss of a tone or of the flame."""
        self.suspected_from = np.full(channels, math.inf)
        self.born = np.zeros(channels, np.int64)
        """A look reaches back no further than this."""
        self.due = np.full(channels, float(_FIRST_LOOK))
        self.span = np.zeros(channels, np.int64)
        """That of the routine look which raised the doubt; 0 for a look at something new."""
        self.mode_until = np.zeros(channels)
        """Until when the main line counts as the mode that it was last found to be."""
        self._rest_until = np.zeros(channels)
        self._rest_power = np.ones(channels)

    def awake(self, end: int, power: Floats) -> Flags:
        """Which channels are neither in doubt nor resting on a mode."""
        changed = np.abs(np.log((power + 1e-300) / self._rest_power)) > math.log(_WAKING_FACTOR)
        self._rest_until[changed] = self.mode_until[changed] = 0
        return (self._rest_until <= end) & ~self.suspected

    def begin(self, rows: Integers, position: int, *, is_step: bool) -> None:
        """Start afresh after a sudden change, and suspect a tone until there can be a look."""
        self.clear(rows)
        self.born[rows], self.span[rows], self._rest_until[rows] = position, 0, 0
        self.due[rows], self.stepped[rows] = position + SHORTEST + 4 * LAG, is_step
        self.suspected[rows] = self.sudden[rows] = True
        self.mode_until[rows] = 0

    def distrust(self, rows: Integers, position: int, span: int) -> None:
        """Start afresh, with no look until there is as much to see as disproved a tone."""
        self.clear(rows)
        self.born[rows], self.span[rows], self._rest_power[rows] = position, 0, np.nan
        self.due[rows] = self._rest_until[rows] = position + span

    def clear(self, rows: Integers | int) -> None:
        self.suspected[rows] = self.possible[rows] = self.sudden[rows] = False
        self.due[rows] = self.suspected_from[rows] = math.inf

    def note(
        self, row: int, kind: Kind, finding: Finding, known: Circumstances, looked_at: range
    ) -> None:
        """Take the verdict on one line of a channel."""
        if not Kind.MODE < kind < Kind.TONE or finding.share < MISLEADING_SHARE:
            return
        line = finding.line
        if kind is Kind.LIKELY_MODE:
            self.possible[row] = True
        else:
            self.suspected[row], self.suspected_from[row] = True, looked_at.start + line.start
            self.sudden[row] |= known.switched_on or line.sweep != 0
        self.span[row] = 0 if known.is_new else known.span
        self.due[row] = looked_at.stop + min(max(len(line.phase) // 4, SHORTEST), _LONGEST_WAIT)

    def rest(self, row: int, finding: Finding, end: int, power: float) -> None:
        """Leave a channel alone for a while, if this line is surely its mode."""
        sureness, line = finding.odds / _SURELY_MODE, finding.line
        if sureness < 1 + self.suspected[row] or finding.share < MISLEADING_SHARE:
            return
        self.clear(row)
        rest = min(2 * len(line.phase) * sureness, _LONGEST_REST)
        if line.rise * line.block > SHORTEST:
            # Its growth may be all that speaks against a tone.
            rest = min(rest, len(line.phase) / 2)
            self.due[row], self.span[row] = end + rest, 0
        elif sureness > 2:
            self.mode_until[row] = end + rest + _LONGEST_REST
        self._rest_until[row], self._rest_power[row] = end + rest, power + 1e-300
