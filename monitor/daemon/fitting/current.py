"""What a source currently says. It is replaced whole, so any thread can read it with no lock."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from monitor.config import Config, ModeSettings, Source
from monitor.pipeline.estimate import ENVELOPE_BOUNDS, Estimate, Status, Update
from monitor.pipeline.plan import Plan

STALE_SECONDS = 5.0
"""After this long without samples, a source is down."""


@dataclass(frozen=True)
class CurrentEstimates:
    """An update with the settings behind it."""

    plan: Plan
    modes: dict[str, ModeSettings]
    update: Update
    arrived: float | None = None
    """When the update's newest sample arrived, by `time.monotonic`."""
    made: float | None = None
    """When the update was fitted, by the same clock."""

    @classmethod
    def blank(cls, config: Config, source: Source) -> "CurrentEstimates":
        """Before the first update: every mode is warming up."""
        plan = config.plan(source)
        estimates = tuple(
            Estimate(channel, mode.name, Status.WARMING_UP)
            for mode in plan.modes
            for channel in mode.channels
        )
        counts = np.zeros((len(estimates), len(ENVELOPE_BOUNDS) + 1), np.int64)
        update = Update(0.0, estimates, counts, np.zeros(len(estimates)))
        return cls(plan, {mode.name: mode for mode in config.modes}, update)

    @cached_property
    def stale(self) -> "CurrentEstimates":
        """The same, with every measured number withdrawn."""
        return self.reworded(lambda each: Estimate(each.channel, each.mode, Status.STALE))

    def is_overdue(self, now: float) -> bool:
        """Whether the next update is long due: a trickle of samples must not keep this one up."""
        patience_seconds = STALE_SECONDS + 2 * self.plan.update_seconds
        return self.made is not None and now - self.made > patience_seconds

    def reworded(self, change: Callable[[Estimate], Estimate]) -> "CurrentEstimates":
        estimates = tuple(map(change, self.update.estimates))
        return replace(self, update=replace(self.update, estimates=estimates))

    def watches(self, channel: str, mode: str) -> bool:
        return any(each.name == mode and channel in each.channels for each in self.plan.modes)
