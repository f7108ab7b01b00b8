"""What the verdicts of one update tell the next. It is never applied to the past."""

import numpy as np

from monitor.arrays import Floats, Integers
from monitor.dsp.baseband import LAG
from monitor.identification.background import OUTGROWN, SWELLING, Background, Line
from monitor.pipeline.channels.fitting import Fitter
from monitor.pipeline.estimate import Regime, Status
from monitor.pipeline.latch import Finding
from monitor.pipeline.rules.evidence import Evidence
from monitor.pipeline.rules.terms import is_young, may_be_tone
from monitor.pipeline.rules.verdict import Verdict

_FAR_MARGINS = 1.25
"""With its interval so many margins below zero, a mode is in no hurry."""

_GROWTH = 1.5
"""A mode that erodes is seen to grow once it has this many times its quietest power."""

_FORGETTING = 1.001
"""That power creeps up by this factor at each update, so that it follows the load."""

_NEAR_BAND = 0.8 / LAG
"""A line this near to the band's centre can wander into the band."""


class Feedback:
    """Of each row of a fitter."""

    def __init__(self, fitter: Fitter) -> None:
        rows, channels = fitter.envelopes.rows, fitter.envelopes.channels
        self.was_unstable = np.zeros(rows, bool)
        self.has_mode = np.zeros(channels, bool)
        """Whether each channel showed the mode, and so may steer the band."""
        self.harmless = np.zeros(channels)
        """How loud each channel can get from the lines that it is known to hold."""
        self._fitter = fitter
        self._quietest = np.full(rows, np.inf)
        """The least power that each row has had while it read well damped."""

    @property
    def growth(self) -> Floats:
        return np.asarray(self._powers / self._quietest)

    def reset(self, rows: Integers) -> None:
        self._quietest[rows] = np.inf

    def take(self, judged: dict[int, tuple[Evidence, Verdict]], known: list[Background]) -> None:
        """The trusted fits go on to inform κ and the trend."""
        trusted, powers = np.zeros(len(self._quietest), bool), self._powers
        for row, (e, verdict) in judged.items():
            is_doubted = may_be_tone(e)
            trusted[row] = verdict.status is Status.OK and not (is_doubted or e.clipped)
            self.was_unstable[row] = verdict.regime is Regime.UNSTABLE
            if trusted[row] and e.nu < -2 * e.margin and not is_young(e):
                self._quietest[row] = min(self._quietest[row] * _FORGETTING, powers[row])
            self._note_state(row, e, verdict)
            if row < len(self.has_mode):
                self.has_mode[row] = e.peaked and not is_doubted
                self.harmless[row] = self._harmless(row, known[row])
        self._fitter.measure(trusted)

    @property
    def _powers(self) -> Floats:
        solutions = self._fitter.identifier.solutions
        return solutions.spectrum.power if solutions else np.zeros(len(self._quietest))

    def _note_state(self, row: int, e: Evidence, verdict: Verdict) -> None:
        """Whether a row's peak is surely the mode, and whether its verdict is far from changing."""
        fitter = self._fitter
        is_firm = verdict.instability is Finding.PAST and e.steady
        if verdict.erosion is Finding.CLEAR:
            fitter.grown[row] = False
        elif verdict.erosion is Finding.PAST and not e.doubted_peak:
            fitter.grown[row] |= e.growth > _GROWTH
        fitter.grown[row] |= e.engine is not None and e.engine.is_unstable
        fitter.grown[row] |= is_firm and fitter.identifier.lines[row].on_ridge.is_cycle
        is_far = e.nu_high < -_FAR_MARGINS * e.margin or not e.peaked
        is_spoken_for = e.engine is not None and e.engine.speaks_for_channel
        fitter.settled[row] = is_firm or is_far or is_spoken_for

    def _harmless(self, row: int, known: Background) -> float:
        masked = self._fitter.identifier.lines[row].masked
        seen = tuple(line for line in masked if line.is_known or not self.was_unstable[row])
        return OUTGROWN * max(_swollen(seen), _swollen(known.lines))


def _swollen(lines: tuple[Line, ...]) -> float:
    return sum(x.power * SWELLING**x.moves for x in lines if abs(x.frequency) < _NEAR_BAND)
