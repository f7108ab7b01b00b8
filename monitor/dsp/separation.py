"""Which cells of a band's spectrogram belong to narrow lines, and where its resonance runs.

A resonance is known by its skirts, which its forcing gives it however narrow its peak is. So the
ridge follows the skirts. Narrow lines away from the ridge are masked. One on the ridge is the
mode's own peak, unless the row's `LineView` says that a line may stand there.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from monitor.arrays import Flags, Floats, Integers, weighted_sum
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

ROUGHNESS = np.array([0.003 / LAG, 2e-4 / LAG**3])
"""A line of power P has the skirts P(a/ω² + b/ω⁴), from the swing of its amplitude and the jitter
of its frequency. These a and b are those of the roughest real lines, in a band of 80 Hz."""

_CAUTION = 0.7
"""How far a peak is held against its higher side, rather than against the mean of both."""

PEAK_HEIGHT = 12.0
"""About how far a healthy mode's peak stands over its flanks."""

_LEAKING_LINE = 6.0
"""A gap spills 5 % of a line's power past its mask. From this ratio to the rest, that matters."""

_SETTLING = SEGMENT // 4, 9 * LAG
"""How long a filter rings at a gap: with such a line, and without."""

_APART = np.abs(BINS[:, None] - BINS)
_ON_RIDGE = np.abs(PLACES[:, None] - BINS) <= NEAR
_SQUARES = (2 * np.pi / SEGMENT) ** 2 * (_APART**2 + 1)
_SKIRTS = (np.hstack([ROUGHNESS[0] / _SQUARES, ROUGHNESS[1] / _SQUARES**2]) / SEGMENT).astype("f4")


@dataclass
class LineView(Batch):
    """What is taken for background in each row. Arrays have a column for each bin of the band."""

    floor: Floats
    """The shape of the broadband noise."""
    standing: Flags
    """The bins that a steady line always fills."""
    least: Floats
    """Where a moving line may be, the density from which a cell is that line's; else infinite."""
    cost: Floats
    """What the ridge's score loses there. A healthy mode gains 1, or 0.4 in noise."""
    agility: Floats
    """How readily the ridge moves: 1, or less where a mask leaves its place vague."""

    @classmethod
    def plain(cls, rows: int) -> "LineView":
        floor = np.ones((rows, len(BINS)), np.float32)
        return cls(floor, floor < 0, np.inf * floor, 0 * floor, floor[:, 0].copy())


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
    """The two terms of the skirts that the masked lines would have if they were the roughest,
    shaped (rows, segments, 2, bins)."""

    @property
    def on_ridge(self) -> Flags:
        return np.asarray(_ON_RIDGE[self.path - PLACES[0]])

    @property
    def leaks(self) -> Flags:
        """Whether each segment's lines are so loud that a gap would spill them over the rest."""
        lines = (self.power * self.masked).sum(axis=2)
        return np.asarray(lines > _LEAKING_LINE * (self.power.sum(axis=2) - lines))

    @property
    def worth(self) -> Floats:
        """Each segment's share of signal, or far less where a gap spills a line."""
        return np.where(self.leaks & (self.shares < 0.98), self.shares / 4, self.shares)

    def settled(self, segments: Segments) -> Flags:
        """The samples that no gap or knock disturbs, once the masked cells are replaced."""
        return segments.clearance >= np.where(self.leaks.any(axis=1), *_SETTLING)[:, None]


