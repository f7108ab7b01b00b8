"""The events that a folder holds, whichever run or release recorded them."""

import json
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from monitor.pipeline.estimate import ENGINE, Alarm
from monitor.snapshot import EventEntry
from monitor.storage.events import event_files

MOST_LISTED = 50

_VERSION_1_ALARMS = {"amplitude": Alarm.OVER_LIMIT.value, "margin": "margin"}
"""Version 1 did not tell an eroding mode from an unstable one."""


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


def read_estimates(path: Path, channel: str | None, mode: str) -> list[dict[str, Any]]:
    """The records of a mode, on a channel or on the engine. Raises `KeyError` if unreadable."""
    if not (facts := _facts(path)):
        raise KeyError(path.name)
    return [
        {"time": facts["time"] + record["time_s"]} | record
        for record in facts["engine" if channel is None else "estimates"]
        if record["mode"] == mode and channel in (None, record["channel"])
    ]


# An event never changes once it has its name, and its estimates take long to parse.
@lru_cache(maxsize=2 * MOST_LISTED)
def _entry(path: Path) -> EventEntry | None:
    if not (facts := _facts(path)):
        return None
    return EventEntry(path.name, facts["source"], facts["onset"], facts["size"], facts["crossings"])


def _facts(path: Path) -> dict[str, Any] | None:
    """The metadata of an event of any version, in one form; None if it cannot be read."""
    try:
        with path.open("rb") as file, np.lib.npyio.NpzFile(file) as archive:
            facts: dict[str, Any] = {"engine": []} | json.loads(archive["metadata"].item())
            has_namesake = ENGINE in archive["channels"]
        return facts | {
            "source": str(facts["source"]),
            "onset": facts["time"] + facts["crossings"][0]["time_s"],
            "size": path.stat().st_size,
            "crossings": tuple(
                (
                    None if each["channel"] == ENGINE and not has_namesake else each["channel"],
                    each["mode"],
                    each.get("alarm") or _VERSION_1_ALARMS[each["threshold"]],
                )
                for each in facts["crossings"]
            ),
        }
    except Exception:  # Damage surfaces from zipfile, NumPy and json in many kinds.
        return None
