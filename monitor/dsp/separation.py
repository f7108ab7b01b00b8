"""Which cells of a band's spectrogram belong to narrow lines, and where its resonance runs.

A resonance is known by its skirts, which its forcing gives it however narrow its peak is. So the
ridge follows the skirts. Narrow lines away from the ridge are masked. One on the ridge is the
mode's own peak, unless the row's `LineView` says that a line may stand there.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from monitor.arrays import Flags, Floats, Integers
from monitor.dsp.baseband import LAG
from monitor.dsp.batch import Batch
from monitor.dsp.ridge import best_path
from monitor.dsp.segments import BINS, IN_BAND, SEGMENT, Segments

PLACES = BINS[IN_BAND]
"""The bins on which the ridge may lie."""

NEAR = 8
"""Bins on each side of the ridge that count as the mode's own peak."""

LOBE = 2
"""Bins on each side of a steady line that Hann's taper spreads it over."""

_CELL_HEIGHT = 14.0
"""A line stands so far over its flanks in one segment. Noise does in one cell of 10,000."""

_STANDING_HEIGHT, _STANDING_DEVIATIONS = 1.6, 6.0
"""In the mean of many segments it stands over them by the first factor, and beyond chance."""

_ROUGH_DECAY = 0.0015 / LAG
"""The skirts of a rough line are like those of a mode that decays this slowly. It is the
amplitude's swing of 15 % within 0.2 s that was measured on real hum, in a band of 80 Hz."""

_APART = np.abs(BINS[:, None] - BINS)
_SKIRTS = (SEGMENT / (2 * np.pi) ** 2 / (_APART**2 + 1)).astype(np.float32)
"""From a density in one bin to its power over ω² in each other."""


@dataclass
class LineView(Batch):
    """What is taken for background in each row. Arrays have a column for each bin of the band."""

    floor: Floats
    """The shape of the broadband noise."""
    zones: Flags
    """Where a line is one of the machinery, even on the ridge."""
    standing: Flags
    """The bins that a steady line always fills."""
    least: Floats
    """The density that a cell on the ridge must pass to be such a line's."""

    @classmethod
    def plain(cls, rows: int) -> "LineView":
        zones, standing = np.zeros((2, rows, len(BINS)), bool)
        return cls(np.ones(zones.shape, np.float32), zones, standing, np.zeros(rows))


@dataclass
class Separation(Batch):
    """Cells are shaped (rows, segments, bins), and their bins count from the band's centre."""

    power: Floats
    shares: Floats
    """As in `Segments`."""
    path: Integers
    """The ridge's bin in each segment."""
    totals: Floats
    """Where `best_path` goes on from."""
    narrow: Flags
    """The cells that stand far over their flanks."""
    masked: Flags
    skirts: Floats
    """The masked power over ω². A line's skirts are this, times twice its rate of decay."""

    @property
    def on_ridge(self) -> Flags:
        return np.asarray(np.abs(BINS - self.path[..., None]) <= NEAR)


def separate(segments: Segments, view: LineView, usable: Flags, totals: Floats) -> Separation:
    """`usable` marks the bins that the band filter passes."""
    to_flanks, to_wide, to_peak = _smoothers(usable.tobytes())
    shares = segments.shares
    power = np.abs(segments.transforms) ** 2 / np.maximum(shares, 1e-3)[..., None]
    unit = power.max(axis=2, keepdims=True) + np.float32(1e-35)
    logs = np.log(power / unit / view.floor[:, None] + np.float32(1e-12))
    # The mean logarithm of exponential noise lies Euler's constant under that of its mean.
    flank_logs = logs @ to_flanks + np.float32(np.euler_gamma)
    flanks = np.exp(flank_logs) * unit * view.floor[:, None]
    narrow = (power > _CELL_HEIGHT * flanks) & usable & (shares > 0.1)[..., None]

    known = widened(narrow & view.zones[:, None], 1) | view.standing[:, None]
    weights = ~known / (1 + 2 * _ROUGH_DECAY * _skirts(power, flanks, known) / (flanks + 1e-35))
    heights = np.clip(logs, flank_logs - 1.5, flank_logs + np.float32(np.log(_CELL_HEIGHT)))
    heights -= (heights * weights) @ to_wide / (weights @ to_wide + np.float32(1e-9))
    places, totals = best_path((heights * weights) @ to_peak * shares[..., None], totals)

    parts = Separation(power, shares, PLACES[places], totals, narrow, known, flanks)
    is_machine = view.zones[:, None] & (power > view.least[:, None, None])
    parts.masked = widened(narrow & (is_machine | ~parts.on_ridge), 1) | view.standing[:, None]
    parts.skirts = _skirts(power, flanks, parts.masked)
    return parts


def standing_lines(parts: Separation, cells: Flags) -> Flags:
    """The bins of the steady lines that the mean of some cells shows, shaped (rows, bins)."""
    weights = cells * parts.shares[..., None]
    counts = weights.sum(axis=1)
    mean = (weights * parts.power).sum(axis=1) / np.maximum(counts, 1e-9)
    sides = [
        sum(np.roll(mean, side * apart, axis=1) for apart in range(LOBE + 1, 2 * LOBE + 3))
        for side in (-1, 1)
    ]
    height = _STANDING_HEIGHT * np.exp(_STANDING_DEVIATIONS / 2 / np.sqrt(np.maximum(counts, 1)))
    is_top = (mean >= np.roll(mean, 1, axis=1)) & (mean >= np.roll(mean, -1, axis=1))
    is_seen = counts > parts.shares.sum(axis=1, keepdims=True) / 2
    return widened(is_top & is_seen & (mean > height * np.maximum(*sides) / (LOBE + 2)), LOBE)


def widened(flags: Flags, bins: int) -> Flags:
    """With so many more bins set on each side."""
    for _ in range(bins):
        wider = flags.copy()
        wider[..., 1:] |= flags[..., :-1]
        wider[..., :-1] |= flags[..., 1:]
        flags = wider
    return flags


def _skirts(power: Floats, flanks: Floats, masked: Flags) -> Floats:
    skirts, has_line = np.zeros_like(power), masked.any(axis=2)
    skirts[has_line] = (np.maximum(power - flanks, 0) * masked)[has_line] @ _SKIRTS
    return skirts


@lru_cache(maxsize=8)
def _smoothers(usable: bytes) -> tuple[Floats, Floats, Floats]:
    """Matrices that average over a bin's flanks, over a quarter of the band, and over a peak."""
    kernels = (
        (_APART > NEAR // 2) & (_APART <= 2 * NEAR),
        np.exp(-0.5 * (_APART / (2 * NEAR)) ** 2),
        np.exp(-0.5 * (_APART[:, IN_BAND] / (NEAR / 2)) ** 2),
    )
    passed = (kernel * np.frombuffer(usable, bool)[:, None] for kernel in kernels)
    flanks, wide, peak = ((each / (each.sum(axis=0) + 1e-9)).astype(np.float32) for each in passed)
    return flanks, wide, peak
