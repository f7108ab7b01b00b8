"""Samples gathered into ticks of a fixed length, so that nothing depends on how they were cut."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from monitor.arrays import Floats
from monitor.dsp.band import Band
from monitor.errors import InputError
from monitor.pipeline.plan import Plan

_SECOND = 1.0
_UPDATE_CYCLES, _TICK_CYCLES = 50, 256
_LARGEST_TICK_VALUES = 2**22


def usual_update_seconds(bands: Iterable[Band]) -> float:
    """Narrow bands change slowly, and an update costs about the same however little is new."""
    return max(_UPDATE_CYCLES // _widest_hz(bands), _SECOND)


def _widest_hz(bands: Iterable[Band]) -> float:
    return max((band.width_hz for band in bands), default=math.inf)


class Ticks:
    """Divides the time between two updates evenly. A tick is valid until the next is asked for."""

    def __init__(self, plan: Plan) -> None:
        self._update_rows = plan.update_rows
        values = self._update_rows * len(plan.channels)
        longest_seconds = max(_TICK_CYCLES / _widest_hz(mode.band for mode in plan.modes), _SECOND)
        if plan.broadband:
            longest_seconds = _SECOND
        ticks = math.ceil(max(plan.update_seconds / longest_seconds, values / _LARGEST_TICK_VALUES))
        self.longest = math.ceil(self._update_rows / ticks)
        self.rows = 0
        """The length of the stream so far."""
        self.is_broken = False
        """Set it to have the next row count as a gap."""
        self._tick: Floats = np.zeros((self.longest, len(plan.channels)), np.float32)
        self._filled = 0

    @property
    def is_update_due(self) -> bool:
        return self.rows % self._update_rows == 0

    def gather(self, samples: Floats) -> Iterator[tuple[Floats, int]]:
        """Each tick that `samples` complete, and how many of their rows are left after it."""
        channels = self._tick.shape[1]
        if samples.ndim != 2 or samples.shape[1] != channels:
            raise InputError(f"expected rows of {channels} channels, not {samples.shape}")
        # Single precision halves the work, for as long as it holds every sample exactly.
        if self._tick.dtype == np.float32 and not np.can_cast(samples.dtype, np.float32):
            self._tick = self._tick.astype(float)
        while len(samples):
            to_update = self._update_rows - self.rows % self._update_rows
            room = min(self.longest - self._filled, to_update)
            part, samples = samples[:room], samples[room:]
            self._tick[self._filled : self._filled + len(part)] = part
            if self.is_broken:
                self._tick[self._filled], self.is_broken = np.nan, False
            self._filled += len(part)
            self.rows += len(part)
            if len(part) == room:
                yield self.take(), len(samples)

    def take(self) -> Floats:
        """The tick in hand, finished or not."""
        tick, self._filled = self._tick[: self._filled], 0
        return tick
