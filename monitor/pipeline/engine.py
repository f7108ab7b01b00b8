"""The least damped mode of one band, from all of its sensors together."""

import math
from dataclasses import fields

from monitor.pipeline.estimate import ENGINE, EngineEstimate, Estimate, Regime, Status
from monitor.pipeline.fitting import Fitter
from monitor.pipeline.plan import Plan

_STATUSES = (Status.NO_SIGNAL, Status.NO_PEAK, Status.WARMING_UP, Status.UNRESOLVED, Status.OK)


class Engine:
    """Follows the channels' windows of one mode."""

    def __init__(self, channels: Fitter, plan: Plan) -> None:
        self.is_coupled = False
        self._channels = channels

    def catch_up(self, *, may_restart: bool) -> None:
        """Follow the channels' windows, after each of their appends."""

    def revise(
        self, estimates: list[Estimate], plan: Plan, *, final: bool
    ) -> tuple[list[Estimate], EngineEstimate]:
        """The channels' estimates in the light of the engine's, and the engine's."""
        worst = max(estimates, key=_danger)
        return estimates, EngineEstimate(
            ENGINE, *(getattr(worst, f.name) for f in fields(worst)[1:])
        )

    def memory(self) -> dict[str, list[float]]:
        return {}

    def recall(self, numbers: dict[str, list[float]]) -> None:
        pass


def _danger(estimate: Estimate) -> tuple[bool, int, float]:
    nu = -math.inf if estimate.nu is None else estimate.nu
    return estimate.regime is Regime.UNSTABLE, _STATUSES.index(estimate.status), nu
