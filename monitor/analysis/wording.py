"""Estimates as people read them, for the table, the report and the configuration."""

import math

from monitor.pipeline.estimate import Doubt, Estimate, Status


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


def flags(estimate: Estimate) -> tuple[Status | Doubt, ...]:
    """The status unless it is `ok`, and the warnings: all that calls for advice."""
    return (estimate.status,) * (estimate.status is not Status.OK) + estimate.warnings


def with_interval(estimate: Estimate, field: str) -> tuple[str, ...]:
    """A parameter and its interval, as far as they are known."""
    value, low, high = (getattr(estimate, field + end) for end in ("", "_low", "_high"))
    if value is None:
        return ()
    if low is None or high is None:
        return (number(value),)
    return number(value), f"{number(low)} to {number(high)}"
