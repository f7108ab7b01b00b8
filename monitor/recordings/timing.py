"""When a file's rows were sampled: its rate, its gaps, and whether it has to be resampled."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, takewhile
from typing import TYPE_CHECKING, cast

import numpy as np

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.recordings.contents import Contents, Gap, Warn
from monitor.recordings.labels import TIME_OF_DAY, seconds_per
from monitor.recordings.rates import LONGEST_BARE_STEP_S, rate_from_step
from monitor.recordings.selection import Selection, Series, listing
from monitor.recordings.timeline import Timeline, UnevenError, scan

if TYPE_CHECKING:
    from monitor.recordings.resampling import Survey

LONGEST_GAP_S = 3600.0
"""A longer jump is a new recording or a clock being set, and does not count as time."""

_SHORTEST_BARE_STEP_S = 1e-7
_TRIED_ROWS, _TRIED_CHANNELS = 1 << 15, 4


@dataclass(frozen=True)
class Timing:
    """The even grid that a file's columns are put on."""

    rate_hz: float
    rows: int
    """With those of gaps of known length."""
    read: Callable[[Sequence[int]], Iterator[Floats | Gap]]
    """Blocks of the columns with these indices."""


def find_timing(
    contents: Contents, selection: Selection, given_hz: float | None, warn: Warn
) -> Timing:
    """Time the chosen signals by the rate that was given, the file's own, or their time column."""
    clock, timeline, fault = selection.clock, None, ""
    if clock:
        times = contents.skim(clock.index) if contents.skim else contents.read([clock.index])
        try:
            timeline = scan((block[:, 0] for block in times), daily=clock.unit == TIME_OF_DAY)
        except UnevenError as error:
            fault = f"its time column {error}"
    rows = timeline.rows if timeline else _count_rows(contents, selection.signals)
    if rows < 2:
        raise InputError("holds no time series: it has fewer than two rows of numbers")
    if clock and not given_hz and (found := _uneven(contents, clock, selection, timeline)):
        return _resampling(contents, clock, found, warn)
    if fault and not (given_hz or selection.signals[0].column.sample_rate_hz):
        raise InputError(f"{fault}. Resample it, or give --rate HZ if only the times are off")
    if fault or (given_hz and timeline and timeline.drifts):
        mend = ". Without --rate it is resampled if it can be" if given_hz else ""
        warn(f"{fault or 'its time step varies'}; read as even, so gaps go unseen{mend}")

    rate_hz = _settle_rate(selection, timeline, given_hz, warn)
    jumps = timeline.jumps if timeline else {}
    gaps = _as_gaps(jumps, rate_hz, warn)
    total = rows + sum(gap.rows or 0 for gap in gaps.values())
    return Timing(rate_hz, total, lambda indices: _with_gaps(contents.read(indices), gaps, rows))


def _count_rows(contents: Contents, signals: Sequence[Series]) -> int:
    if contents.skim:
        return sum(len(block) for block in contents.skim(None))
    return min(one.column.rows or 0 for one in signals)


def _uneven(
    contents: Contents, clock: Series, selection: Selection, timeline: Timeline | None
) -> "Survey | None":
    """The time column, if the samples truly fell unevenly and can be resampled by it."""
    if timeline and not (timeline.drifts or timeline.jitters):
        return None
    from monitor.recordings import resampling  # SciPy is slow to import

    head: list[Floats] = []
    for block in contents.read(
        [one.index for one in (clock, *selection.signals[:_TRIED_CHANNELS])]
    ):
        head.append(block[:_TRIED_ROWS])
        if sum(map(len, head)) >= _TRIED_ROWS:
            break
    true = resampling.times_are_true(np.concatenate(head))
    if true is False or (true is None and timeline and not timeline.drifts):
        return None
    try:
        return resampling.survey(block[:, 0] for block in contents.read([clock.index]))
    except UnevenError:
        return None


