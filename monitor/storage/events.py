"""An event on disk: one recording that carries its estimates, in a folder with a quota."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from monitor.arrays import Floats
from monitor.config import EventSettings, Source
from monitor.errors import InputError
from monitor.pipeline.estimate import Update
from monitor.storage.files import PARTIAL, file_stem, replacing

VERSION = 1

_NAME = re.compile(r"event-\d{8}T\d{6}\.\d{6}Z-.+\.npz")
"""The quota counts and deletes only files with such names."""
_PIECE_ROWS = 8192


@dataclass(frozen=True)
class Event:
    """Samples around some crossings. Each list gives rows from the event's first."""

    settings: EventSettings
    source: Source
    time: float
    """Unix seconds of the first row."""
    rows: int
    blocks: list[tuple[int, Floats]]
    """They may reach past either end, and leave gaps."""
    crossings: list[tuple[int, str, str, str]]
    """The row, the channel, the mode and the threshold."""
    updates: list[tuple[int, Update]]


def write_event(event: Event) -> Path:
    """Make room by deleting the oldest events, then write. Raises `OSError` or `InputError`."""
    # Loaded here, since a daemon that records nothing should not wait for the readers to load.
    from monitor.recordings import write_recording

    source, metadata = event.source, _metadata(event)
    text_bytes = 4 * (len(metadata) + len(source.channels) * max(map(len, source.channel_names)))
    _make_room(event.settings, 8 * event.rows * len(source.channels) + text_bytes + 4096)
    name = f"event-{datetime.now(UTC):%Y%m%dT%H%M%S.%fZ}-{file_stem(source.name)}.npz"
    path = event.settings.directory / name
    with replacing(path) as partial:
        write_recording(
            partial,
            _pieces(event),
            source.sample_rate_hz,
            source.channel_names,
            unit="Pa",
            metadata=metadata,
        )
    return path


def _metadata(event: Event) -> str:
    rate_hz = event.source.sample_rate_hz
    return json.dumps(
        {
            "version": VERSION,
            "source": event.source.name,
            "time": event.time,
            "crossings": [
                {"time_s": row / rate_hz, "channel": channel, "mode": mode, "threshold": threshold}
                for row, channel, mode, threshold in event.crossings
            ],
            "estimates": [
                {"time_s": row / rate_hz} | estimate.as_record()
                for row, update in event.updates
                for estimate in update.estimates
            ],
        }
    )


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


def _make_room(settings: EventSettings, needed_bytes: int) -> None:
    if needed_bytes > settings.quota_bytes:
        raise InputError(
            f"it takes {needed_bytes / 1e6:.3g} MB, more than all of quota_megabytes: "
            "raise the quota, or shorten seconds_before"
        )
    # Only a kill in the middle of a write leaves these behind.
    for leftover in settings.directory.glob(f"*{PARTIAL}event-*"):
        leftover.unlink(missing_ok=True)
    events = sorted(path for path in settings.directory.glob("*") if _NAME.fullmatch(path.name))
    sizes = [path.stat().st_size for path in events]
    excess = sum(sizes) + needed_bytes - settings.quota_bytes
    for path, size in zip(events, sizes, strict=True):
        if excess > 0:
            path.unlink(missing_ok=True)
            excess -= size
