"""`read`: a whole recording in memory."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from monitor.analysis.inputs import Reading, filled
from monitor.arrays import Floats
from monitor.config import limits
from monitor.errors import InputError
from monitor.extras import require


@dataclass(frozen=True, eq=False, repr=False)
class Signal:
    """A recording in memory."""

    pressure: Floats
    """Shaped (samples, channels), with NaN in gaps."""
    sample_rate_hz: float
    channels: tuple[str, ...]
    units: tuple[str, ...]
    """`Pa` where the calibration is known; else the file's own unit, or empty."""

    def __repr__(self) -> str:
        seconds = len(self.pressure) / self.sample_rate_hz
        return (
            f"<Signal of {seconds:g} s at {self.sample_rate_hz:g} Hz: {', '.join(self.channels)}>"
        )

    def to_pandas(self) -> Any:
        """A DataFrame with a column for each channel, and the time in seconds as its index."""
        pandas = require("pandas", "to_pandas()", "pandas")
        times = pandas.Index(np.arange(len(self.pressure)) / self.sample_rate_hz, name="time_s")
        return pandas.DataFrame(self.pressure, times, list(self.channels))


def read(
    path: str | os.PathLike[str],
    *,
    sample_rate_hz: float | None = None,
    channels: Sequence[str | int] = (),
    pascals_per_unit: float | None = None,
) -> Signal:
    """Read a recording of any format that the commands read, in Pa where the calibration is known.

    `channels` are names, or positions from 1. `sample_rate_hz` is for a file that gives none.
    """
    wanted = (channels,) if isinstance(channels, str) else tuple(map(str, channels))
    reading = Reading(sample_rate_hz, wanted, pascals_per_unit)
    recording = reading.calibrated(reading.open(Path(path)))
    count = len(recording.channels)
    if (needed := 8 * recording.rows * count) > limits.MEMORY_BYTES:
        raise InputError(
            f"{path}: its samples would take {needed / 1e9:.3g} GB, and the limit is "
            f"{limits.MEMORY_BYTES / 1e9:g} GB: choose fewer channels, or use the command track"
        )
    pressure = np.concatenate([np.zeros((0, count)), *filled(recording)])
    return Signal(pressure, recording.sample_rate_hz, recording.channels, recording.units)
