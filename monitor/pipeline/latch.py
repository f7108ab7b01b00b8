"""One alarm through time: its delay, its hysteresis, and what it does without evidence."""

from dataclasses import dataclass
from enum import Enum, auto

_BLIND_SECONDS = 5.0
"""After this long without evidence, trouble that is found again may well be a new onset."""

_ROUNDING_SECONDS = 1e-6


class Finding(Enum):
    """What one update shows of one alarm."""

    PAST = auto()
    """The threshold is passed."""
    BETWEEN = auto()
    """The measurement lies between the threshold and the all-clear."""
    CLEAR = auto()
    GONE = auto()
    """The sensor works, and there is no oscillation to speak of."""
    BLIND = auto()


@dataclass(frozen=True)
class Timing:
    """How long each finding must last, in seconds of stream."""

    delay: float
    """Before `PAST` raises the alarm."""
    rearm: float
    """Before a raised alarm that is not `PAST` can have a new onset."""
    clear: float = 15.0
    """Before `CLEAR` ends it: a value that hovers must not make it flap."""
    gone: float = 5.0
    """Before `GONE` ends it: less, so that a relight after a trip starts afresh."""


class Latch:
    """An alarm is raised, measured clear, or neither. Only a measurement ends it."""

    def __init__(self, timing: Timing) -> None:
        self.is_raised = False
        self.is_clear = False
        self.is_armed = True
        """Whether trouble would be an onset."""
        self._timing = timing
        # For how long the findings have been: past; clear or gone; measured, and not past; blind.
        self._past = self._clear = self._calm = self._blind = 0.0

    def observe(self, finding: Finding, seconds: float) -> bool:
        """Take a finding that stands for the last `seconds`. Returns whether it is an onset."""
        timing = self._timing
        self._past = self._past + seconds if finding is Finding.PAST else 0.0
        self._blind = self._blind + seconds if finding is Finding.BLIND else 0.0
        self._clear = self._clear + seconds if finding in (Finding.CLEAR, Finding.GONE) else 0.0
        self._calm = 0.0 if self._past or self._blind else self._calm + seconds
        if self._past:
            return self._past > timing.delay + _ROUNDING_SECONDS and self.trip()
        if self._blind >= _BLIND_SECONDS or self._calm >= timing.rearm:
            self.is_armed = True
        if self._clear + _ROUNDING_SECONDS >= (
            timing.gone if finding is Finding.GONE else timing.clear
        ):
            self.reset()
        if self.is_raised or self._blind:
            self.is_clear = False
        elif self._clear or self._calm >= timing.clear:
            self.is_clear = True
        return False

    def trip(self) -> bool:
        """Raise the alarm without delay. Returns whether that is an onset."""
        is_onset = self.is_armed
        self.hold()
        return is_onset

    def hold(self) -> None:
        """Have the alarm raised, as from an onset that is already known."""
        self.is_raised, self.is_clear, self.is_armed = True, False, False
        self._clear = self._calm = self._blind = 0.0

    def reset(self) -> None:
        """End the alarm at once."""
        self.is_raised, self.is_armed = False, True

    def rearm(self) -> None:
        """Note a break of unknown length, after which trouble counts as new."""
        self.is_armed, self._past = True, 0.0
