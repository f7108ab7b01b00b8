"""What to know before acting on an estimate. Every warning that holds is given."""

from collections.abc import Callable

from monitor.identification.reconsideration import LEAST_LINE
from monitor.pipeline.estimate import Doubt
from monitor.pipeline.rules.evidence import Evidence
from monitor.pipeline.rules.findings import is_too_wide, resolution
from monitor.pipeline.rules.rule import first
from monitor.pipeline.rules.terms import (
    POOR_MISFIT,
    beating,
    is_bistable,
    limit_cycle,
    may_be_tone,
    side_bands,
    under_noise,
    unknown_line,
)
from monitor.pipeline.rules.withholding import WITHHOLDING, measured, method_fails, reads_stable

_BAND_EDGE = 0.75
"""Beyond this share of the way from the centre, the filter cuts into one skirt."""

_FULL = 0.8
"""A window with less signal is still filling, and its interval is wide for that reason."""

_FLOOR_FACTOR, _FARTHEST_MOVE = 20.0, 1 / 6
"""The load moves the floor by 6 dB, and the mode by 4 % or an eighth of a usual band. These lie
beyond that."""


_LEAST_REJECTING_LAGS = 1200
"""In less signal, a change of the flame is likelier to show than the shape of its saturation."""


def _is_stationary(e: Evidence) -> bool:
    return e.lags > _LEAST_REJECTING_LAGS and not (e.restarted or e.drifting)


def _too_noisy(e: Evidence) -> bool:
    if e.filled < _FULL or limit_cycle(e):
        return False
    if measured(e):
        return is_too_wide(e) and e.nu_high - e.nu_low > 2 * resolution(e)
    return under_noise(e)


def _differs_from_baseline(e: Evidence) -> bool:
    """A mode that erodes may well lie elsewhere than the usual one. Its alarm is news enough."""
    has_moved = e.beyond_baseline > _FARTHEST_MOVE and e.nu_high < -2 * e.margin
    is_louder = e.floor_over_baseline > _FLOOR_FACTOR and not limit_cycle(e)
    return e.has_baseline and (e.outgrown or has_moved or is_louder or unknown_line(e))


WARNINGS: dict[Doubt, Callable[[Evidence], bool]] = {
    Doubt.POOR_FIT: lambda e: e.misfit > POOR_MISFIT,
    Doubt.DRIFTING: lambda e: e.drifting or e.changed or (e.lost_damping and reads_stable(e)),
    Doubt.CLIPPING: lambda e: e.clipped,
    Doubt.SPIKES: lambda e: e.spiky,
    Doubt.SECOND_PEAK: lambda e: e.second_peak and not side_bands(e),
    Doubt.SIDE_BANDS: side_bands,
    Doubt.BEATING: lambda e: beating(e) and not side_bands(e),
    Doubt.BAND_EDGE: lambda e: e.peaked and e.off_centre > _BAND_EDGE,
    Doubt.STEADY_TONE: lambda e: may_be_tone(e) and not e.broken_out,
    Doubt.BREAKOUT: lambda e: e.broken_out,
    Doubt.RESTARTED: lambda e: e.restarted and not (e.faulty or e.silent),
    Doubt.BISTABLE: lambda e: is_bistable(e) and first(WITHHOLDING, e) is None,
    Doubt.METHOD_UNSUITED: method_fails,
    Doubt.COUPLED: lambda e: e.engine is not None and not (e.silent or e.faulty),
    Doubt.FEW_SENSORS: lambda e: e.few_sensors,
    Doubt.TONE_REMOVED: lambda e: e.known_lines > LEAST_LINE,
    Doubt.MODE_LOST: lambda e: e.lost,
    Doubt.FLICKERING: lambda e: e.flickering and measured(e),
    Doubt.MODEL_REJECTED: lambda e: e.wrong_saturation and measured(e) and _is_stationary(e),
    Doubt.RATE_MISMATCH: lambda e: e.rate_mismatch,
    Doubt.UNKNOWN_LINE: unknown_line,
    Doubt.BASELINE_MISMATCH: _differs_from_baseline,
    Doubt.TOO_NOISY: _too_noisy,
    Doubt.FIT_FAILED: lambda e: e.failed,
}

_SIGNS_OF_COUPLING = (
    Doubt.SECOND_PEAK,
    Doubt.FLICKERING,
    Doubt.MODEL_REJECTED,
    Doubt.BASELINE_MISMATCH,
    Doubt.TOO_NOISY,
)
"""A sum of modes raises these in one sensor. Their advice holds only if the engine has them too."""


def warnings_of(e: Evidence) -> tuple[Doubt, ...]:
    found = [doubt for doubt, holds in WARNINGS.items() if holds(e)]
    if e.engine:
        return tuple(d for d in found if d not in _SIGNS_OF_COUPLING or d in e.engine.warnings)
    return tuple(found)
