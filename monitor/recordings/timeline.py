"""The step and the jumps of a time column, found in one pass and in fixed memory.

Times are rarely exact. They are rounded, sometimes so coarsely that many rows share one value, and
they may jitter. So the work is done on ticks, the rows at which the value changes, and a jump
counts only if rounding cannot explain it and the following ticks stay shifted.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from monitor.arrays import Flags, Floats, Integers

MOST_JUMPS = 100_000

_BATCH_TICKS = 4096
_NEIGHBOURS = np.arange(5)
_DAY_S = 86400
LARGEST = 1e30
"""In any unit. A larger number is damage or a fill value. So is a step under its inverse."""
_HARMLESS_STRAY = 0.05
"""In steps. Reading such times as even moves a phase by 0.04 rad at a quarter of the rate."""
_HARMLESS_DRIFT, _OTHER_RATE = 1e-3, 0.02
"""Relative changes of the step: one that moves no mode measurably, and one that is no rounding."""
_SMOOTH = 2.5
"""Rounding and jitter move a time no further than they move a step. A drift adds up to more."""
_LONGER_STEPS = 8
"""So many jumps in a row are a stretch of longer steps."""


class UnevenError(Exception):
    """The times do not belong to one steady sample rate."""

    def __init__(self, row: int) -> None:
        super().__init__(f"is not evenly spaced near row {row + 1:,}")


@dataclass(frozen=True)
class Timeline:
    rows: int
    step: float
    """In the column's own unit."""
    step_error: float
    jumps: dict[int, int | None]
    """For each row that follows a jump, the rows missing before it; None if time went back."""
    drifts: bool
    """The step varies in a way that neither rounding nor late stamps explain."""
    jitters: bool
    """The times stray from even by enough to matter, if they are true."""


def scan(times: Iterable[Floats], *, daily: bool = False) -> Timeline:
    """Follow a time column, given in pieces. `daily` times start again at midnight."""
    ticks = Ticks(times)
    span = steady_rows = scatter = 0.0
    drifts = jitters = False
    jumps: list[tuple[int, float, int]] = []
    for rows, values in ticks.batches():
        runs, rises = np.diff(rows), np.diff(values)
        if daily:
            rises[rises < -_DAY_S / 2] += _DAY_S
        jumped, wander = _find_jumps(rows, runs, rises)
        batch_span, batch_rows = rises[~jumped].sum(), runs[~jumped].sum()
        change = abs(batch_span / batch_rows * steady_rows / span - 1) if span else 0.0
        if change > _OTHER_RATE or len(jumps) > MOST_JUMPS:
            raise UnevenError(int(rows[0]))
        errors = rises[~jumped] - runs[~jumped] * batch_span / batch_rows
        stray, blur = np.ptp(np.cumsum(errors)), np.ptp(errors) * math.sqrt(1 + jumped.sum())
        matters = stray > _HARMLESS_STRAY * batch_span / batch_rows
        jitters |= bool(matters and runs.max() == 1)
        drifts |= bool(
            (
                matters
                and stray > _SMOOTH * blur
                and blur > _HARMLESS_DRIFT * batch_span / batch_rows
            )
            or change > _HARMLESS_DRIFT + 2 * (blur + scatter) / batch_span
        )
        span, steady_rows = span + float(batch_span), steady_rows + batch_rows
        scatter = max(scatter, wander)
        jumps += zip(rows[1:][jumped].tolist(), rises[jumped], runs[jumped].tolist(), strict=True)
    if not span > 0:
        raise UnevenError(0)
    step = float(span / steady_rows)
    missing = {row: round(rise / step) - run for row, rise, run in jumps}
    return Timeline(
        ticks.rows,
        step,
        float(scatter * math.sqrt(1 + len(jumps)) / steady_rows),
        {row: rows if rows > 0 else None for row, rows in missing.items()},
        drifts,
        jitters,
    )


def rises_evenly(times: Floats) -> bool:
    """Whether these values could be the start of a time column."""
    rises = np.diff(times[np.isfinite(times)])
    if len(rises) < 15 or (rises < 0).mean() > 0.02:
        return False
    try:
        scan([times])
    except UnevenError:
        return False
    return len(np.unique(times)) >= 8


