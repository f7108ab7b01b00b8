"""What the daemon shows to the HTTP routes."""

from dataclasses import dataclass, field, replace
from typing import Protocol

from monitor.arrays import Floats
from monitor.config import ModeSettings
from monitor.pipeline.estimate import Detail, Update
from monitor.pipeline.plan import Plan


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

    def copy(self) -> "Counters":
        return replace(self, rejected=dict(self.rejected))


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


class Subject(Protocol):
    """The daemon, as the routes see it. Only `detail` may wait for a fit."""

    healthy: bool
    ready: bool
    reload_successful: bool

    def snapshots(self) -> list[SourceSnapshot]: ...

    def history(self, source: str, channel: str, mode: str) -> dict[str, Floats]:
        """Raises `KeyError` for a mode that is not watched."""

    def detail(self, source: str, channel: str, mode: str) -> Detail | None:
        """Raises `KeyError` for a mode that is not watched."""
