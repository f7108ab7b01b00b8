"""What the daemon shows to the HTTP routes and the Modbus registers."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Protocol

from monitor.arrays import Floats
from monitor.config import ModeSettings
from monitor.pipeline.broadband import Spectrum
from monitor.pipeline.estimate import Detail, Estimate, Onset, Update
from monitor.pipeline.plan import Plan

Series = dict[str, Floats | dict[str, Floats]]
"""Unix times under `time`, and each field or operating value at those times; NaN if unknown."""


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


@dataclass(frozen=True)
class Waterfall:
    """A channel's spectrum over the last minutes."""

    time: Floats
    frequencies_hz: Floats
    """Evenly spaced at the low end, and logarithmically above it."""
    decibels: Floats
    """The density over 1 Pa²/Hz, shaped (times, frequencies); NaN where it is unknown."""


@dataclass(frozen=True)
class AlarmEntry:
    """One alarm, from its onset on. The names are as in `Onset`, and the times are Unix seconds."""

    source: str
    channel: str | None
    mode: str | None
    alarm: str
    raised: float
    ended: float | None = None
    estimate: Estimate | None = None
    """The mode's estimate at the onset."""
    event: str | None = None
    """The name of the recorded event that holds the onset."""


@dataclass(frozen=True)
class EventEntry:
    """One recorded event."""

    name: str
    source: str
    time: float
    """Unix seconds of its first crossing."""
    size_bytes: int
    crossings: tuple[tuple[str | None, str | None, str], ...]
    """The channel, mode and alarm of each, as in `Onset`."""


class Subject(Protocol):
    """The daemon, as the routes see it. Only `detail` and `spectrum` may wait for a fit.

    An unknown name raises `KeyError`. In place of a channel, None stands for the engine.
    """

    healthy: bool
    ready: bool
    reload_successful: bool

    def snapshots(self) -> list[SourceSnapshot]: ...

    def history(self, source: str, channel: str | None, mode: str) -> Series:
        """The last ten minutes of a mode."""

    def long_history(self, source: str, channel: str | None, mode: str) -> Series:
        """The last six hours of a mode, thinned."""

    def detail(self, source: str, channel: str | None, mode: str) -> Detail | None: ...

    def spectrum(self, source: str, channel: str) -> Spectrum | None: ...

    def waterfall(self, source: str, channel: str) -> Waterfall: ...

    def alarm_log(self) -> list[AlarmEntry]:
        """The recent alarms, newest first."""

    def events(self) -> list[EventEntry]:
        """The newest events on the disk, newest first."""

    def event_estimates(self, name: str, channel: str | None, mode: str) -> list[dict[str, Any]]:
        """The records of one mode that an event holds, each with its Unix `time`."""

    def event_file(self, name: str) -> Path:
        """Where an event is, unless the quota has deleted it since."""
