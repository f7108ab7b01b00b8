"""What the registers of one record hold. Control systems are set up by it, so none may change.

A register cannot be absent. So an unknown number is NaN with its bit of `valid` clear, and the
code 0 never means that all is well.
"""

import math
import struct
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from monitor.pipeline.estimate import ENGINE, Alarm, Doubt, Estimate, Regime, Status
from monitor.sensors.faults import SensorFault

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
ALARMS = (Alarm.ERODING, Alarm.UNSTABLE, Alarm.OVER_LIMIT, Alarm.HIGH)
"""The position of each is its bit in `alarms`, and in the upper byte of `valid`."""
WARNINGS = (
    Doubt.MODE_LOST,
    Doubt.RATE_MISMATCH,
    Doubt.CLIPPING,
    Doubt.UNKNOWN_LINE,
    Doubt.BASELINE_MISMATCH,
    Doubt.TOO_NOISY,
    Doubt.FIT_FAILED,
)
"""Those under which a calm record cannot be trusted. The position of each is its bit."""
UNMEASURED_BIT, OUT_OF_SERVICE_BIT = 15, 14
"""Two more bits of `warnings`."""
SENSOR_FAULTS = tuple(SensorFault)
"""The position of each is its bit in `sensor_faults`."""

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
SOURCE = Layout({"up": "uint16", "running": "uint16", "stop_contradicted": "uint16"})
ESTIMATE = Layout(
    dict.fromkeys(NUMBERS, "float32")
    | dict.fromkeys(("status", "regime", "alarms", "valid", "warnings", "sensor_faults"), "uint16")
)
WORST = Layout({f"worst_{name}": kind for name, kind in ESTIMATE.types.items()})

UNKNOWN = Estimate(ENGINE, "", Status.STALE)
"""What stands wherever no estimate does."""


def is_unmeasured(estimate: Estimate) -> bool:
    """Whether nothing is known of the mode's damping."""
    return estimate.nu is None and estimate.regime is Regime.UNKNOWN


def pack_estimate(estimate: Estimate, *, unmeasured: bool, out_of_service: bool = False) -> bytes:
    numbers = [getattr(estimate, name) for name in NUMBERS]
    known = [number is not None and abs(number) < _LARGEST_FLOAT32 for number in numbers]
    judged = estimate.alarms + estimate.alarms_clear
    return ESTIMATE.pack(
        *(number if valid else math.nan for number, valid in zip(numbers, known, strict=True)),
        STATUSES.index(estimate.status),
        REGIMES.index(estimate.regime),
        _bits(alarm in estimate.alarms for alarm in ALARMS),
        _bits(known) | _bits(alarm in judged for alarm in ALARMS) << 8,
        _bits(doubt in estimate.warnings for doubt in WARNINGS)
        | unmeasured << UNMEASURED_BIT
        | out_of_service << OUT_OF_SERVICE_BIT,
        _bits(fault in estimate.sensor_faults for fault in SENSOR_FAULTS),
    )


def _bits(flags: Iterable[bool]) -> int:
    return sum(flag << position for position, flag in enumerate(flags))
