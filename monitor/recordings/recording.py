"""A file of any format as one evenly sampled recording."""

import logging
import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.recordings.contents import Contents
from monitor.recordings.formats import read_contents
from monitor.recordings.labels import TIME_OF_DAY, seconds_per
from monitor.recordings.rates import rate_from_step
from monitor.recordings.selection import Selection, Series, listing, select
from monitor.recordings.timeline import Timeline, UnevenError, scan

log = logging.getLogger(__name__)

LONGEST_GAP_S = 3600.0
"""A longer jump is a new recording or a clock being set, and does not count as time."""

_SLOWEST_USUAL_HZ = 250.0
"""A lower `--rate` is most likely in kHz, or a time step. It would scale every ν to match."""
_BARE_STEPS = (1e-7, 0.0101)
"""Times with no unit are seconds if their step is in this range; else counts, ms or days."""


@dataclass(frozen=True)
class Gap:
    """Rows that the time column skips. None is a break of unknown length."""

    rows: int | None


@dataclass(frozen=True)
class Recording:
    """The chosen channels of a file, in the file's own units. It holds no open file."""

    sample_rate_hz: float
    channels: tuple[str, ...]
    units: tuple[str, ...]
    """One for each channel; empty where the file does not say."""
    rows: int
    """All rows, with those of gaps of known length."""
    blocks: Callable[[], Iterator[Floats | Gap]] = field(repr=False)
    """Each call starts again. Blocks are (rows, channels), with NaN for a missing value."""


def open_recording(
    path: str | os.PathLike[str], *, rate_hz: float | None = None, channels: Sequence[str] = ()
) -> Recording:
    """Open a recording. `channels` are names or positions from 1; the default is all.

    `rate_hz` overrides the file's own rate. Opening and reading raise `InputError`, whose message
    starts with the path.
    """
    path = Path(path)
    if rate_hz is not None and not 0 < rate_hz < math.inf:
        raise InputError(f"--rate must be a positive number of hertz, not {rate_hz:g}")
    if rate_hz is not None and rate_hz < _SLOWEST_USUAL_HZ:
        log.warning(
            "--rate is in samples a second, and %g is few: write 25.6 kHz as 25600", rate_hz
        )
    with blaming(path):
        contents = read_contents(path)
        selection = select(contents, channels)
        signals = selection.signals
        timeline = _timeline(path, contents, selection, rate_hz or _stated_rate(selection))
        rows = timeline.rows if timeline else _count_rows(contents, signals)
        if rows < 2:
            raise InputError("holds no time series: it has fewer than two rows of numbers")
        rate_hz = _settle_rate(path, selection, timeline, rate_hz)
    gaps = {
        row: Gap(missing if missing and missing <= LONGEST_GAP_S * rate_hz else None)
        for row, missing in (timeline.jumps if timeline else {}).items()
    }
    if gaps:
        log.warning(
            "%s: its time column jumps %s, first after row %d; read as gaps",
            path,
            "once" if len(gaps) == 1 else f"{len(gaps)} times",
            min(gaps),
        )

    def blocks() -> Iterator[Floats | Gap]:
        with blaming(path):
            yield from _with_gaps(contents.read([one.index for one in signals]), gaps, rows)

    return Recording(
        rate_hz,
        tuple(one.name for one in signals),
        tuple(one.unit for one in signals),
        rows + sum(gap.rows or 0 for gap in gaps.values()),
        blocks,
    )


@contextmanager
def blaming(origin: Path | str) -> Iterator[None]:
    """Make a fault an `InputError` whose message starts with the recording's origin, once."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{origin}: {str(error).removeprefix(f'{origin}: ')}") from error
    except OSError as error:
        raise InputError(f"{origin}: {error.strerror or error}") from error


def _stated_rate(selection: Selection) -> float | None:
    return selection.signals[0].column.sample_rate_hz


def _timeline(
    path: Path, contents: Contents, selection: Selection, known_hz: float | None
) -> Timeline | None:
    clock = selection.clock
    if clock is None:
        return None
    blocks = contents.skim(clock.index) if contents.skim else contents.read([clock.index])
    try:
        return scan((block[:, 0] for block in blocks), daily=clock.unit == TIME_OF_DAY)
    except UnevenError as error:
        if _count_rows(contents, selection.signals) < 2:
            return None
        if known_hz is None:
            raise InputError(
                f"its time column {error}. Resample it, or give --rate HZ if only the times are off"
            ) from error
        log.warning("%s: its time column %s; ignored, so gaps go unseen", path, error)
        return None


def _count_rows(contents: Contents, signals: Sequence[Series]) -> int:
    if contents.skim:
        return sum(len(block) for block in contents.skim(None))
    return min(one.column.rows or 0 for one in signals)


def _settle_rate(
    path: Path, selection: Selection, timeline: Timeline | None, given_hz: float | None
) -> float:
    """The rate that was given, or else the one the file states, or else its time column's."""
    own_hz, clock = _stated_rate(selection), selection.clock
    lack = "does not say its sample rate"
    if timeline and clock:
        bare = 1.0 if _BARE_STEPS[0] < timeline.step < _BARE_STEPS[1] else None
        if not (seconds := seconds_per(clock.unit or clock.name) or bare):
            lack = f"has a time column in steps of {timeline.step:g} with no unit"
        elif own_hz is None:
            own_hz = rate_from_step(timeline.step * seconds, timeline.step_error * seconds)
        elif abs(1 / own_hz / seconds - timeline.step) > timeline.step / 100 + timeline.step_error:
            timed_hz = 1 / timeline.step / seconds
            own_hz, lack = None, f"says {own_hz:g} Hz, but its times give {timed_hz:g} Hz"
    if given_hz and own_hz and not math.isclose(given_hz, own_hz, rel_tol=1e-3):
        log.warning("%s: read at --rate %g Hz, though it says %g Hz", path, given_hz, own_hz)
    if rate_hz := given_hz or own_hz:
        return float(rate_hz)
    raise InputError(f"{lack}: give --rate HZ. It holds {listing(selection.signals)}")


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
