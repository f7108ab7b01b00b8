"""Samples at uneven times, as an adaptive solver writes them, put on an even grid.

One pass over the times finds the mean step and the gaps. A second draws a cubic spline through each
stretch between gaps, block by block. Blocks here are (rows, 1 + channels), with the time first.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import percentile_filter

from monitor.arrays import Flags, Floats
from monitor.recordings.contents import block_rows
from monitor.recordings.timeline import LARGEST, MOST_JUMPS, Ticks, UnevenError

_GAP_STEPS, _NEARBY_STEPS = 4.0, 17
"""A gap is this many times the longer steps nearby. A solver's step does not leap and return."""
_MOST_GAP_SHARE, _MOST_REPEATED_SHARE = 0.01, 0.1
"""With more gaps or repeated times than this, too little is known of when the samples fell."""
_MOST_LEAP_SHARE = 0.1
"""Steps that leap more often are those of rows that arrived in bursts, unless shown otherwise."""
_CLOSEST = 0.1
"""Of a neighbouring step. A spline through closer rows would magnify their rounding."""
_OVERLAP_ROWS = 16
"""A spline's end is felt 3.7 times less at each knot, so blocks join to one part in 10⁹."""
_SURE = 3.0
"""Standard errors by which one reading of the times must beat the other."""


@dataclass(frozen=True)
class Stretch:
    """Rows with no gap among them. Times are in the column's own unit."""

    first_row: int
    start: float
    end: float


@dataclass(frozen=True)
class Survey:
    """An uneven time column: its stretches, and its mean, shortest and longest step."""

    rows: int
    stretches: list[Stretch]
    step: float
    shortest: float
    longest: float


def survey(times: Iterable[Floats]) -> Survey:
    """Follow a time column, given in pieces. Raises `UnevenError` if it cannot be resampled by."""
    ticks = Ticks(times)
    cuts: list[tuple[int, float, float]] = []
    steps, span, shortest, longest, start = 0, 0.0, math.inf, 0.0, None
    for rows, values in ticks.batches():
        start, end, rises = values[0] if start is None else start, values[-1], np.diff(values)
        usual = percentile_filter(rises, 75, size=_NEARBY_STEPS, mode="mirror")
        jumped = (rises < 0) | (rises > _GAP_STEPS * usual)
        cuts += zip(rows[1:][jumped].tolist(), values[:-1][jumped], values[1:][jumped], strict=True)
        if len(cuts) > MOST_JUMPS:
            raise UnevenError(cuts[0][0])
        steady = rises[~jumped]
        steps, span = steps + len(steady), span + float(steady.sum())
        shortest, longest = steady.min(initial=shortest), steady.max(initial=longest)
    if start is None or steps < max(_OVERLAP_ROWS, (1 - _MOST_REPEATED_SHARE) * ticks.rows):
        raise UnevenError(0)
    step = span / steps
    cuts = [cut for cut in cuts if not 0 < cut[2] - cut[1] < 2 * step]  # the grid would hide them
    if len(cuts) > max(3, _MOST_GAP_SHARE * steps):
        raise UnevenError(cuts[0][0])
    edges = pairwise([(0, start, start), *cuts, (ticks.rows, end, end)])
    stretches = [Stretch(row, first, last) for (row, _, first), (_, last, _) in edges]
    return Survey(ticks.rows, stretches, step, float(shortest), float(longest))


def times_are_true(block: Floats) -> bool | None:
    """Whether the samples fell at these times, or evenly and were stamped late. None if unclear.

    Every other sample is predicted from the rest, once by the times and once by the row numbers.
    """
    block = block[_is_known(block[:, 0])].astype(float)
    if not len(block):
        return False
    latest = np.maximum.accumulate(np.append(-np.inf, block[:-1, 0]))
    rows = np.flatnonzero(block[:, 0] - latest > 1 / LARGEST)
    rows = rows[: len(rows) - 1 | 1]
    values = block[rows, 1:][:, _is_known(block[:, 1:]).all(axis=0)]
    if len(rows) < 4 * _OVERLAP_ROWS or not values.size:
        return None
    timed, even = (
        (CubicSpline(axis[::2], values[::2])(axis[1::2]) - values[1::2]) ** 2
        for axis in (block[rows, 0], rows)
    )
    scale = (timed + even).mean(axis=0) + np.finfo(float).tiny
    timed, even = (timed / scale).sum(axis=1), (even / scale).sum(axis=1)
    gain, doubt = (even - timed).sum(), _SURE * np.linalg.norm(even - timed)
    if gain > doubt:
        return True
    leaps = np.abs(np.diff(np.log(np.diff(block[rows, 0])))) > math.log(_GAP_STEPS)
    # Pure noise is always predicted a little better on an even grid, so that must win clearly.
    stamped = leaps.mean() > _MOST_LEAP_SHARE or np.median(timed) > 2 * np.median(even)
    return False if stamped else None


def resampled(
    blocks: Iterable[Floats], origin: float, step: float, grid: range
) -> Iterator[Floats]:
    """The channels of one stretch at the times `origin + step * grid`."""
    held, done = None, grid.start
    for block in blocks:
        block = block.astype(float)
        block[:, 0] = (block[:, 0] - origin) / step
        held = _usable(block if held is None else np.concatenate([held, block]))
        if len(held) > 4 * _OVERLAP_ROWS:
            stop = min(max(done, math.ceil(held[-_OVERLAP_ROWS, 0])), grid.stop)
            yield from _interpolated(held, range(done, stop))
            held, done = held[-2 * _OVERLAP_ROWS :], stop
    if held is not None:
        yield from _interpolated(held, range(done, grid.stop))


def _is_known(numbers: Floats) -> Flags:
    return np.abs(numbers) < LARGEST


def _usable(block: Floats) -> Floats:
    """Without the rows that have no time, or next to the same time as the row before."""
    block = block[_is_known(block[:, 0])]
    latest = np.maximum.accumulate(block[:, 0])
    rises = np.pad(np.diff(latest), 1)
    crowded = rises[1:-1] <= _CLOSEST * np.maximum(rises[:-2], rises[2:])
    return np.delete(block, 1 + np.flatnonzero(crowded), axis=0)


def _interpolated(block: Floats, grid: range) -> Iterator[Floats]:
    """A missing or over-range sample stays so, at the points of the grid on either side of it."""
    times, values = block[:, 0], block[:, 1:]
    if len(times) < 2:
        yield from [np.full((len(grid), values.shape[1]), np.nan)] if grid else []
        return
    known = _is_known(values)
    filled, marks = np.where(known, values, 0.0), np.where(known, 0.0, values)
    for channel in np.flatnonzero(known.any(axis=0) & ~known.all(axis=0)):
        good = known[:, channel]
        filled[:, channel] = np.interp(times, times[good], values[good, channel])
    spline, rows = CubicSpline(times, filled), block_rows(values.shape[1])
    for first in range(grid.start, grid.stop, rows):
        points = np.arange(first, min(first + rows, grid.stop))
        after = np.searchsorted(times, points).clip(1, len(times) - 1)
        yield spline(points) + np.where(known[after], marks[after - 1], marks[after])
