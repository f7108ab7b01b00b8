"""The windows of one source, as a NumPy `.npz` archive with no pickle in it."""

import json
import logging
import time
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from monitor.config import Config, Source
from monitor.pipeline.estimate import SavedWindow
from monitor.storage.files import file_stem, replacing

VERSION = 1

_CLOCK_SLACK_SECONDS = 5

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class State:
    """Windows, and the Unix time at which their newest sample arrived."""

    windows: list[SavedWindow]
    time: float


class _UnusableError(Exception):
    """A whole file that must not be restored. The message completes "it ..."."""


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
        }
        envelopes = np.concatenate(
            [np.zeros(0, np.complex64), *(w.envelope for w in state.windows)]
        )
        text = np.frombuffer(json.dumps(header).encode(), np.uint8)
        with replacing(self.path) as partial, partial.open("wb") as file:
            np.savez(file, header=text, envelopes=envelopes)

    def read(self) -> State | None:
        """All of the state or none of it. A file that cannot be used is set aside."""
        try:
            with self.path.open("rb") as file, np.lib.npyio.NpzFile(file) as archive:
                header = json.loads(archive["header"].tobytes())
                self._check(header)
                return State(self._windows(header["windows"], archive["envelopes"]), header["time"])
        except FileNotFoundError:
            pass
        except _UnusableError as error:
            self.set_aside(str(error))
        except Exception as error:  # Damage surfaces from zipfile, NumPy and json in many kinds.
            self.set_aside(f"is damaged or unreadable ({error!s:.100})")
        return None

    def set_aside(self, fault: str) -> None:
        """Move the file to a name of its own, where no save will overwrite it."""
        try:
            names = (self.path.with_suffix(f".npz.unused-{number}") for number in count(1))
            outcome = f"set aside as {self.path.rename(next(n for n in names if not n.exists()))}"
        except OSError as error:
            outcome = f"could not be set aside ({error.strerror})"
        _log.warning("the state in %s %s: %s; the windows start empty", self.path, fault, outcome)

    def _check(self, header: dict[str, Any]) -> None:
        if header["version"] > VERSION:
            raise _UnusableError(f"is from a newer version (format {header['version']})")
        if other := [
            key for key in self._settings if header["settings"][key] != self._settings[key]
        ]:
            raise _UnusableError(f"is from other settings ({', '.join(other)})")
        age_seconds = time.time() - header["time"]
        if age_seconds < -_CLOCK_SLACK_SECONDS:
            raise _UnusableError("is dated in the future, so its age is unknown")
        if not age_seconds <= self._max_age_seconds:
            raise _UnusableError(
                f"is too old ({age_seconds:.0f} s; state_max_age_seconds is "
                f"{self._max_age_seconds:g})"
            )

    def _windows(self, entries: list[Any], envelopes: np.ndarray[Any, Any]) -> list[SavedWindow]:
        ends = np.cumsum([0, *(length for *_, length in entries)])
        if envelopes.shape != (ends[-1],) or envelopes.dtype.kind != "c":
            raise ValueError("the envelopes do not match the header")
        bands = {mode.name: mode.band for mode in self._plan.modes}
        return [
            SavedWindow(channel, mode, bands[mode], self._plan.sample_rate_hz, envelopes[start:end])
            for (channel, mode, _), start, end in zip(entries, ends[:-1], ends[1:], strict=True)
        ]
