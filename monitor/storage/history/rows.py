"""Rows of one mode's trend, and their thinning, which keeps the highest value of each field."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from monitor.arrays import Floats
from monitor.storage.history.schema import FIELDS

Channels = tuple[str | None, ...]
"""None stands for the engine."""

Values = NDArray[np.float32]


@dataclass(frozen=True, slots=True)
class Rows:
    """Steps of time. A row may be joined with itself, and then nothing changes."""

    channels: Channels
    first: Floats
    last: Floats
    """The Unix times of the first and of the last update in each row."""
    highest: Values
    """Shaped (rows, channels, FIELDS); NaN where unknown."""
    operating_points: Sequence[Mapping[str, float]]

    @classmethod
    def joined(cls, channels: Channels, parts: Sequence["Rows"]) -> "Rows":
        """The rows of all parts, on these channels, whichever channels each part has."""
        ends = np.cumsum([0, *(len(part.last) for part in parts)])
        highest = np.full((ends[-1], len(channels), len(FIELDS)), np.nan, np.float32)
        for part, start, end in zip(parts, ends[:-1], ends[1:], strict=True):
            if part.channels == channels:
                highest[start:end] = part.highest
                continue
            places = {channel: place for place, channel in enumerate(part.channels)}
            for place, channel in enumerate(channels):
                if channel in places:
                    highest[start:end, place] = part.highest[:, places[channel]]
        return cls(
            channels,
            np.concatenate([[], *(part.first for part in parts)]),
            np.concatenate([[], *(part.last for part in parts)]),
            highest,
            [point for part in parts for point in part.operating_points],
        )

    def thinned(self, step_seconds: int) -> "Rows":
        """One row for each step that has any, oldest first."""
        if not len(self.last):
            return self
        order = np.argsort(self.last, kind="stable")
        starts = np.flatnonzero(np.diff(self.last[order] // step_seconds, prepend=-np.inf))
        newest = order[np.append(starts[1:], len(order)) - 1]
        return Rows(
            self.channels,
            np.minimum.reduceat(self.first[order], starts),
            self.last[newest],
            np.fmax.reduceat(self.highest[order], starts),
            [self.operating_points[row] for row in newest.tolist()],
        )
