"""An event on disk: one recording that carries its estimates, in a folder with a quota."""

import json
import re
import shutil
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from monitor.arrays import Floats
from monitor.config import EventSettings, Source
from monitor.errors import InputError
from monitor.pipeline.estimate import ENGINE, Alarm, Onset, Update
from monitor.storage.files import PARTIAL, file_stem, replacing
from monitor.storage.in_force import InForce

VERSION = 3

_NAME = re.compile(r"event-\d{8}T\d{6}\.\d{6}Z-[a-z0-9_.-]+\.npz")
"""The quota counts and deletes only files with such names."""
_REQUESTED = ".requested.npz"
"""Ends the name of an event that holds no alarm."""
_PIECE_ROWS = 8192
_SPARE_BYTES = 65_536
"""What a file system may need beyond a file's own length."""


@dataclass(frozen=True)
class Moment:
    """An update, with the row at which it ended and the operating point at that time."""

    row: int
    update: Update
    operating_point: Mapping[str, float]


@dataclass(frozen=True)
class Event:
    """Samples around the onsets of some alarms. Each list gives rows from the event's first."""

    settings: EventSettings
    source: Source
    time: float
    """Unix seconds of the first row."""
    rows: int
    blocks: list[tuple[int, Floats]]
    """They may reach past either end, and leave gaps."""
    onsets: list[tuple[int, Onset]]
    moments: list[Moment]
    requests: list[tuple[int, str]] = field(default_factory=list)
    """Where someone asked for a recording, with their note."""
    in_force: InForce | None = None

    @property
    def sample_bytes(self) -> int:
        return 8 * self.rows * len(self.source.channels)


def event_files(folder: Path) -> list[Path]:
    """The events in a folder, oldest first."""
    return sorted(path for path in folder.glob("event-*") if _NAME.fullmatch(path.name))


def write_event(event: Event) -> Path:
    """Make room by deleting the oldest events, then write. Raises `OSError` or `InputError`."""
    # Loaded here, since a daemon that records nothing should not wait for the readers to load.
    from monitor.recordings import write_recording

    source, metadata = event.source, _metadata(event)
    text_bytes = 4 * (len(metadata) + len(source.channels) * max(map(len, source.channel_names)))
    is_requested = bool(event.requests) and not event.onsets
    _make_room(event.settings, event.sample_bytes + text_bytes + 4096, is_requested=is_requested)
    stem = f"event-{datetime.now(UTC):%Y%m%dT%H%M%S.%fZ}-{file_stem(source.name)}"
    path = event.settings.directory / (stem + (_REQUESTED if is_requested else ".npz"))
    is_calibrated = not event.in_force or event.in_force.config.is_calibrated(source)
    with replacing(path) as partial:
        write_recording(
            partial,
            _pieces(event),
            source.sample_rate_hz,
            source.channel_names,
            unit="Pa" if is_calibrated else "",
            metadata=metadata,
            rows=event.rows,
        )
    return path


def _metadata(event: Event) -> str:
    def dated(row: int) -> dict[str, object]:
        return {"time_s": row / event.source.sample_rate_hz}

    return json.dumps(
        {
            "version": VERSION,
            "source": event.source.name,
            "time": event.time,
            "crossings": [dated(row) | _crossing(onset) for row, onset in event.onsets],
            "estimates": [
                dated(moment.row) | estimate.as_record()
                for moment in event.moments
                for estimate in moment.update.estimates
            ],
            "engine": [
                dated(moment.row) | estimate.as_record()
                for moment in event.moments
                for estimate in moment.update.engine
            ],
            "operating_point": [
                dated(moment.row) | {"values": dict(moment.operating_point)}
                for moment in event.moments
                if moment.operating_point
            ],
            "requests": [dated(row) | {"note": note or None} for row, note in event.requests],
            "settings": event.in_force and event.in_force.as_record(),
        },
        separators=(",", ":"),
    )


def _crossing(onset: Onset) -> dict[str, object]:
    threshold = "amplitude" if onset.alarm in (Alarm.OVER_LIMIT, Alarm.HIGH) else "margin"
    channel = onset.channel or ENGINE
    return {"channel": channel, "mode": onset.mode, "threshold": threshold, "alarm": onset.alarm}


def _pieces(event: Event) -> Iterator[Floats]:
    """Every row in order, NaN where it was lost, in pieces too small to hold up other threads."""
    channels, done = len(event.source.channels), 0
    for first, samples in [*event.blocks, (event.rows, np.zeros((0, channels)))]:
        gap = np.broadcast_to(np.nan, (max(min(first, event.rows) - done, 0), channels))
        done += len(gap)
        within = samples[max(done - first, 0) : max(event.rows - first, 0)]
        done += len(within)
        for part in (gap, within):
            yield from (part[row : row + _PIECE_ROWS] for row in range(0, len(part), _PIECE_ROWS))


def _make_room(settings: EventSettings, needed_bytes: int, *, is_requested: bool) -> None:
    if needed_bytes > settings.quota_bytes:
        raise InputError(
            f"it takes {needed_bytes / 1e6:.3g} MB, more than all of quota_megabytes: "
            "raise the quota, or shorten seconds_before"
        )
    settings.directory.mkdir(parents=True, exist_ok=True)
    # Only a kill in the middle of a write leaves these behind.
    for leftover in settings.directory.glob(f"*{PARTIAL}event-*"):
        leftover.unlink(missing_ok=True)
    events = event_files(settings.directory)
    if is_requested:
        # So that pressing "record now" again and again cannot push out the incidents.
        events.sort(key=lambda path: not path.name.endswith(_REQUESTED))
    sizes = [path.stat().st_size for path in events]
    excess = sum(sizes) + needed_bytes - settings.quota_bytes
    # The disk may hold less than the quota. If no deletion would make room, the old events stay.
    shortfall = needed_bytes + _SPARE_BYTES - shutil.disk_usage(settings.directory).free
    if shortfall - _SPARE_BYTES <= sum(sizes):
        excess = max(excess, shortfall)
    for path, size in zip(events, sizes, strict=True):
        if excess > 0:
            path.unlink(missing_ok=True)
            excess -= size
