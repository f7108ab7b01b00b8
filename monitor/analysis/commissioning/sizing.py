"""The window and the ranges that a first configuration gets, from what its sample showed."""

import math
from collections.abc import Collection, Iterable

from monitor.config import limits
from monitor.dsp.band import Band
from monitor.errors import InputError
from monitor.pipeline.estimate import Estimate
from monitor.pipeline.plan import shortest_seconds

_WINDOWS_SECONDS = (30, 60)
"""A shorter window raises false alarms on an engine, and a longer one hides a change too long."""
_TRAVEL = 0.25
"""How far a band may move, as a share of its frequency. That goes with the root of the gas's
temperature, so this allows for a temperature that nearly halves, or rises by half."""
_STEPS_OF_TRAVEL = 10


def windows_for(bands: Iterable[Band]) -> list[int]:
    """Those worth trying, the shortest first."""
    least = math.ceil(2 * max(map(shortest_seconds, bands)))
    return sorted({min(max(each, least), limits.WINDOW_SECONDS) for each in _WINDOWS_SECONDS})


def half_interval(estimate: Estimate, window_seconds: float) -> float | None:
    """Half the interval of ν, had the estimate been made from a window of this length."""
    if estimate.nu_low is None or estimate.nu_high is None or not estimate.data_seconds:
        return None
    scale = math.sqrt(estimate.data_seconds / window_seconds)
    return scale * (estimate.nu_high - estimate.nu_low) / 2


def range_for(band: Band, bands: Collection[Band], sample_rate_hz: float) -> tuple[float, float]:
    """Where the band may follow its mode: as far as it can be filtered and enters no other band."""
    step_hz = float(f"{_TRAVEL * band.centre_hz / _STEPS_OF_TRAVEL:.1g}")
    shifts_hz = [0.0, 0.0]
    for side, sign in enumerate((-1, 1)):
        ahead = [other for other in bands if sign * (other.centre_hz - band.centre_hz) > 0]
        while abs(shifts_hz[side]) < _TRAVEL * band.centre_hz and _is_free(
            band, shifts_hz[side] + sign * step_hz, ahead, sample_rate_hz
        ):
            shifts_hz[side] += sign * step_hz
    return band.low_hz + shifts_hz[0], band.high_hz + shifts_hz[1]


def _is_free(band: Band, shift_hz: float, others: Iterable[Band], sample_rate_hz: float) -> bool:
    try:
        moved = Band(band.low_hz + shift_hz, band.high_hz + shift_hz)
        moved.check_rate(sample_rate_hz)
    except InputError:
        return False
    return all(moved.high_hz <= other.low_hz or other.high_hz <= moved.low_hz for other in others)
