"""The events that a folder holds, whichever run or release recorded them."""

import json
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from monitor.errors import InputError
from monitor.pipeline.estimate import ENGINE, Alarm
from monitor.snapshot import EventEntry
from monitor.storage.events import VERSION, event_files
from monitor.units import PASCALS_RMS, UNCALIBRATED, Unit, parse_unit

MOST_LISTED = 50

_VERSION_1_ALARMS = {"amplitude": Alarm.OVER_LIMIT.value, "margin": "margin"}
"""Version 1 did not tell an eroding mode from an unstable one."""

Record = dict[str, Any]


@dataclass(frozen=True)
class StoredEvent:
    """All of an event but its samples, in one form for every version.

    Each record has a `time_s`, which counts from `time`: the Unix seconds of the first sample.
    """

    version: int
    source: str
    time: float
    channels: tuple[str, ...]
    crossings: list[Record]
    """Each onset's `channel`, `mode` and `alarm`, as in `Onset`."""
    estimates: list[Record]
    engine: list[Record]
    operating_point: list[Record]
    requests: list[Record]
    """Each "record now", with its `note`."""
    settings: Record | None
    """As `InForce.as_record` gives them; None before version 3."""

    @property
    def unit(self) -> Unit:
        """The unit in which the daemon showed amplitudes."""
        if not self.settings:
            return PASCALS_RMS
        is_calibrated = self.settings["calibrated"]
        return parse_unit(self.settings["display_unit"]) if is_calibrated else UNCALIBRATED


def read_event(path: Path) -> StoredEvent:
    """Raises `InputError` for a file that is damaged, is no event, or is of a later release."""
    try:
        with path.open("rb") as file, np.lib.npyio.NpzFile(file) as archive:
            facts = json.loads(archive["metadata"].item())
            if (version := facts["version"]) <= VERSION:
                return _stored(facts, tuple(map(str, archive["channels"])))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None
    except Exception:  # Damage surfaces from zipfile, NumPy and json in many kinds.
        raise InputError(
            f"{path} is damaged, or is not an event that the daemon recorded: "
            "give one of the files event-*.npz"
        ) from None
    raise InputError(f"{path} is from a newer version (format {version}): upgrade afp-monitor")


def list_events(folder: Path) -> list[EventEntry]:
    """The newest events, newest first. One that cannot be read is left out."""
    entries = map(_entry, reversed(event_files(folder)[-MOST_LISTED:]))
    return [entry for entry in entries if entry]


def find_event(folder: Path, name: str) -> Path:
    """Raises `KeyError` for any name but an event's, so that a user's text reaches nothing else."""
    for path in event_files(folder):
        if path.name == name and path.is_file() and not path.is_symlink():
            return path
    raise KeyError(name)


def read_estimates(path: Path, channel: str | None, mode: str) -> list[Record]:
    """The records of a mode, on a channel or on the engine. Raises `KeyError` if unreadable."""
    try:
        event = read_event(path)
    except InputError:
        raise KeyError(path.name) from None
    return [
        {"time": event.time + record["time_s"]} | record
        for record in (event.engine if channel is None else event.estimates)
        if record["mode"] == mode and channel in (None, record["channel"])
    ]


# An event never changes once it has its name, and its estimates take long to parse.
@lru_cache(maxsize=2 * MOST_LISTED)
def _entry(path: Path) -> EventEntry | None:
    try:
        event, size_bytes = read_event(path), path.stat().st_size
    except (InputError, OSError):
        return None
    began = event.time + next((each["time_s"] for each in event.crossings + event.requests), 0)
    crossings = tuple((each["channel"], each["mode"], each["alarm"]) for each in event.crossings)
    return EventEntry(path.name, event.source, began, size_bytes, crossings, bool(event.requests))


def _stored(facts: Record, channels: tuple[str, ...]) -> StoredEvent:
    # The engine's own crossings cannot be told from those of a channel that is named like it.
    whole = None if ENGINE in channels else ENGINE
    crossings = [
        {
            "time_s": float(each["time_s"]),
            "channel": None if each["channel"] == whole else each["channel"],
            "mode": each["mode"],
            "alarm": each.get("alarm") or _VERSION_1_ALARMS[each["threshold"]],
        }
        for each in facts["crossings"]
    ]
    return StoredEvent(
        version=facts["version"],
        source=str(facts["source"]),
        time=float(facts["time"]),
        channels=channels,
        crossings=crossings,
        estimates=facts["estimates"],
        engine=facts.get("engine", []),
        operating_point=facts.get("operating_point", []),
        requests=facts.get("requests", []),
        settings=facts.get("settings"),
    )
