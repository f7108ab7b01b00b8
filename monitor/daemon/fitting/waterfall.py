"""The spectrum of each channel over the last minutes, coarse enough to keep."""

import time
from collections import deque
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from monitor.arrays import Floats
from monitor.pipeline.broadband import Spectrum
from monitor.snapshot import Waterfall

SPAN_SECONDS = 300
COLUMNS = 400

_SPACING_SECONDS = 1.9
"""Under two seconds, so that every other update is kept in spite of jitter."""
_MOST_BYTES = 16_000_000
"""A source of very many channels keeps fewer rows, further apart."""
_UNKNOWN = -128
"""Levels are whole decibels in one byte, and this one stands for none."""


class Waterfalls:
    """One thread adds, and any may read. The channels and their sample rate never change."""

    def __init__(self, channels: Sequence[str]) -> None:
        self._channels = list(channels)
        rows = min(round(SPAN_SECONDS / _SPACING_SECONDS), _MOST_BYTES // COLUMNS // len(channels))
        self._spacing_seconds = SPAN_SECONDS / rows
        self._rows: deque[tuple[float, NDArray[np.int8]]] = deque(maxlen=rows)
        """A time by `time.monotonic`, and levels shaped (channels, frequencies)."""
        self._frequencies_hz: Floats = np.zeros(0)

    def add(self, spectrum_of: Callable[[str], Spectrum | None]) -> None:
        """Take a row, if one is due."""
        now = time.monotonic()
        if self._rows and now - self._rows[-1][0] < self._spacing_seconds:
            return
        known = {
            row: spectrum
            for row, channel in enumerate(self._channels)
            if (spectrum := spectrum_of(channel))
        }
        if not known:
            return
        bins_hz = next(iter(known.values())).frequencies_hz
        edges = _column_edges(len(bins_hz))
        # A column shows the highest of its bins, so that a narrow line stays in sight.
        highest = np.maximum.reduceat([each.spectrum for each in known.values()], edges[:-1], 1)
        levels = np.full((len(self._channels), len(edges) - 1), _UNKNOWN, np.int8)
        with np.errstate(divide="ignore"):
            decibels = np.rint(10 * np.log10(highest)).clip(_UNKNOWN + 1, -_UNKNOWN - 1)
        levels[list(known)] = np.nan_to_num(decibels, nan=_UNKNOWN)
        self._frequencies_hz = (bins_hz[edges[:-1]] + bins_hz[edges[1:] - 1]) / 2
        self._rows.append((now, levels))

    def of(self, channel: str) -> Waterfall:
        """Raises `KeyError` for a channel that the source does not have."""
        if channel not in self._channels:
            raise KeyError(channel)
        now, index = time.monotonic(), self._channels.index(channel)
        rows = [(when, levels) for when, levels in self._rows.copy() if now - when <= SPAN_SECONDS]
        decibels = np.array([levels[index] for _, levels in rows], float)
        return Waterfall(
            time.time() - np.array([now - when for when, _ in rows]),
            self._frequencies_hz,
            np.where(decibels == _UNKNOWN, np.nan, decibels).reshape(
                len(rows), len(self._frequencies_hz)
            ),
        )


def _column_edges(bins: int) -> NDArray[np.intp]:
    """The first bin of each column, and one past the last: single bins, then ever more of them."""
    if bins <= COLUMNS:
        return np.arange(bins + 1)
    extra = np.geomspace(1, bins - COLUMNS + 1, COLUMNS + 1).round().astype(np.intp) - 1
    return np.arange(COLUMNS + 1) + extra
