"""The mean spectrum of a sliding window, without its masked cells.

Each segment is shifted by its ridge before it joins the mean, so a mode that moves through the
band keeps a sharp peak. Bins here count from the ridge.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitor.arrays import Flags, Floats, Integers
from monitor.dsp.batch import Batch
from monitor.dsp.ring import ALL, Ring, Rows
from monitor.dsp.segments import BINS, IN_BAND, SEGMENT
from monitor.dsp.separation import Separation

_COUNT, _POWER, _FLOOR, _SKIRTS, _PARTS = 0, 1, 2, slice(3, 5), 5


@dataclass
class Spectra(Batch):
    """Means over some segments. Arrays have a row for each spectrum, and a column for each bin."""

    counts: Floats
    """How many whole segments each bin is worth."""
    density: Floats
    skirts: Floats
    floor: Floats
    """These two are the means of those in `Separation` and in `LineView`."""
    segments: Floats
    ridge: Floats
    """The mean frequency of the ridge, from the band's centre."""
    line_power: Floats
    """The mean square of the masked cells within the band."""

    @property
    def power(self) -> Floats:
        """The mean square within the band, without the masked lines."""
        return np.asarray(self.density[:, IN_BAND].sum(axis=1) / SEGMENT + 1e-60)

    @classmethod
    def of(cls, cells: Floats, totals: Floats) -> "Spectra":
        """From the sums over segments of what `contributions` gives."""
        means = np.maximum(cells, 0)
        means *= 1 / np.maximum(cells[:, _COUNT, None], 1e-3)
        counts = np.where(cells[:, _COUNT] > 0.05, cells[:, _COUNT], 0)
        segments = np.maximum(totals[:, 0], 0)
        ridge, line_power = totals[:, 1:].T / np.maximum(segments, 1e-3)
        density, skirts, floor = means[:, _POWER], means[:, _SKIRTS], means[:, _FLOOR]
        return cls(counts, density, skirts, floor, segments, ridge, np.maximum(line_power, 0))


def contributions(
    parts: Separation, floor: Floats, usable: Flags, used: Flags
) -> tuple[Floats, Floats]:
    """What each `used` segment adds to the sums of each bin, and to the totals of its row."""
    shares = (parts.shares * used).astype(np.float32)
    counts = (usable & ~parts.masked) * shares[..., None]
    cells = np.empty((*shares.shape, _PARTS, len(BINS)), np.float32)
    cells[:, :, _COUNT], cells[:, :, _POWER] = counts, counts * parts.power
    cells[:, :, _FLOOR] = counts * floor[:, None]
    cells[:, :, _SKIRTS] = counts[:, :, None] * parts.skirts
    line_power = np.vecdot(parts.power, (parts.masked & IN_BAND).astype(np.float32)) / SEGMENT
    totals = np.stack([np.ones_like(shares), parts.path / SEGMENT, line_power], axis=2)
    return shifted(cells, parts.path), totals * shares[..., None]


def shifted(cells: NDArray[Any], path: Integers) -> NDArray[Any]:
    """Each segment's bins, counted from this bin of its own. Zero comes in at the ends."""
    reach = int(np.abs(path).max(initial=0))
    padded = np.zeros((*cells.shape[:-1], len(BINS) + 2 * reach), cells.dtype)
    padded[..., reach : reach + len(BINS)] = cells
    views = np.lib.stride_tricks.sliding_window_view(padded, len(BINS), axis=-1)
    rows, segments = np.ogrid[: len(path), : path.shape[1]]
    return np.asarray(views[rows, segments, ..., path + reach, :])


class RollingSpectra:
    """The sums over the segments of a window. A segment may be written again."""

    def __init__(self, rows: int, segments: int) -> None:
        self._rings = (
            Ring(rows, segments, 0, np.float32, (_PARTS, len(BINS))),
            Ring(rows, segments, 0, float, (3,)),
        )
        self._sums = np.zeros((rows, _PARTS, len(BINS))), np.zeros((rows, 3))
        self._capacity, self._first = segments, 0
        self._means: Spectra | None = None

    def read(self, rows: Rows = ALL) -> Spectra:
        """The result must not be changed."""
        if self._means is None:
            self._means = Spectra.of(*self._sums)
        return self._means if rows is ALL else self._means[rows]

    def write(self, first: int, parts: tuple[Floats, Floats], rows: Rows = ALL) -> None:
        """Put `contributions` in the place of what the segments from `first` on held."""
        skipped, self._means = max(self._first - first, 0), None
        for ring, sums, part in zip(self._rings, self._sums, parts, strict=True):
            start, part = first + skipped, part[:, skipped:]
            before = ring.read(start, start + part.shape[1], rows)
            sums[rows] += (part.astype(float) - before).sum(axis=1)
            ring.write(start, part, rows)

    def clear(self, rows: Integers) -> None:
        """Empty some rows. That also sheds the rounding left by what has come and gone."""
        self._means = None
        for ring, sums in zip(self._rings, self._sums, strict=True):
            ring.clear(rows)
            sums[rows] = 0

    def drop_before(self, first: int) -> None:
        if (count := min(first - self._first, self._capacity)) > 0:
            for ring, sums in zip(self._rings, self._sums, strict=True):
                for leaving in np.moveaxis(ring.read(self._first, self._first + count), 1, 0):
                    sums -= leaving
                ring.erase(self._first, self._first + count)
            self._first, self._means = first, None
