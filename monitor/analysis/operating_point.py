"""A slow channel of a recording, such as the load, averaged over each estimate's own window."""

import math

import numpy as np

from monitor.errors import InputError
from monitor.pipeline.estimate import Doubt, Estimate
from monitor.recordings import Gap, Recording


class SlowChannel:
    """Keeps running totals of a one-channel recording, one for each update, and not its samples."""

    def __init__(self, recording: Recording, window_seconds: float, update_seconds: float) -> None:
        self._window_seconds, self._step_seconds = window_seconds, update_seconds
        rows_per_step = recording.sample_rate_hz * update_seconds
        sums, counts = np.zeros((2, math.ceil(recording.rows / rows_per_step) + 1))
        row = 0
        for block in recording.blocks():
            if isinstance(block, Gap):
                row += block.rows or 0
                continue
            known = np.flatnonzero(np.isfinite(block[:, 0]))
            steps = 1 + ((row + known) / rows_per_step).astype(int)
            np.add.at(sums, steps, block[known, 0].astype(float))
            np.add.at(counts, steps, 1.0)
            row += len(block)
        if not counts.any():
            raise InputError(
                f"its column {recording.channels[0]!r}, for --against, holds no number"
            )
        self._sums, self._counts = sums.cumsum(), counts.cumsum()

    def behind(self, time_s: float, estimate: Estimate) -> float | None:
        """The mean of the readings in the window that ends at `time_s`; None if it holds none.

        ν is an average over its window. Against the latest reading it would seem to lag the load.
        """
        seconds = self._window_seconds
        if Doubt.RESTARTED in estimate.warnings:
            seconds = estimate.data_seconds or seconds
        last = min(round(time_s / self._step_seconds), len(self._sums) - 1)
        first = max(min(round((time_s - seconds) / self._step_seconds), last - 1), 0)
        count = self._counts[last] - self._counts[first]
        # The totals' rounding would show in the last digits of a constant.
        return float(f"{(self._sums[last] - self._sums[first]) / count:.9g}") if count else None
