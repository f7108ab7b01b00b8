"""What the daemon shows to the HTTP routes and the Modbus registers."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from pathlib import Path
from typing import Any, Protocol

from monitor.arrays import Floats
from monitor.config import ModeSettings
from monitor.pipeline.broadband import Spectrum
from monitor.pipeline.estimate import Detail, Onset, Update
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
class Period:
    """Two Unix times, and about how many points are wanted between them at most."""

    start: float
    end: float
    points: int


@dataclass(frozen=True)
class Trend:
    """One mode over time. A point has the highest values of its step; NaN is unknown."""

    time: Floats
    """The Unix time of the last update in each step."""
    step_seconds: int
    channels: Mapping[str | None, Mapping[str, Floats]]
    """The fields of each channel, and under None those of the engine."""
    operating_point: Mapping[str, Floats]


@dataclass(frozen=True)
class Waterfall:
    """A channel's spectrum over the last minutes."""

    time: Floats
    frequencies_hz: Floats
    """Evenly spaced at the low end, and logarithmically above it."""
    decibels: Floats
    """The density over 1 Pa²/Hz, shaped (times, frequencies); NaN where it is unknown."""


class Kind(StrEnum):
    """What an entry of the journal is about. The first five last for a time."""

    ALARM = "alarm"
    SENSOR_FAULT = "sensor_fault"
    STOP = "stop"
    STOP_CONTRADICTED = "stop_contradicted"
    BLIND = "blind"
    START = "start"
    RELOAD = "reload"
    ACKNOWLEDGEMENT = "acknowledgement"
    RECORDING = "recording"


@dataclass(frozen=True, slots=True)
class Entry:
    """One entry of the journal. The names are as in `Onset`, and the times are Unix seconds."""

    source: str | None
    """None stands for the daemon itself."""
    channel: str | None
    mode: str | None
    alarm: str | None
    raised: float
    ended: float | None = None
    estimate: Mapping[str, object] | None = None
    """The record of the mode's estimate at an alarm's onset."""
    event: str | None = None
    """The name of the recorded event that holds the onset."""
    id: int = 0
    kind: Kind = Kind.ALARM
    peak_rms: float | None = None
    peak_nu: float | None = None
    """These two are the highest values while the alarm was raised."""
    acknowledged: float | None = None
    note: str | None = None
    fault: str | None = None
    text: str = ""
    """What happened, in one sentence."""


@dataclass(frozen=True)
class Selection:
    """The newest entries of one source that overlap a time. A condition of None admits all."""

    source: str | None
    """Here None stands for the daemon itself, as in an entry."""
    kind: Kind | None = None
    start: float = 0.0
    end: float = math.inf
    acknowledged: bool | None = None
    most: int = 300
    """One onset on 18 cans can make 76 entries."""
    with_estimates: bool = True
    """Without them a long list is read much sooner. Such entries must not be amended."""

    def admits(self, entry: Entry) -> bool:
        return (
            entry.source == self.source
            and self.kind in (None, entry.kind)
            and entry.raised <= self.end
            and (entry.ended is None or entry.ended >= self.start)
            and self.acknowledged in (None, entry.acknowledged is not None)
        )


@dataclass(frozen=True)
class EventEntry:
    """One recorded event."""

    name: str
    source: str
    time: float
    """Unix seconds of its first crossing, or of the request."""
    size_bytes: int
    crossings: tuple[tuple[str | None, str | None, str], ...]
    """The channel, mode and alarm of each, as in `Onset`."""
    requested: bool = False
    """Whether someone asked for it with "record now"."""


class Subject(Protocol):
    """The daemon, as the routes see it. `detail`, `spectrum` and `record` may wait for a fit.

    An unknown name raises `KeyError`. In place of a channel, None stands for the engine.
    """

    healthy: bool
    ready: bool
    reload_successful: bool

    def snapshots(self) -> list[SourceSnapshot]: ...

    def services(self) -> Services: ...

    def trend(
        self, source: str, mode: str, channels: Sequence[str | None] | None, period: Period
    ) -> Trend:
        """The past of a mode on these channels; or with None, on all that it has now."""

    def detail(self, source: str, channel: str | None, mode: str) -> Detail | None: ...

    def spectrum(self, source: str, channel: str) -> Spectrum | None: ...

    def waterfall(self, source: str, channel: str) -> Waterfall: ...

    def journal(self, wanted: Selection) -> list[Entry]:
        """Newest first."""

    def acknowledge(self, source: str | None, ids: Sequence[int] | None, note: str) -> list[int]:
        """Mark these alarms, or with None all, as seen. Gives the ids that were not so before."""

    def record(self, source: str | None, note: str) -> tuple[list[str], float]:
        """Begin an event on a source or on all. Gives their names, and the seconds still to come.

        Raises `InputError` if nothing can be recorded.
        """

    def event_report(self, name: str) -> str:
        """An event's incident report, as HTML. Raises `InputError` if the event is damaged."""

    def events(self) -> list[EventEntry]:
        """The newest events on the disk, newest first."""

    def event_estimates(self, name: str, channel: str | None, mode: str) -> list[dict[str, Any]]:
        """The records of one mode that an event holds, each with its Unix `time`."""

    def event_file(self, name: str) -> Path:
        """Where an event is, unless the quota has deleted it since."""
