"""What a source currently says. It is replaced whole, so any thread can read it with no lock."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from monitor.config import Config, ModeSettings, Source
from monitor.pipeline.baseline import Baseline
from monitor.pipeline.broadband import Broadband
from monitor.pipeline.estimate import (
    ENGINE,
    ENVELOPE_BOUNDS,
    Alarm,
    EngineEstimate,
    Estimate,
    Onset,
    Status,
    Update,
)
from monitor.pipeline.plan import Plan
from monitor.units import Unit

STALE_SECONDS = 5.0
"""After this long without samples, a source is down."""

ModeKey = tuple[str | None, str]
"""A channel, or None for the engine, and a mode."""


def by_mode(update: Update) -> dict[ModeKey, Estimate]:
    """The estimates of the channels, then those of the engine."""
    found: dict[ModeKey, Estimate] = {(each.channel, each.mode): each for each in update.estimates}
    return found | {(None, each.mode): each for each in update.engine}


def raised_in(update: Update) -> list[Onset]:
    """Every alarm that an update shows as raised, named as its onset is."""
    raised = [Onset(*key, alarm) for key, each in by_mode(update).items() for alarm in each.alarms]
    for each in update.broadband:
        states = {Alarm.UNSTABLE: each.breakout, Alarm.OVER_LIMIT: each.over_limit}
        raised += [Onset(each.channel, None, alarm) for alarm, on in states.items() if on]
    return raised


@dataclass(frozen=True)
class CurrentEstimates:
    """An update with the settings behind it."""

    plan: Plan
    modes: dict[str, ModeSettings]
    unit: Unit
    update: Update
    arrived: float | None = None
    """When the update's newest sample arrived, by `time.monotonic`."""
    made: float | None = None
    """When the update was fitted, by the same clock."""

    @classmethod
    def blank(
        cls, config: Config, source: Source, baseline: Baseline | None = None
    ) -> "CurrentEstimates":
        """Before the first update, every mode is warming up."""
        plan = config.plan(source, baseline)
        estimates = tuple(
            Estimate(channel, mode.name, Status.WARMING_UP)
            for mode in plan.modes
            for channel in mode.channels
        )
        update = Update(
            time_s=0.0,
            estimates=estimates,
            envelope_counts=np.zeros((len(estimates), len(ENVELOPE_BOUNDS) + 1), np.int64),
            envelope_sums=np.zeros(len(estimates)),
            engine=tuple(
                EngineEstimate(ENGINE, mode.name, Status.WARMING_UP)
                for mode in plan.modes
                if len(mode.channels) > 1
            ),
            broadband=tuple(map(Broadband, plan.channels)),
            bands={mode.name: mode.band for mode in plan.modes},
        )
        return cls(plan, {mode.name: mode for mode in config.modes}, config.unit_of(source), update)

    @cached_property
    def stale(self) -> "CurrentEstimates":
        """The same with every measurement withdrawn. Silence is no evidence, so alarms stay."""
        update = replace(
            self.update,
            estimates=tuple(
                Estimate(each.channel, each.mode, Status.STALE) for each in self.update.estimates
            ),
            engine=tuple(
                EngineEstimate(ENGINE, each.mode, Status.STALE) for each in self.update.engine
            ),
            broadband=tuple(Broadband(each.channel) for each in self.update.broadband),
            onsets=(),
            sensor_faults={},
            stop_contradicted=False,
        )
        return replace(self, update=update).holding(raised_in(self.update))

    def is_overdue(self, now: float) -> bool:
        """Whether the next update is long due: a trickle of samples must not keep this one up."""
        patience_seconds = STALE_SECONDS + 2 * self.plan.update_seconds
        return self.made is not None and now - self.made > patience_seconds

    def holding(self, alarms: Iterable[Onset]) -> "CurrentEstimates":
        """The same, with just these alarms raised."""
        raised = set(alarms)

        def of(channel: str | None, mode: str | None) -> tuple[Alarm, ...]:
            return tuple(alarm for alarm in Alarm if Onset(channel, mode, alarm) in raised)

        update = replace(
            self.update,
            estimates=tuple(
                replace(each, alarms=of(each.channel, each.mode)) for each in self.update.estimates
            ),
            engine=tuple(replace(each, alarms=of(None, each.mode)) for each in self.update.engine),
            broadband=tuple(
                replace(
                    each,
                    breakout=Alarm.UNSTABLE in of(each.channel, None) or None,
                    over_limit=Alarm.OVER_LIMIT in of(each.channel, None) or None,
                )
                for each in self.update.broadband
            ),
        )
        return replace(self, update=update)

    def showing(self, kept: Mapping[ModeKey, Estimate]) -> "CurrentEstimates":
        """The same, with these estimates in place of its own."""
        update = replace(
            self.update,
            estimates=tuple(
                kept.get((each.channel, each.mode), each) for each in self.update.estimates
            ),
            engine=tuple(
                old if isinstance(old := kept.get((None, each.mode)), EngineEstimate) else each
                for each in self.update.engine
            ),
        )
        return replace(self, update=update)
