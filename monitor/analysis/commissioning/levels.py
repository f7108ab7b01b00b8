"""The margin and the amplitude levels that healthy running suggests, each with its reason."""

import math
from collections import defaultdict
from dataclasses import dataclass
from statistics import median

from monitor.analysis.commissioning.sizing import half_interval
from monitor.analysis.wording import number
from monitor.pipeline.alarms import TIMINGS
from monitor.pipeline.estimate import Alarm, Estimate, Regime
from monitor.pipeline.plan import Thresholds
from monitor.units import Unit

SLOW_RAMP = 0.1
"""In 1/s². The benchmarks of warning time use the same."""

_MARGIN_SHARE = 0.4
"""Of the usual damping. The default margin of 5 1/s is this share of the −12 that it suits."""
_MARGINS = (2.0, 10.0)
"""A smaller margin gives almost no warning, and a larger one would trip on changes of load."""
_CLEARANCE = 2.0
"""In 1/s, between the margin and the highest upper end of ν in healthy running."""
_WARNING_OVER_USUAL, _WARNING_OVER_HIGHEST = 4.0, 1.5
"""In hours of noise, the short rms reaches about three times its median. A short recording shows
less than that, and a gusty one more."""
_LIMIT_OVER_WARNING = 2.0
_FLOOR_SHARE = 0.25


@dataclass(frozen=True)
class Proposal:
    """A setting, or None if there should be none, and why."""

    value: float | None
    reason: str


@dataclass(frozen=True)
class Levels:
    margin: Proposal
    floor: Proposal
    warning: Proposal
    limit: Proposal


class Observation:
    """What a replay shows of one mode."""

    def __init__(self, window_seconds: float) -> None:
        self.highest_rms = 0.0
        self.is_unstable = False
        self._window_seconds = window_seconds
        self._rms: dict[str, list[float]] = defaultdict(list)
        self._mode_rms: dict[str, list[float]] = defaultdict(list)
        self._growth_rates: dict[str, list[float]] = defaultdict(list)
        self._upper_end = -math.inf
        self._is_stable = False

    def note(self, estimate: Estimate, *, is_settled: bool) -> None:
        """`is_settled` says whether the window is as full as this recording can make it."""
        self.highest_rms = max(self.highest_rms, estimate.peak_rms or 0)
        self.is_unstable |= Alarm.UNSTABLE in estimate.alarms
        if estimate.recent_rms:
            self._rms[estimate.channel].append(estimate.recent_rms)
        if not is_settled:
            return
        self._is_stable |= estimate.regime is Regime.STABLE
        if estimate.nu is not None and (spread := half_interval(estimate, self._window_seconds)):
            self._growth_rates[estimate.channel].append(estimate.nu)
            if estimate.rms:
                self._mode_rms[estimate.channel].append(estimate.rms)
            self._upper_end = max(self._upper_end, estimate.nu + spread)

    @property
    def usual_growth_rate(self) -> float | None:
        """That of the least damped channel, or of the engine."""
        return max(map(median, self._growth_rates.values()), default=None)

    @property
    def is_too_uncertain(self) -> bool:
        """Whether the interval of ν alone leaves no room for a useful margin."""
        is_damped = -_MARGIN_SHARE * (self.usual_growth_rate or 0) >= _MARGINS[0]
        return is_damped and -self._upper_end - _CLEARANCE < _MARGINS[0]

    @property
    def is_judged(self) -> bool:
        """Whether the replay ever gave a ν or a regime."""
        return self._is_stable or self.is_unstable or self.usual_growth_rate is not None

    def propose(self, given: Thresholds, unit: Unit) -> Levels:
        """Levels that agree with those that the user has `given`."""
        floor, warning, limit = self._amplitudes(unit)
        if given.warning_pascals:
            warning = Proposal(given.warning_pascals, "This warning level was given.")
            if limit.value and limit.value <= given.warning_pascals:
                twice = _rounded(_LIMIT_OVER_WARNING * given.warning_pascals, unit)
                limit = Proposal(twice, limit.reason)
        if given.limit_pascals:
            limit = Proposal(given.limit_pascals, "This limit was given.")
        if given.floor_pascals:
            floor = Proposal(given.floor_pascals, "This floor was given.")
        if limit.value and (warning.value or 0) >= limit.value:
            warning = Proposal(None, "The limit leaves no room for a warning level below it.")
        lowest = warning.value or limit.value
        if lowest and (floor.value or 0) >= lowest and not given.floor_pascals:
            floor = Proposal(None, "The levels that were given leave no room for a floor.")
        return Levels(self._margin(), floor, warning, limit)

    def _margin(self) -> Proposal:
        default = Thresholds.margin_per_second
        if (usual := self.usual_growth_rate) is None:
            why = "too well damped for ν to be measured" if self._is_stable else "not measured"
            why = "unstable" if self.is_unstable else why
            return Proposal(default, f"The mode was {why}, so this is the default margin.")
        seen = f"ν was usually {number(usual)} 1/s, and its interval reached up to "
        seen += f"{number(self._upper_end)}."
        room = min(-_MARGIN_SHARE * usual, -self._upper_end - _CLEARANCE, _MARGINS[1])
        if room < _MARGINS[0]:
            return Proposal(
                default,
                f"{seen} No useful margin would stay quiet, so this is the default.",
            )
        return Proposal(
            math.floor(2 * room) / 2,
            f"{seen} The margin is at most {100 * _MARGIN_SHARE:.0f} % of the usual damping, and "
            f"stays at least {_CLEARANCE:g} 1/s clear of that interval.",
        )

    def _amplitudes(self, unit: Unit) -> tuple[Proposal, Proposal, Proposal]:
        if self.is_unstable or not self._rms:
            why = "The mode was unstable" if self.is_unstable else "The band was silent"
            none = Proposal(None, f"{why}, so the recording suggests no level.")
            return none, none, none
        usual = [median(each) for each in self._rms.values()]
        warning = max(_WARNING_OVER_USUAL * max(usual), _WARNING_OVER_HIGHEST * self.highest_rms)
        warning = _rounded(warning, unit)
        # A floor that rested on a machine's line would mute the mode once that machine stops.
        quietest = min(*usual, *map(median, self._mode_rms.values()), math.inf)
        return (
            Proposal(
                _rounded(_FLOOR_SHARE * quietest, unit),
                f"Where it is quietest, the mode usually had {unit.show(quietest)}. Under a "
                "quarter of that, the flame is taken to be out, and ν raises no alarm.",
            ),
            Proposal(
                warning,
                f"The amplitude was usually {unit.show(max(usual))}, and at most "
                f"{unit.show(self.highest_rms)}. The warning level is "
                f"{_WARNING_OVER_USUAL:g} times the first or {_WARNING_OVER_HIGHEST:g} times the "
                "second, whichever is more.",
            ),
            Proposal(
                _rounded(_LIMIT_OVER_WARNING * warning, unit),
                "The limit is twice the warning level. Replace it with the maker's limit.",
            ),
        )


def warning_seconds(margin_per_second: float, window_seconds: float) -> float:
    """How long before onset `eroding` is raised on the slow ramp.

    The estimate is a mean over the window, so it lags by half of that. The alarm goes by the upper
    end of the interval, which usually adds some time that is not counted here.
    """
    return margin_per_second / SLOW_RAMP - window_seconds / 2 - TIMINGS[Alarm.ERODING].delay


def _rounded(rms: float, unit: Unit) -> float:
    """Two significant digits, in the unit in which it will be written."""
    return float(f"{rms * unit.per_pascal_rms:.2g}") / unit.per_pascal_rms
