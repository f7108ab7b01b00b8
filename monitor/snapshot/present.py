"""How the daemon and its sources fare now."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from monitor.arrays import Floats
from monitor.config import ModeSettings
from monitor.pipeline.estimate import Onset, Update
from monitor.pipeline.plan import Plan
from monitor.units import PASCALS_RMS, UNCALIBRATED, Unit


@dataclass
class Counters:
    """The totals of one source. They outlive reloads."""

    rejected: dict[str, int] = field(default_factory=dict)
    samples: int = 0
    samples_lost: int = 0
    stream_restarts: int = 0
    reconnects: int = 0
    handshake_failures: int = 0
    fits: int = 0
    fits_skipped: int = 0
    pipeline_failures: int = 0
    state_write_failures: int = 0
    events: int = 0
    event_write_failures: int = 0
    onsets: dict[Onset, int] = field(default_factory=dict)
    stage_failures: int = 0

    def copy(self) -> "Counters":
        return replace(self, rejected=dict(self.rejected), onsets=dict(self.onsets))


@dataclass(frozen=True)
class SourceSnapshot:
    """One source at one moment. `update` has an estimate for every mode, if only a status."""

    name: str
    plan: Plan
    modes: dict[str, ModeSettings]
    counters: Counters
    up: bool
    sample_rate_mismatch: bool
    lag_seconds: float
    update: Update
    age_seconds: float | None
    operating_point: Mapping[str, float] = field(default_factory=dict)
    """The operating values that are fresh."""
    operating_point_stale: bool = False
    """Whether a value that the configuration counts on is missing or old."""
    running: bool = True
    """False while the engine is known to be stopped."""
    unit: Unit = PASCALS_RMS
    """The unit in which people are shown its amplitudes."""

    @property
    def calibrated(self) -> bool:
        return self.unit != UNCALIBRATED


@dataclass(frozen=True)
class Services:
    """What the daemon offers beside its estimates, and how that fares."""

    can_acknowledge: bool = False
    can_record: bool = False
    history_seconds: int = 0
    history_fault: str | None = None
    history_write_failures: int = 0
    history_files_set_aside: int = 0
    notifications: int = 0
    notification_failures: int = 0


@dataclass(frozen=True)
class Waterfall:
    """A channel's spectrum over the last minutes."""

    time: Floats
    frequencies_hz: Floats
    """Evenly spaced at the low end, and logarithmically above it."""
    decibels: Floats
    """The density over 1 Pa²/Hz, shaped (times, frequencies); NaN where it is unknown."""
