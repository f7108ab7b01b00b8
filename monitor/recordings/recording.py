"""A file of any format as one evenly sampled recording."""

import logging
import math
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.recordings.contents import Contents, Gap
from monitor.recordings.formats import read_contents
from monitor.recordings.selection import Series, select
from monitor.recordings.timing import Timing, find_timing

log = logging.getLogger(__name__)

_SLOWEST_USUAL_HZ = 250.0
"""A lower `--rate` is most likely in kHz, or a time step. It would scale every ν to match."""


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
    """Each call starts again. Blocks are (rows, channels), with NaN for a missing value and an
    infinity for one beyond the instrument's range."""
    slow: "Recording | None" = None
    """The column that was set aside, such as the load, at its own rate."""


def open_recording(
    path: str | os.PathLike[str],
    *,
    rate_hz: float | None = None,
    channels: Sequence[str] = (),
    slow: str | None = None,
) -> Recording:
    """Open a recording. `channels` are names or positions from 1; the default is all.

    `rate_hz` overrides the file's own rate. `slow` names a column to set aside. Opening and reading
    raise `InputError`, whose message starts with the path.
    """
    path = Path(path)
    if rate_hz is not None and not 0 < rate_hz < math.inf:
        raise InputError(f"--rate must be a positive number of hertz, not {rate_hz:g}")
    if rate_hz is not None and rate_hz < _SLOWEST_USUAL_HZ:
        log.warning(
            "--rate is in samples a second, and %g is few: write 25.6 kHz as 25600", rate_hz
        )

    @cache
    def warn(text: str) -> None:
        log.warning("%s: %s", path, text)

    with blaming(path):
        contents = read_contents(path, warn)
        selection = select(contents, channels, slow)
        timing = find_timing(contents, selection, rate_hz, warn)
    recording = _recording(path, selection.signals, timing)
    if aside := selection.slow:
        timing = _slow_timing(contents, aside, selection.signals[0], timing)
        return replace(recording, slow=_recording(path, [aside], timing))
    return recording


@contextmanager
def blaming(origin: Path | str) -> Iterator[None]:
    """Make a fault an `InputError` whose message starts with the recording's origin, once."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{origin}: {str(error).removeprefix(f'{origin}: ')}") from error
    except OSError as error:
        raise InputError(f"{origin}: {error.strerror or error}") from error


def _recording(path: Path, signals: Sequence[Series], timing: Timing) -> Recording:
    def blocks() -> Iterator[Floats | Gap]:
        with blaming(path):
            yield from timing.read([one.index for one in signals])

    names, units = tuple(one.name for one in signals), tuple(one.unit for one in signals)
    return Recording(timing.rate_hz, names, units, timing.rows, blocks)


def _slow_timing(contents: Contents, slow: Series, signal: Series, timing: Timing) -> Timing:
    """The signals' timing for a column of their length; else its own rate, or their span."""
    rows, own_hz = slow.column.rows, slow.column.sample_rate_hz
    if not rows or rows == signal.column.rows:
        return timing
    if (
        not own_hz or own_hz == signal.column.sample_rate_hz
    ):  # one that is stated for the whole file
        own_hz = timing.rate_hz * rows / timing.rows
    return Timing(own_hz, rows, contents.read)
