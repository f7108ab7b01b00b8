"""A whole source as one record, which is never calmer than any part of the source."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from monitor.modbus.records import REGIMES, UNKNOWN, is_unmeasured, pack_estimate
from monitor.pipeline.estimate import Alarm, Doubt, Estimate, Regime, Status, Update
from monitor.pipeline.plan import Plan

_GROWTH_ALARMS = {Alarm.ERODING, Alarm.UNSTABLE}


def pack_worst(update: Update, plan: Plan) -> bytes:
    """The least damped mode, the loudest band, and every alarm, warning and sensor fault."""
    in_service = [each for each in update.estimates if each.channel not in plan.out_of_service]
    estimates = [*update.engine, *in_service]
    unmeasured = _has_blind_spot(in_service)
    regime = max((each.regime for each in estimates), key=REGIMES.index, default=Regime.UNKNOWN)
    raised = {alarm for each in estimates for alarm in each.alarms}
    raised |= {Alarm.UNSTABLE for channel in update.broadband if channel.breakout}
    raised |= {Alarm.OVER_LIMIT for channel in update.broadband if channel.over_limit}
    clear = _clear_everywhere(estimates, plan) - (_GROWTH_ALARMS if unmeasured else set())
    worst = replace(
        max(estimates, key=_danger, default=UNKNOWN),
        regime=Regime.UNKNOWN if unmeasured and regime is Regime.STABLE else regime,
        rms=_highest(each.rms for each in estimates),
        recent_rms=_highest(each.recent_rms for each in estimates),
        peak_rms=_highest(each.peak_rms for each in estimates),
        warnings=tuple({doubt for each in estimates for doubt in each.warnings}),
        alarms=tuple(raised),
        alarms_clear=tuple(clear - raised),
        sensor_faults=tuple({fault for each in update.sensor_faults.values() for fault in each}),
    )
    return pack_estimate(worst, unmeasured=unmeasured, out_of_service=bool(plan.out_of_service))


def _has_blind_spot(estimates: Sequence[Estimate]) -> bool:
    """A band with no peak is only quiet, as long as its sensor measures another mode."""
    hearing = {each.channel for each in estimates if not is_unmeasured(each)}

    def is_quiet(estimate: Estimate) -> bool:
        is_lost = Doubt.MODE_LOST in estimate.warnings
        return estimate.status is Status.NO_PEAK and not is_lost and estimate.channel in hearing

    return not hearing or any(is_unmeasured(each) and not is_quiet(each) for each in estimates)


def _clear_everywhere(estimates: Sequence[Estimate], plan: Plan) -> set[Alarm]:
    """A mode that has no level for an amplitude alarm has no say in that alarm."""
    levels = {
        Alarm.OVER_LIMIT: {mode.name for mode in plan.modes if mode.thresholds.limit_pascals},
        Alarm.HIGH: {mode.name for mode in plan.modes if mode.thresholds.warning_pascals},
    }
    clear = set()
    for alarm in Alarm:
        judged = [each for each in estimates if alarm not in levels or each.mode in levels[alarm]]
        if judged and all(alarm in each.alarms_clear for each in judged):
            clear.add(alarm)
    return clear


def _danger(estimate: Estimate) -> float:
    """A mode that is in trouble without a ν comes first, so that no calm ν stands in for it."""
    if estimate.nu is not None:
        return estimate.nu
    in_trouble = _GROWTH_ALARMS & set(estimate.alarms)
    return math.inf if in_trouble or estimate.regime is Regime.UNSTABLE else -math.inf


def _highest(amplitudes: Iterable[float | None]) -> float | None:
    return max((each for each in amplitudes if each is not None), default=None)
