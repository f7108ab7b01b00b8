"""What one update shows of the two growth-rate alarms. Their delays and hysteresis come later."""

import math

from monitor.identification.reconsideration import LEAST_LINE
from monitor.pipeline.estimate import Regime
from monitor.pipeline.latch import Finding
from monitor.pipeline.rules.evidence import Evidence
from monitor.pipeline.rules.terms import (
    POOR_MISFIT,
    is_rejected,
    is_young,
    may_be_tone,
    unknown_line,
)
from monitor.pipeline.rules.withholding import measured, too_fast

_CLEAR_MARGINS = 1.25
"""The all-clear of `eroding` is an interval that lies this many margins below zero."""

_GROWN, _NEAR_MARGINS = 1.8, 1.4
"""A mode that erodes from three margins to this many gains at least this factor in power."""

_SETTLED_LAGS = 1500
"""With less signal, chance gives a healthy mode a narrow interval near zero far more often."""

_LEAST_DECAY = 60.0
"""In units of one over the window. Saturation keeps a mode at onset decaying about this fast."""


def resolution(e: Evidence) -> float:
    """The width that the interval of a clean mode at the margin has, once the window is full.

    It is five times the Cramér-Rao bound, √(3|ν|/T).
    """
    window = e.lags / e.filled
    return 5 * math.sqrt(3 * max(e.margin, _LEAST_DECAY / window) / window)


def is_too_wide(e: Evidence) -> bool:
    """Whether the interval reaches past the margin, yet holds well damped values too.

    That is no sign of erosion, and no sign of safety. But a mode near the margin that has grown as
    erosion would make it grow is believed.
    """
    allowed = resolution(e) * min(max(e.lags / _SETTLED_LAGS, e.filled), 1)
    is_near = e.nu_low > -e.margin - allowed
    is_past = max(e.nu, e.nu_high - e.margin / 2) > -e.margin
    is_past &= e.nu_low > -e.margin - 2 * allowed
    has_grown = e.growth > _GROWN and e.nu > -_NEAR_MARGINS * e.margin
    return e.nu_high > -e.margin and not (is_near or is_past or has_grown)


def erosion(e: Evidence, regime: Regime) -> Finding:
    if e.engine and e.engine.speaks_for_channel:
        return e.engine.erosion
    if not measured(e):
        return Finding.CLEAR if regime is Regime.STABLE and too_fast(e) else Finding.BLIND
    if e.nu_high <= -e.margin:
        if is_rejected(e) or unknown_line(e):
            return Finding.BLIND
        is_clear = e.nu_high < -_CLEAR_MARGINS * e.margin
        return Finding.CLEAR if is_clear else Finding.BETWEEN
    if e.engine and e.engine.erosion is Finding.PAST:
        return Finding.PAST
    is_spoilt = unknown_line(e) and e.misfit > POOR_MISFIT
    is_spoilt |= is_young(e, patience=2) and (
        e.known_lines + e.unknown_lines > LEAST_LINE or e.unknown_stray
    )
    return Finding.BLIND if is_too_wide(e) or is_spoilt or _must_wait(e) else Finding.PAST


def instability(e: Evidence, regime: Regime) -> Finding:
    if regime is Regime.UNSTABLE:
        return Finding.BLIND if _must_wait(e) else Finding.PAST
    return {Regime.STABLE: Finding.CLEAR, Regime.MARGINAL: Finding.BETWEEN}.get(
        regime, Finding.BLIND
    )


def _must_wait(e: Evidence) -> bool:
    return e.suspect or (may_be_tone(e) and not e.broken_out)
