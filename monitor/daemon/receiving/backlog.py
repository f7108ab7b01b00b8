"""The bounded queue between a source's socket and its pipeline, and the rule for catching up."""

import threading
import time
from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from monitor.streams.events import Block, Gap, Restart, join_blocks, rows_of

CAPACITY_BYTES = 32_000_000
LATE_SECONDS = 2.0
"""How far processing may fall behind real time before stale fits are skipped."""

_STEP_SECONDS = 1.0
"""The most stream to take at once, so that estimates, saves and reloads get their turn."""
_ITEM_BYTES = 500
"""Roughly what Python needs to hold one item, so that tiny messages fill the queue too."""

Item = Block | Gap | Restart


@dataclass(frozen=True)
class Work:
    """The next thing to process. If `hurried`, only its last update is worth fitting."""

    item: Item
    hurried: bool = False


class Backlog:
    """One thread puts and another takes. Nothing is dropped here: the putter waits for room.

    Being late is judged against the stream's own clock, not by the queue's length. So a stream sent
    faster than real time has every fit made, unless it is `lossy`: its sender drops what we do not
    take in time, and samples are worth more than stale fits.
    """

    def __init__(self, sample_rate_hz: float, *, lossy: bool) -> None:
        self._lossy = lossy
        self._rate_hz = sample_rate_hz
        self._items: deque[Item] = deque()
        self._bytes = 0
        self._changed = threading.Condition()
        self._due = -np.inf
        """When the next row would be processed in real time."""
        self._unbroken = False
        self._waiting_since: float | None = None

    @property
    def lag_seconds(self) -> float:
        """How long ago the samples that are being processed arrived."""
        since = self._waiting_since
        return 0.0 if since is None else max(time.monotonic() - since, 0.0)

    @property
    def rows(self) -> int:
        """Rows that are waiting, or known to be missing between those."""
        with self._changed:
            return sum(map(rows_of, self._items))

    def wait_for_room(self, timeout_seconds: float) -> bool:
        with self._changed:
            return self._changed.wait_for(lambda: self._bytes < CAPACITY_BYTES, timeout_seconds)

    def put(self, item: Item) -> None:
        with self._changed:
            self._items.append(item)
            self._bytes += _size(item)
            self._changed.notify_all()

    def take(self, timeout_seconds: float) -> Work | None:
        """The oldest item, with consecutive blocks joined. None if nothing comes in time."""
        with self._changed:
            if not self._items:
                self._due, self._waiting_since, self._unbroken = -np.inf, None, False
                if not self._changed.wait_for(lambda: self._items, timeout_seconds):
                    return None
            if not isinstance(first := self._items[0], Block):
                self._unbroken = False
                return Work(self._pop())
            self._waiting_since = first.arrived
            due = self._due if self._unbroken else max(self._due, first.arrived)
            crowded = self._lossy and self._bytes > CAPACITY_BYTES / 2
            hurried = crowded or time.monotonic() - due > LATE_SECONDS
            blocks = self._pop_blocks(np.inf if hurried else _STEP_SECONDS * self._rate_hz)
        block = join_blocks(blocks)
        self._due, self._unbroken = due + len(block.samples) / self._rate_hz, True
        return Work(block, hurried)

    def _pop_blocks(self, most_rows: float) -> list[Block]:
        blocks = []
        while most_rows > 0 and self._items and isinstance(block := self._items[0], Block):
            self._pop()
            if len(block.samples) >= 2 * most_rows + 1:
                block = self._put_back_all_but(int(np.ceil(most_rows)), block)
            blocks.append(block)
            most_rows -= len(block.samples)
        return blocks

    def _put_back_all_but(self, rows: int, block: Block) -> Block:
        start = None if block.time is None else block.time + rows / self._rate_hz
        self._items.appendleft(replace(block, samples=block.samples[rows:], time=start))
        self._bytes += _size(self._items[0])
        return replace(block, samples=block.samples[:rows])

    def _pop(self) -> Item:
        item = self._items.popleft()
        self._bytes -= _size(item)
        self._changed.notify_all()
        return item


def _size(item: Item) -> int:
    return _ITEM_BYTES + (item.samples.nbytes if isinstance(item, Block) else 0)
