"""Estimates as people read them, for the table, the report and the configuration."""

import math
from collections.abc import Iterable
from dataclasses import fields, replace
from typing import Any

from monitor.pipeline.estimate import Alarm, Doubt, EngineEstimate, Estimate, Regime, Status
from monitor.pipeline.plan import Method
from monitor.text import printable
from monitor.units import UNCALIBRATED, Unit

ALARMS = {
    Alarm.ERODING: "The growth rate may be inside the margin: the mode is near onset.",
    Alarm.UNSTABLE: "The mode is past onset.",
    Alarm.OVER_LIMIT: "The amplitude has passed its limit.",
    Alarm.HIGH: "The amplitude has passed its warning level.",
}
_MOST_LISTED = 6
_STANDING, _SPINNING = 1 / 3, 2 / 3
"""The sizes of the spin ratio under which a mode is called standing, and over which spinning."""


def number(value: float) -> str:
    """Three significant digits, with an exponent only where it saves room."""
    if 100 <= abs(value) < 1e5:
        return f"{value:.0f}"
    if 1e-3 <= abs(value) < 100:
        return f"{value:#.3g}".rstrip(".")
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    mantissa, exponent = f"{value:.2e}".split("e")
    return f"{mantissa}e{int(exponent)}"


def listed(names: Iterable[str]) -> str:
    """`a, b and c`, or the first few names and the number of the others."""
    words = [printable(name) for name in names]
    if len(words) > _MOST_LISTED:
        words[_MOST_LISTED - 1 :] = [f"{len(words) - _MOST_LISTED + 1} more"]
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def shown_in(unit: str, display_unit: Unit) -> Unit:
    """How to show an rms that is in `unit`. Only pascals can be converted."""
    if unit == "Pa":
        return display_unit
    return Unit(printable(unit)) if unit else UNCALIBRATED


def flags(estimate: Estimate) -> tuple[Status | Doubt, ...]:
    """The status unless it is `ok`, and the warnings: all that calls for advice.

    A named sensor fault has its own advice, and explains why there is no signal.
    """
    if estimate.sensor_faults and estimate.status is Status.NO_SIGNAL:
        return ()
    return (estimate.status,) * (estimate.status is not Status.OK) + estimate.warnings


def state(estimate: Estimate) -> str:
    """The alarms, or else the regime, or else why neither is known."""
    is_known = estimate.regime is not Regime.UNKNOWN or estimate.status is Status.OK
    graver = {Alarm.ERODING: Alarm.UNSTABLE, Alarm.HIGH: Alarm.OVER_LIMIT}
    alarms = [each for each in estimate.alarms if graver.get(each) not in estimate.alarms]
    cause = "sensor fault" if estimate.sensor_faults and not flags(estimate) else estimate.status
    words = " and ".join(alarms) or (estimate.regime if is_known else cause)
    return words.replace("_", " ")


def with_own_intervals(estimate: Estimate, method: Method) -> Estimate:
    """The paper's methods have no intervals. Those in their records are borrowed from `afp`."""
    if method is Method.AFP:
        return estimate
    ends: dict[str, Any] = {
        each.name: None for each in fields(estimate) if each.name.endswith(("_low", "_high"))
    }
    return replace(estimate, **ends)


def with_interval(estimate: Estimate, field: str) -> tuple[str, ...]:
    """A parameter and its interval, as far as they are known."""
    value, low, high = (getattr(estimate, field + end) for end in ("", "_low", "_high"))
    if value is None:
        return ()
    if low is None or high is None:
        return (number(value),)
    return number(value), f"{number(low)} to {number(high)}"


def is_shared(estimate: EngineEstimate) -> bool:
    """Whether more than one sensor hears the mode."""
    return sum(each.magnitude > 0 for each in estimate.shape) > 1


def shape_in_words(estimate: Estimate) -> str:
    """Where an engine's mode is loudest, and how it turns; empty if that is not known."""
    if not isinstance(estimate, EngineEstimate) or len(estimate.shape) < 2:
        return ""
    loudest = max(estimate.shape, key=lambda each: each.magnitude)
    name = printable(loudest.channel)
    words = [f"loudest on {name}" if is_shared(estimate) else f"on {name} alone"]
    if estimate.order is not None:
        words.append(f"order {estimate.order}")
    spin = estimate.spin_ratio
    if spin is not None:
        kind = "standing" if abs(spin) < _STANDING else "mixed"
        words.append(f"{'spinning' if abs(spin) > _SPINNING else kind} (spin ratio {spin:+.2f})")
    if estimate.orientation_degrees is not None and abs(spin or 0) <= _SPINNING:
        antinode = round(estimate.orientation_degrees) % (180 / (estimate.order or 1))
        words.append(f"antinode at {antinode:.0f}°")
    return ", ".join(words)
