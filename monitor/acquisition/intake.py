"""The queue between a device's own thread and ours, which counts what is lost on the way."""

import queue
from collections import deque
from typing import Any

from numpy.typing import NDArray

from monitor.acquisition.pieces import BLOCK_SECONDS

_QUEUE_SECONDS = 10.0
_RECENT_SECONDS = 2.0


class Intake:
    """`blocks` holds each block with the number of rows that were lost before it.

    What does not fit into the queue is counted exactly. A driver says only that it lost samples,
    so their number is taken from the clock: by how much later than usual the next block came.
    """

    def __init__(self, sample_rate_hz: float) -> None:
        self.blocks: queue.Queue[tuple[int, NDArray[Any]]] = queue.Queue(
            round(_QUEUE_SECONDS / BLOCK_SECONDS)
        )
        self._sample_rate_hz = sample_rate_hz
        self._rows = self._lost_rows = 0
        self._is_interrupted = False
        self._delays: deque[float] = deque(maxlen=round(_RECENT_SECONDS / BLOCK_SECONDS))

    def interrupt(self) -> None:
        """The device has stopped, so samples are missing before its next block."""
        self._is_interrupted = True

    def put(self, block: NDArray[Any], now: float, *, overran: bool = False) -> None:
        """Take a block that ended at the time `now`. It never waits."""
        self._rows += len(block)
        if (overran or self._is_interrupted) and self._delays:
            late_seconds = self._delay(now) - min(self._delays)
            missing = max(round(late_seconds * self._sample_rate_hz), 1)
            self._rows += missing
            self._lost_rows += missing
        self._is_interrupted = False
        self._delays.append(self._delay(now))
        try:
            self.blocks.put_nowait((self._lost_rows, block))
            self._lost_rows = 0
        except queue.Full:
            self._lost_rows += len(block)

    def _delay(self, now: float) -> float:
        return now - self._rows / self._sample_rate_hz
