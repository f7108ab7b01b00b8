"""The one judgement of whether a mode is in trouble. All that shows or records alarms reads it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from monitor.pipeline.estimate import Alarm, Doubt, Estimate, Regime, Status
from monitor.pipeline.latch import Finding, Latch, Timing
from monitor.pipeline.plan import Thresholds

TIMINGS = {
    Alarm.ERODING: Timing(delay=3.0, rearm=math.inf),
    Alarm.UNSTABLE: Timing(delay=1.0, rearm=30.0),
    Alarm.OVER_LIMIT: Timing(delay=0.0, rearm=30.0),
    Alarm.HIGH: Timing(delay=0.0, rearm=30.0),
}

_CLEAR_MARGINS = 1.25
"""The all-clear of `eroding` is an interval that lies this many margins below zero."""

_FIRST_SHARE = 0.4
_MATURE_WINDOWS = 2.5
"""Without a history of κ, chance takes the upper end of ν from −12 to −5 1/s in about one window
of 300. So the value that is judged goes only this share of the way up the interval, which is about
to ν itself, and the rest of the way as so many windows of history come in."""

_CLEAR_SHARE_OF_LIMIT = 0.8

_COLLAPSE = 0.25
"""An instability is over once its rms has fallen to this share of the highest that it had."""


@dataclass(frozen=True)
class Moment:
    """What the alarms need to know of an update, beside its estimates."""

    seconds: float
    """Since the update before; infinite for a whole file, where nothing is waited for."""
    window_seconds: float
    running: bool
    rate_error: float

    @property
    def is_final(self) -> bool:
        return math.isinf(self.seconds)


class Alarms:
    """The alarms of one mode, on one channel or on the engine."""

    def __init__(self) -> None:
        self._latches = {alarm: Latch(timing) for alarm, timing in TIMINGS.items()}
        self._highest_rms = 0.0

    @property
    def raised(self) -> tuple[Alarm, ...]:
        return tuple(alarm for alarm, latch in self._latches.items() if latch.is_raised)

    @property
    def clear(self) -> tuple[Alarm, ...]:
        return tuple(alarm for alarm, latch in self._latches.items() if latch.is_clear)

    @property
    def ongoing(self) -> tuple[Alarm, ...]:
        """Those that are raised, and could not have a new onset now."""
        return tuple(alarm for alarm, latch in self._latches.items() if not latch.is_armed)

    def observe(
        self,
        estimate: Estimate,
        thresholds: Thresholds,
        moment: Moment,
        fits: tuple[Estimate, ...] = (),
    ) -> list[Alarm]:
        """Take the next estimate. Returns the alarms that have their onset in it.

        If its interval spans several `fits`, each of those is judged by its own age.
        """
        eroding, unstable, over_limit, high = self._latches.values()
        findings = {
            Alarm.ERODING: _erosion(estimate, fits, thresholds.margin_per_second, moment),
            Alarm.UNSTABLE: self._instability(estimate),
            Alarm.OVER_LIMIT: against_limit(estimate.peak_rms, thresholds.limit_pascals),
            Alarm.HIGH: against_limit(estimate.peak_rms, thresholds.warning_pascals),
        }
        if Doubt.STEADY_TONE in estimate.warnings:
            for alarm in (Alarm.ERODING, Alarm.UNSTABLE):
                if findings[alarm] is Finding.PAST:
                    findings[alarm] = Finding.BLIND
        breaks_out = estimate.regime is Regime.UNSTABLE and Doubt.BREAKOUT in estimate.warnings
        if _is_gone(estimate, thresholds.floor_pascals):
            findings[Alarm.ERODING] = findings[Alarm.UNSTABLE] = Finding.GONE
            breaks_out = False
        if not moment.running:
            findings[Alarm.ERODING] = Finding.GONE
            eroding.reset()
            if not breaks_out:
                findings[Alarm.UNSTABLE] = Finding.GONE
                unstable.reset()
        if thresholds.limit_pascals is None:
            over_limit.reset()
        if thresholds.warning_pascals is None:
            high.reset()
        onsets = [
            a for a, found in findings.items() if self._latches[a].observe(found, moment.seconds)
        ]
        # A break-out has met a stricter test than any delay.
        if breaks_out and unstable.trip():
            onsets.append(Alarm.UNSTABLE)
        self._highest_rms = max(self._highest_rms, estimate.recent_rms or 0) * unstable.is_raised
        return onsets

    def hold(self, alarms: Iterable[Alarm]) -> None:
        """Take over alarms that were raised before a restart or a reload."""
        for alarm in alarms:
            self._latches[alarm].hold()

    def rearm(self) -> None:
        """Note a break of unknown length in the stream."""
        for latch in self._latches.values():
            latch.rearm()

    def _instability(self, estimate: Estimate) -> Finding:
        if estimate.regime is Regime.UNSTABLE:
            return Finding.PAST
        if estimate.regime is Regime.UNKNOWN:
            return Finding.BLIND
        if (estimate.recent_rms or math.inf) < _COLLAPSE * self._highest_rms:
            return Finding.GONE
        return Finding.CLEAR if estimate.regime is Regime.STABLE else Finding.BETWEEN


def against_limit(rms: float | None, limit: float | None) -> Finding:
    """What an rms shows of an amplitude alarm."""
    if rms is None or limit is None:
        return Finding.BLIND
    if rms > limit:
        return Finding.PAST
    return Finding.CLEAR if rms < _CLEAR_SHARE_OF_LIMIT * limit else Finding.BETWEEN


def judged_growth_rate(estimate: Estimate, window_seconds: float) -> float | None:
    """The value that is held against the margin: the upper end of ν, once enough is known.

    The interval of a young window is wide for want of data alone. So the value slides from its
    lower end as the window fills, slowly at first, and reaches the upper end as κ's history grows.
    """
    low, high, history = estimate.nu_low, estimate.nu_high, estimate.history_seconds
    if low is None or high is None:
        return None
    filled = (estimate.data_seconds or 0) / window_seconds
    mature = 1.0 if history is None else history / (_MATURE_WINDOWS * window_seconds)
    return low + (high - low) * min(filled**2, _FIRST_SHARE + (1 - _FIRST_SHARE) * mature, 1.0)


def _erosion(
    estimate: Estimate, fits: tuple[Estimate, ...], margin: float, moment: Moment
) -> Finding:
    if (high := estimate.nu_high) is None:
        too_damped = estimate.regime is Regime.STABLE and estimate.status_rule == "too_fast"
        return Finding.CLEAR if too_damped else Finding.BLIND
    for fit in fits or (estimate,):
        # A whole file's window is as full as it will ever be.
        judged = fit.nu_high if moment.is_final else judged_growth_rate(fit, moment.window_seconds)
        if judged is not None and judged > -margin:
            return Finding.PAST
    return Finding.CLEAR if high < -_CLEAR_MARGINS * margin else Finding.BETWEEN


def _is_gone(estimate: Estimate, floor: float | None) -> bool:
    """Whether a working sensor hears no mode, or one under its floor."""
    if estimate.regime is Regime.UNKNOWN:
        return estimate.status is Status.NO_PEAK and Doubt.MODE_LOST not in estimate.warnings
    return (estimate.recent_rms or math.inf) < (floor or 0)
