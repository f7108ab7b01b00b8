"""The one judgement of whether a mode is in trouble. All that shows or records alarms reads it."""

import math
from collections.abc import Iterable

from monitor.pipeline.estimate import Alarm, Doubt, Estimate, Regime, Status
from monitor.pipeline.latch import Finding, Latch, Timing
from monitor.pipeline.plan import Thresholds
from monitor.pipeline.rules.verdict import Verdict

TIMINGS = {
    Alarm.ERODING: Timing(delay=3.0, rearm=math.inf),
    Alarm.UNSTABLE: Timing(delay=1.0, rearm=30.0),
    Alarm.OVER_LIMIT: Timing(delay=0.0, rearm=30.0),
    Alarm.HIGH: Timing(delay=0.0, rearm=30.0),
}
"""These are in seconds, whatever the band, because it is people who wait for them."""

_CLEAR_SHARE_OF_LIMIT = 0.8
"""An amplitude alarm ends this far under its level, so that a value which hovers does not flap."""

_LINES = {Doubt.STEADY_TONE, Doubt.UNKNOWN_LINE}

_COLLAPSE = 0.25
"""An instability is over once its rms has fallen to this share of the highest that it had."""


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
        verdict: Verdict,
        thresholds: Thresholds,
        seconds: float,
        running: bool,
    ) -> list[Alarm]:
        """Take an estimate that stands for so many seconds. Returns the alarms that begin in it."""
        levels = {
            Alarm.OVER_LIMIT: thresholds.limit_pascals,
            Alarm.HIGH: thresholds.warning_pascals,
        }
        findings = {Alarm.ERODING: verdict.erosion, Alarm.UNSTABLE: verdict.instability}
        eroding, unstable = (self._latches[alarm] for alarm in findings)
        if eroding.is_raised and verdict.erosion is Finding.BLIND and estimate.nu is not None:
            findings[Alarm.ERODING] = Finding.BETWEEN
        has_collapsed = (estimate.recent_rms or math.inf) < _COLLAPSE * self._highest_rms
        is_measured = verdict.instability in (Finding.CLEAR, Finding.BETWEEN)
        if has_collapsed and is_measured:
            findings[Alarm.UNSTABLE] = Finding.GONE
        is_hum = estimate.regime is Regime.UNKNOWN and not _LINES.isdisjoint(estimate.warnings)
        if (has_collapsed and is_hum) or _is_gone(estimate, thresholds.floor_pascals):
            findings = dict.fromkeys(findings, Finding.GONE)
        breaks_out = (
            findings[Alarm.UNSTABLE] is Finding.PAST and Doubt.BREAKOUT in estimate.warnings
        )
        muted = [] if running else [Alarm.ERODING, *[Alarm.UNSTABLE] * (not breaks_out)]
        muted += [alarm for alarm, level in levels.items() if level is None]
        findings |= {alarm: against_limit(estimate.peak_rms, at) for alarm, at in levels.items()}
        for alarm in muted:
            findings[alarm] = Finding.BLIND
            self._latches[alarm].reset()
        onsets = [a for a, found in findings.items() if self._latches[a].observe(found, seconds)]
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


def against_limit(rms: float | None, limit: float | None) -> Finding:
    """What an rms shows of an amplitude alarm."""
    if rms is None or limit is None:
        return Finding.BLIND
    if rms > limit:
        return Finding.PAST
    return Finding.CLEAR if rms < _CLEAR_SHARE_OF_LIMIT * limit else Finding.BETWEEN


def _is_gone(estimate: Estimate, floor: float | None) -> bool:
    """Whether a working sensor hears no mode, or one under its floor."""
    if estimate.regime is Regime.UNKNOWN:
        is_sure = {Doubt.MODE_LOST, Doubt.UNKNOWN_LINE}.isdisjoint(estimate.warnings)
        return estimate.status is Status.NO_PEAK and is_sure
    return (estimate.recent_rms or math.inf) < (floor or 0)
