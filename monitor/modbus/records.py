"""What the registers of one record hold. Control systems are set up by it, so none may change.

A register cannot be absent. So an unknown number is NaN with its bit of `valid` clear, and the
code 0 never means that all is well.
"""

import math
import struct
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from monitor.pipeline.estimate import ENGINE, Alarm, Doubt, Estimate, Regime, Status, Update

RECORD_REGISTERS = 20
"""The length of every record. What its quantities leave over is 0, and kept for later ones."""

NUMBERS = ("nu", "nu_low", "nu_high", "frequency_hz", "rms", "recent_rms", "peak_rms")
"""Fields of an `Estimate`. The position of each is its bit in `valid`."""
STATUSES = (
    Status.STALE,
    Status.OK,
    Status.WARMING_UP,
    Status.NO_SIGNAL,
    Status.NO_PEAK,
    Status.UNRESOLVED,
)
REGIMES = (Regime.UNKNOWN, Regime.STABLE, Regime.MARGINAL, Regime.UNSTABLE)
"""The position of a status or a regime is its code."""
ALARMS = (Alarm.ERODING, Alarm.UNSTABLE, Alarm.OVER_LIMIT)
"""The position of each is its bit in `alarms`, and in the upper byte of `valid`."""
WARNINGS = (Doubt.MODE_LOST, Doubt.RATE_MISMATCH, Doubt.CLIPPING)
"""Those under which a calm record cannot be trusted. The position of each is its bit."""

_FORMATS = {"float32": "f", "uint16": "H"}
_LARGEST_FLOAT32 = 3.4e38


@dataclass(frozen=True, eq=False)
class Layout:
    """The name and the type of each quantity of a kind of record, in order."""

    types: Mapping[str, str]

    def offsets(self) -> Iterator[tuple[int, str, str]]:
        """The register, the type and the name of each quantity."""
        offset = 0
        for name, kind in self.types.items():
            yield offset, kind, name
            offset += struct.calcsize(_FORMATS[kind]) // 2

    def pack(self, *values: float) -> bytes:
        formats = "".join(_FORMATS[kind] for kind in self.types.values())
        return struct.pack(f">{formats}", *values).ljust(2 * RECORD_REGISTERS, b"\0")


DAEMON = Layout({"heartbeat": "uint16"})
SOURCE = Layout({"up": "uint16", "running": "uint16"})
ESTIMATE = Layout(
    dict.fromkeys(NUMBERS, "float32")
    | dict.fromkeys(("status", "regime", "alarms", "valid", "warnings"), "uint16")
)
WORST = Layout({f"worst_{name}": kind for name, kind in ESTIMATE.types.items()})

UNKNOWN = Estimate(ENGINE, "", Status.STALE)
"""What stands wherever no estimate does."""


def pack_estimate(estimate: Estimate) -> bytes:
    numbers = [getattr(estimate, name) for name in NUMBERS]
    known = [number is not None and abs(number) < _LARGEST_FLOAT32 for number in numbers]
    judged = estimate.alarms + estimate.alarms_clear
    return ESTIMATE.pack(
        *(number if valid else math.nan for number, valid in zip(numbers, known, strict=True)),
        STATUSES.index(estimate.status),
        REGIMES.index(estimate.regime),
        _bits(alarm in estimate.alarms for alarm in ALARMS),
        _bits(known) | _bits(alarm in judged for alarm in ALARMS) << 8,
        _bits(doubt in estimate.warnings for doubt in WARNINGS),
    )


def worst_of(update: Update) -> Estimate:
    """A whole source as one record: its least damped mode, its loudest band and every alarm.

    A mode that is in trouble without a ν comes first, so that no calm ν stands in for it.
    """
    estimates = update.engine + update.estimates
    least_damped = max(estimates, key=_danger, default=UNKNOWN)
    raised = {alarm for each in estimates for alarm in each.alarms}
    raised |= {Alarm.UNSTABLE for channel in update.broadband if channel.breakout}
    raised |= {Alarm.OVER_LIMIT for channel in update.broadband if channel.over_limit}
    return replace(
        least_damped,
        regime=max((each.regime for each in estimates), key=REGIMES.index, default=Regime.UNKNOWN),
        rms=_highest(each.rms for each in estimates),
        recent_rms=_highest(each.recent_rms for each in estimates),
        peak_rms=_highest(each.peak_rms for each in estimates),
        warnings=tuple({doubt for each in estimates for doubt in each.warnings}),
        alarms=tuple(raised),
        alarms_clear=tuple({alarm for each in estimates for alarm in each.alarms_clear} - raised),
    )


def _danger(estimate: Estimate) -> float:
    if estimate.nu is not None:
        return estimate.nu
    in_trouble = {Alarm.ERODING, Alarm.UNSTABLE} & set(estimate.alarms)
    return math.inf if in_trouble or estimate.regime is Regime.UNSTABLE else -math.inf


def _highest(amplitudes: Iterable[float | None]) -> float | None:
    return max((each for each in amplitudes if each is not None), default=None)


def _bits(flags: Iterable[bool]) -> int:
    return sum(flag << position for position, flag in enumerate(flags))
