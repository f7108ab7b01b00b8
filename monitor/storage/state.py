"""The windows and alarms of one source, as a NumPy `.npz` archive with no pickle in it."""

import json
import logging
import time
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from monitor.config import Config, Source
from monitor.dsp.band import Band
from monitor.pipeline.estimate import Alarm, Memory, SavedWindow
from monitor.storage.files import file_stem, replacing, set_aside

VERSION = 2

_CLOCK_SLACK_SECONDS = 5

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class State:
    """Windows, the Unix time at which their newest sample arrived, and what outlasts them."""

    windows: list[SavedWindow]
    time: float
    memories: list[Memory] = field(default_factory=list)


def alarms_only(memories: list[Memory]) -> list[Memory]:
    """What may be carried into empty windows. An alarm ends only on evidence.

    The numbers of a break-out say what that evidence is, and belong to no window.
    """
    return [replace(each, numbers={}) if each.mode else each for each in memories if each.alarms]


class _NewerVersionError(Exception):
    """A file of a later release. The message is its format's number."""


class StateFile:
    """Where one source keeps its state, and the settings that this state belongs to."""

    def __init__(self, folder: Path, config: Config, source: Source) -> None:
        self.path = folder / f"{file_stem(source.name)}.npz"
        self._plan = config.plan(source)
        self._max_age_seconds = config.state_max_age_seconds
        self._settings = {
            "sample_rate_hz": source.sample_rate_hz,
            "window_seconds": config.window_seconds,
            "channels": [[channel.name, channel.pascals_per_unit] for channel in source.channels],
            "modes": {
                mode.name: {
                    "band_hz": [mode.band.low_hz, mode.band.high_hz],
                    "channels": list(mode.channels),
                }
                | ({"range_hz": list(mode.range_hz)} if mode.range_hz else {})
                for mode in self._plan.modes
            },
        }

    def write(self, state: State) -> None:
        """Replace the file in one step. Raises `OSError`, and then the old file stands."""
        header = {
            "version": VERSION,
            "time": state.time,
            "settings": self._settings,
            "windows": [
                [saved.channel, saved.mode, len(saved.envelope)] for saved in state.windows
            ],
            "bands": {w.mode: [w.band.low_hz, w.band.high_hz] for w in state.windows},
            "memories": list(map(asdict, state.memories)),
        }
        envelopes = np.concatenate(
            [np.zeros(0, np.complex64), *(w.envelope for w in state.windows)]
        )
        text = np.frombuffer(json.dumps(header).encode(), np.uint8)
        with replacing(self.path) as partial, partial.open("wb") as file:
            np.savez(file, header=text, envelopes=envelopes)

    def read(self) -> State | None:
        """All of the state; or, from a file that is too old or from other settings, its alarms.

        A file whose windows cannot be used is set aside.
        """
        try:
            with self.path.open("rb") as file, np.lib.npyio.NpzFile(file) as archive:
                header = _migrated(json.loads(archive["header"].tobytes()))
                memories = list(map(_memory, header["memories"]))
                if not (fault := self._fault(header)):
                    windows = self._windows(header, archive["envelopes"])
                    return State(windows, header["time"], memories)
        except FileNotFoundError:
            return None
        except _NewerVersionError as error:
            fault, memories = f"is from a newer version (format {error})", []
        except Exception as error:  # Damage surfaces from zipfile, NumPy and json in many kinds.
            fault, memories = f"is damaged or unreadable ({error!s:.100})", []
        self.set_aside(fault)
        alarms = alarms_only(memories)
        return State([], time.time(), alarms) if alarms else None

    def set_aside(self, fault: str) -> None:
        """Move the file out of the way, and say why."""
        try:
            outcome = f"set aside as {set_aside(self.path)}"
        except OSError as error:
            outcome = f"could not be set aside ({error.strerror})"
        _log.warning("the state in %s %s: %s; the windows start empty", self.path, fault, outcome)

    def _fault(self, header: dict[str, Any]) -> str | None:
        """Why the windows must not be restored, in words that complete "it ..."."""
        saved = header["settings"]
        if other := [key for key in self._settings if saved[key] != self._settings[key]]:
            return f"is from other settings ({', '.join(other)})"
        age_seconds = time.time() - header["time"]
        if age_seconds < -_CLOCK_SLACK_SECONDS:
            return "is dated in the future, so its age is unknown"
        if not age_seconds <= self._max_age_seconds:
            return (
                f"is too old ({age_seconds:.0f} s; state_max_age_seconds is "
                f"{self._max_age_seconds:g})"
            )
        return None

    def _windows(
        self, header: dict[str, Any], envelopes: np.ndarray[Any, Any]
    ) -> list[SavedWindow]:
        entries = header["windows"]
        ends = np.cumsum([0, *(length for *_, length in entries)])
        if envelopes.shape != (ends[-1],) or envelopes.dtype.kind != "c":
            raise ValueError("the envelopes do not match the header")
        if not all(isinstance(channel, str) for channel, *_ in entries):
            raise ValueError("a name is not text")
        bands = {mode: Band(*edges) for mode, edges in header["bands"].items()}
        return [
            SavedWindow(channel, mode, bands[mode], self._plan.sample_rate_hz, envelopes[start:end])
            for (channel, mode, _), start, end in zip(entries, ends[:-1], ends[1:], strict=True)
        ]


def _migrated(header: dict[str, Any]) -> dict[str, Any]:
    """A header in the current format. In version 1 no band moved, and nothing was remembered."""
    if header["version"] > VERSION:
        raise _NewerVersionError(header["version"])
    if header["version"] == 1:
        bands = {name: mode["band_hz"] for name, mode in header["settings"]["modes"].items()}
        return header | {"bands": bands, "memories": []}
    return header


def _memory(entry: dict[str, Any]) -> Memory:
    numbers = {name: list(map(float, values)) for name, values in entry["numbers"].items()}
    names = entry["channel"], entry["mode"]
    if not all(isinstance(name, str | None) for name in names):
        raise ValueError("a name is not text")
    if not all(np.isfinite(values).all() for values in numbers.values()):
        raise ValueError("a number is not finite")
    return Memory(*names, tuple(map(Alarm, entry["alarms"])), numbers)
