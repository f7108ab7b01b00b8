"""The slow numbers that describe an engine, such as its load, and whether they say that it runs."""

import math
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field

from monitor.config import OperatingPointSettings, Source, limits
from monitor.config.values import is_name
from monitor.readings import is_code_for_no_value, is_garbled

_FORGET_SECONDS = 3600.0
"""A name keeps its place for this long, so that ever new names cannot flood Prometheus."""


@dataclass(frozen=True)
class OperatingPoint:
    """What is known of an engine at one moment."""

    values: Mapping[str, float] = field(default_factory=dict)
    """Only those that are fresh."""
    running: bool = True
    """False only while a fresh value shows that the engine is stopped."""
    missing: tuple[str, ...] = ()
    """The names that the configuration counts on, and that have no fresh value."""


class OperatingData:
    """The latest report of each number of one source. Any thread may use it.

    Times are by `time.monotonic`. A report of NaN says that the number is no longer known.
    """

    def __init__(self, source: Source) -> None:
        self._reports: dict[str, tuple[float, float]] = {}
        """The value and the time of each name."""
        self._lock = threading.Lock()
        self.reconfigure(source)

    def reconfigure(self, source: Source) -> None:
        """Take new settings, and keep the reports: a reload does not start a stopped engine."""
        settings = source.operating_point or OperatingPointSettings()
        named = [
            each.name
            for each in (*settings.values, source.running_when, source.shaft_speed)
            if each
        ]
        with self._lock:
            self._max_age_seconds = settings.max_age_seconds
            self._running_when = source.running_when
            self._expected = tuple(dict.fromkeys(named))

    def report(self, values: Mapping[str, float], now: float) -> list[str]:
        """Take these values. Gives the names that were left out for want of room."""
        left_out = []
        with self._lock:
            reports = {n: r for n, r in self._reports.items() if now - r[1] <= _FORGET_SECONDS}
            for name, value in values.items():
                known = {*reports, *self._expected}
                if name in known or len(known) < limits.OPERATING_VALUES:
                    reports[name] = value, now
                else:
                    left_out.append(name)
            self._reports = reports
        return left_out

    def at(self, now: float) -> OperatingPoint:
        with self._lock:
            values = {
                name: value
                for name, (value, time) in self._reports.items()
                if now - time <= self._max_age_seconds and math.isfinite(value)
            }
            rule = self._running_when
            stopped = rule and rule.name in values and values[rule.name] <= rule.above
            missing = tuple(name for name in self._expected if name not in values)
        return OperatingPoint(values, not stopped, missing)


def read_operating_point(sent: object) -> tuple[dict[str, float], str | None]:
    """What is usable of a header's `operating_point`, and one fault of the rest, if it has any.

    No fault here refuses the message: its samples are worth more.
    """
    if sent is None:
        return {}, None
    if not isinstance(sent, dict):
        return {}, 'it must be an object of named numbers, such as {"load_mw": 40}'
    values, fault = {}, None
    for name, value in sent.items():
        if not is_name(name):
            fault = f"a name must be 1 to {limits.NAME_LENGTH} characters on one line"
        elif cause := _why_unusable(value):
            values[name] = math.nan
            if not _is_declared_unknown(value):
                fault = f"{name!r} {cause}"
        else:
            values[name] = float(value)
    return values, fault


def _why_unusable(value: object) -> str | None:
    if not isinstance(value, int | float) or abs(value) > 1e300:
        return "is not a number"
    if is_code_for_no_value(value):
        return f"is {value:g}, which is a code for 'no value', so it counts as missing"
    if is_garbled(value):
        return f"is {value:g}, so it counts as missing: check the producer's order of words"
    return None


def _is_declared_unknown(value: object) -> bool:
    return value is None or (isinstance(value, float) and not math.isfinite(value))