def _resampling(contents: Contents, clock: Series, found: "Survey", warn: Warn) -> Timing:
    from monitor.recordings.resampling import resampled

    if not (seconds := _seconds(clock, found.step)):
        raise InputError(
            f"{_lack_of_unit(clock, found.step)}, and they are uneven: give it a unit such as "
            "`time (ms)`, or --rate HZ if only the times are off"
        )
    rate_hz = float(f"{1 / (found.step * seconds):.3g}")
    slowest_hz, fastest_hz = 1 / (found.longest * seconds), 1 / (found.shortest * seconds)
    warn(
        f"its time steps are uneven, from {slowest_hz:.5g} Hz to {fastest_hz:.5g} Hz; resampled by "
        f"the times to {rate_hz:g} Hz, which is good up to about {min(slowest_hz, rate_hz) / 4:.0f}"
        " Hz. If only the times are off, give --rate HZ"
    )
    origin, step = found.stretches[0].start, 1 / (rate_hz * seconds)
    grids = [
        range(math.ceil((one.start - origin) / step), math.floor((one.end - origin) / step) + 1)
        for one in found.stretches
    ]
    missing = (later.start - earlier.stop for earlier, later in pairwise(grids))
    jumps = {one.first_row: rows for one, rows in zip(found.stretches[1:], missing, strict=True)}
    gaps = _as_gaps(jumps, rate_hz, warn)

    def read(indices: Sequence[int]) -> Iterator[Floats | Gap]:
        blocks = _with_gaps(contents.read([clock.index, *indices]), gaps, found.rows)
        for grid, gap in zip(grids, [*gaps.values(), None], strict=True):
            stretch = takewhile(lambda block: not isinstance(block, Gap), blocks)
            yield from resampled(cast(Iterator[Floats], stretch), origin, step, grid)
            yield from [gap] if gap else []

    return Timing(rate_hz, sum(map(len, grids)) + sum(gap.rows or 0 for gap in gaps.values()), read)


def _seconds(clock: Series, step: float) -> float | None:
    """Seconds in the clock's unit. With none it is seconds, unless the step suits ms or days."""
    if clock.column.no_rate_because:
        return None
    bare = 1.0 if _SHORTEST_BARE_STEP_S < step < LONGEST_BARE_STEP_S else None
    return seconds_per(clock.unit or clock.name) or bare


def _lack_of_unit(clock: Series, step: float) -> str:
    return clock.column.no_rate_because or f"has a time column in steps of {step:g} with no unit"


def _settle_rate(
    selection: Selection, timeline: Timeline | None, given_hz: float | None, warn: Warn
) -> float:
    """The rate that was given, or else the one the file states, or else its time column's."""
    column, clock = selection.signals[0].column, selection.clock
    own_hz, hinted_hz = column.sample_rate_hz, column.hinted_rate_hz
    lack = column.no_rate_because or "does not say its sample rate"
    if timeline and clock:
        hinted_hz = hinted_hz if timeline.step == 1 else None  # only beside a counter of rows
        if not (seconds := _seconds(clock, timeline.step)):
            lack = _lack_of_unit(clock, timeline.step)
        elif own_hz is None:
            own_hz = rate_from_step(timeline.step * seconds, timeline.step_error * seconds)
        elif abs(1 / own_hz / seconds - timeline.step) > timeline.step / 100 + timeline.step_error:
            timed_hz = 1 / timeline.step / seconds
            own_hz, lack = None, f"says {own_hz:g} Hz, but its times give {timed_hz:g} Hz"
    own_hz = own_hz or hinted_hz
    if given_hz and own_hz and not math.isclose(given_hz, own_hz, rel_tol=1e-3):
        warn(f"read at --rate {given_hz:g} Hz, though it says {own_hz:g} Hz")
    if rate_hz := given_hz or own_hz:
        return float(rate_hz)
    raise InputError(f"{lack}: give --rate HZ. It holds {listing(selection.signals)}")


def _as_gaps(jumps: Mapping[int, int | None], rate_hz: float, warn: Warn) -> dict[int, Gap]:
    if jumps:
        often = "once" if len(jumps) == 1 else f"{len(jumps)} times"
        warn(f"its time column jumps {often}, first after row {min(jumps)}; read as gaps")
    return {
        row: Gap(missing if missing and 0 < missing <= LONGEST_GAP_S * rate_hz else None)
        for row, missing in jumps.items()
    }


def _with_gaps(
    blocks: Iterable[Floats], gaps: Mapping[int, Gap], rows: int
) -> Iterator[Floats | Gap]:
    """Cut the blocks at the gaps, and stop at `rows` even if the file has grown since."""
    cuts = iter([*gaps, rows])
    cut, row = next(cuts), 0
    for block in blocks:
        while row + len(block) >= cut:
            if cut > row:
                yield block[: cut - row]
            if cut == rows:
                return
            yield gaps[cut]
            block, row, cut = block[cut - row :], cut, next(cuts)
        if len(block):
            yield block
        row += len(block)
    raise InputError(f"ends after {row:,} of its {rows:,} rows")