def separate(segments: Segments, view: LineView, usable: Flags, totals: Floats) -> Separation:
    """`usable` marks the bins that the band filter passes."""
    to_flanks, to_places = _smoothers(usable.tobytes())
    shares, transforms = segments.shares, segments.transforms
    power = (transforms.real**2 + transforms.imag**2) / np.maximum(shares, 1e-3)[..., None]
    scale = (power.max(axis=2, keepdims=True) + np.float32(1e-35)) * view.floor[:, None]
    logs = np.log(power / scale + np.float32(1e-12))
    # The mean logarithm of exponential noise lies Euler's constant under that of its mean.
    flank_logs = _times(logs, to_flanks) + np.float32(np.euler_gamma)
    flanks = np.exp(flank_logs) * scale
    narrow = (power > _CELL_HEIGHT * flanks) & usable & (shares > 0.1)[..., None]
    known = widened(power > view.least[:, None], 1) | view.standing[:, None]

    heights = flank_logs + np.clip(logs - flank_logs, -1.5, math.log(_CELL_HEIGHT))
    means, sureness = _times(heights, to_places), np.ones((*shares.shape, len(PLACES)), np.float32)
    if (some := known.any(axis=2)).any():
        skirts = _skirts(power[some], flanks[some], known[some]).sum(axis=1)
        trust = 1 / (1 + skirts / (PEAK_HEIGHT / 3 * flanks[some] + 1e-35))
        weights = trust * ~known[some] + np.float32(1e-6)
        means[some] = (heights[some] * weights) @ to_places / (weights @ to_places)
        sureness[some] = np.sqrt(trust @ to_places[:, -len(PLACES) :])
    below, above, peak = np.split(means, 3, axis=2)
    # A slope, or the brink of a valley, stands over one side only.
    sides = (below + above) / 2 + _CAUTION / 2 * np.abs(below - above)
    scores = (peak - sides) * sureness * shares[..., None]
    scores -= view.cost[:, None, IN_BAND]
    places, totals = best_path(scores * view.agility[:, None, None], totals)

    parts = Separation(power, shares, PLACES[places], totals, narrow, known, flanks)
    parts.masked = known | widened(narrow & ~parts.on_ridge, 1)
    parts.skirts = np.zeros((*shares.shape, 2, len(BINS)), np.float32)
    if (some := parts.masked.any(axis=2)).any():
        parts.skirts[some] = skirts = _skirts(power[some], flanks[some], parts.masked[some])
        highest = np.where(parts.on_ridge[some], np.float32(PEAK_HEIGHT), np.float32(1))
        parts.masked[some] |= skirts[:, 1] > flanks[some] * highest
    return parts


def standing_lines(parts: Separation, usable: Flags) -> tuple[Flags, Flags]:
    """The bins of the steady lines in the mean spectrum: away from the ridge, and on it."""
    counts = parts.shares.sum(axis=1, keepdims=True) + 1e-9
    mean = weighted_sum(parts.shares, parts.power) / counts
    sides = [
        sum(np.roll(mean, side * apart, axis=1) for apart in range(LOBE + 1, 2 * LOBE + 3))
        for side in (-1, 1)
    ]
    height = _STANDING_HEIGHT * np.exp(_STANDING_DEVIATIONS / 2 / np.sqrt(np.maximum(counts, 1)))
    is_top = (mean >= np.roll(mean, 1, axis=1)) & (mean >= np.roll(mean, -1, axis=1))
    is_top &= usable & (mean > height * np.max(sides, axis=0) / (LOBE + 2))
    on_ridge = weighted_sum(parts.shares, parts.on_ridge) > counts / 4
    return widened(is_top & ~on_ridge, LOBE), widened(is_top & on_ridge, LOBE)


def widened(flags: Flags, bins: int) -> Flags:
    """With so many more bins set on each side."""
    for _ in range(bins):
        wider = flags.copy()
        wider[..., 1:] |= flags[..., :-1]
        wider[..., :-1] |= flags[..., 1:]
        flags = wider
    return flags


def _skirts(power: Floats, flanks: Floats, masked: Flags) -> Floats:
    """Of some segments, shaped (segments, 2, bins)."""
    bins = np.flatnonzero(masked.any(axis=0))
    excess = np.maximum(power[:, bins] - flanks[:, bins], 0) * masked[:, bins]
    return np.asarray(excess @ _SKIRTS[bins]).reshape(-1, 2, len(BINS))


def _times(cells: Floats, matrix: Floats) -> Floats:
    """As one product, which is many times faster than one for each row."""
    return np.asarray(cells.reshape(-1, len(BINS)) @ matrix).reshape(*cells.shape[:2], -1)


@lru_cache(maxsize=8)
def _smoothers(usable: bytes) -> tuple[Floats, Floats]:
    """Matrices that average over a bin's flanks; and over each side of a place, and over it."""
    from_place = BINS[:, None] - PLACES
    kernels = (
        (_APART > NEAR // 2) & (_APART <= 5 * NEAR // 2),
        *(np.exp(-0.5 * (from_place / NEAR + 2 * side) ** 2 / 0.8**2) for side in (1, -1)),
        np.exp(-0.5 * (from_place / (0.4 * NEAR)) ** 2),
    )
    passed = (kernel * (np.frombuffer(usable, bool)[:, None] + 1e-6) for kernel in kernels)
    # Tiny weights are dropped: below the range of normal numbers, a processor slows down.
    to_flanks, *others = (np.round(x / x.sum(axis=0), 7).astype(np.float32) for x in passed)
    return to_flanks, np.hstack(others)
