"""Which updates are worth an event: those in which a mode crosses its margin or its limit."""

from collections.abc import Iterator

from monitor.config import ModeSettings
from monitor.pipeline.estimate import Estimate, Regime, Update

REARM_SECONDS = 30.0
"""A mode must stay clear for this long to cross again, so hovering at a threshold is one event."""

Crossing = tuple[str, str, str]
"""A channel, a mode, and `margin` or `amplitude`."""


class Crossings:
    """Remembers when each threshold was last exceeded."""

    def __init__(self) -> None:
        self._exceeded_s: dict[Crossing, float] = {}

    def find(
        self, update: Update, time_s: float, modes: dict[str, ModeSettings], window_seconds: float
    ) -> list[Crossing]:
        exceeded = [
            (estimate.channel, estimate.mode, threshold)
            for estimate in update.estimates
            for threshold in _exceeded(estimate, modes[estimate.mode], window_seconds)
        ]
        held = {key: at for key, at in self._exceeded_s.items() if time_s - at <= REARM_SECONDS}
        self._exceeded_s = held | dict.fromkeys(exceeded, time_s)
        return [key for key in exceeded if key not in held]


def _exceeded(estimate: Estimate, mode: ModeSettings, window_seconds: float) -> Iterator[str]:
    rms = estimate.recent_rms or 0.0
    if mode.amplitude_limit_pascals and rms > mode.amplitude_limit_pascals:
        yield "amplitude"
    if rms < (mode.amplitude_floor_pascals or 0.0):
        return
    # The first estimates of a window scatter widely, so they count only if they leave no doubt.
    settled = (estimate.data_seconds or 0.0) >= window_seconds / 2
    nu = estimate.nu if settled else estimate.nu_low
    if estimate.regime is Regime.UNSTABLE or (nu is not None and nu > -mode.margin_per_second):
        yield "margin"
