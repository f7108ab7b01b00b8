"""What has happened: trends, entries of the journal, and recorded events."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from monitor.arrays import Floats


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