class Ticks:
    """The rows at which the time changes. An empty cell counts as no change."""

    def __init__(self, times: Iterable[Floats]) -> None:
        self._times = times
        self.rows = 0

    def batches(self) -> Iterator[tuple[Integers, Floats]]:
        """Rows and times of the ticks. Each batch starts with the last tick of the one before."""
        rows, values = np.empty(0, np.int64), np.empty(0)
        first = True
        for piece in self._times:
            known = np.flatnonzero(np.abs(piece) < LARGEST)
            last = values[-1] if len(values) else np.inf
            changes = known[np.abs(np.diff(piece[known], prepend=last)) > 1 / LARGEST]
            rows = np.concatenate([rows, self.rows + changes])
            values = np.concatenate([values, piece[changes]])
            self.rows += len(piece)
            if first and len(rows) > 2:
                first = False
                if rows[1] - rows[0] > 1 and values[1] - values[0] <= 1.5 * (values[2] - values[1]):
                    rows, values = rows[1:], values[1:]  # the recording began within a tick
            # A batch's worth is held back, so that the last one is never too short to judge.
            while len(rows) > 2 * _BATCH_TICKS:
                yield rows[: _BATCH_TICKS + 1], values[: _BATCH_TICKS + 1]
                rows, values = rows[_BATCH_TICKS:], values[_BATCH_TICKS:]
        if len(rows) > 1:
            yield rows, values


def _find_jumps(rows: Integers, runs: Integers, rises: Floats) -> tuple[Flags, float]:
    """Which rises are jumps, and how far the other ticks stray from a straight line."""
    if runs.max() == 1 and np.ptp(rises) < 1e-3 * rises[0]:  # the usual case, and much quicker
        return np.zeros(len(rises), dtype=bool), float(np.ptp(rises))
    rough = float(np.quantile(rises / runs, 0.5, method="lower"))
    if not rough > 0:
        raise UnevenError(int(rows[0]))
    ordinary = np.abs(rises / runs - rough) < 1.5 * rough
    step = rises[ordinary].sum() / runs[ordinary].sum()
    if not step > 0:
        raise UnevenError(int(rows[0]))

    # Rounding can move a tick by as much as the rows that share a value on either side of it.
    shared = runs + np.append(runs[1:], runs[-1])
    allowed = np.where(shared > 2, shared, 2.5 if _carries(rises, rough) else 1.5) * step
    jumped = (rises > allowed) | (rises < 0)

    suspects = np.flatnonzero(jumped)[:, None]
    lead = np.concatenate([[0], np.cumsum(rises - runs * step)])
    after = np.median(lead.take(suspects + 1 + _NEIGHBOURS, mode="clip"), axis=1)
    before = np.median(lead.take(suspects - _NEIGHBOURS, mode="clip"), axis=1)
    jumped[suspects[:, 0]] = np.abs(after - before) > 0.5 * step

    steady = ~jumped
    in_a_row = np.convolve(jumped, np.ones(_LONGER_STEPS)).max() == _LONGER_STEPS
    if in_a_row or jumped.sum() > max(3, 0.05 * runs.sum()) or not rises[steady].sum() > 0:
        raise UnevenError(int(rows[1:][jumped.argmax()]))
    step = rises[steady].sum() / runs[steady].sum()
    strays = np.abs(np.cumsum(rises[steady] - runs[steady] * step))
    wander = float(np.quantile(strays, 0.9))
    if wander > max(2 * runs.max(), 0.005 * runs.sum()) * step:
        raise UnevenError(int(rows[1:][steady][strays.argmax()]))
    return jumped, 2 * wander


def _carries(rises: Floats, rough: float) -> bool:
    """Whether the double steps come from rounding: 9.6 kHz printed to 0.1 ms has one in 24.

    They then come like clockwork, and the single step is one unit of the last digit or bit.
    """
    spacing = np.diff(np.flatnonzero(np.abs(rises / rough - 2) < 0.1))
    if len(spacing) < 4 or np.median(spacing) > 100:
        return False
    last_place = any(
        abs(power - round(power)) < 0.01 for power in (math.log10(rough), math.log2(rough))
    )
    return last_place and bool(np.mean(np.abs(spacing - np.median(spacing)) <= 2) > 0.9)
