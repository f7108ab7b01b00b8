"""The recent past of many channels, in fixed memory."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from monitor.arrays import Integers

Rows = Integers | slice
"""Which channels: their indices, or `ALL`."""

ALL = slice(None)


class Ring:
    """The last `capacity` items of each channel, addressed by their position since the start.

    Positions before the start read as `blank`.
    """

    def __init__(
        self,
        channels: int,
        capacity: int,
        blank: complex,
        dtype: DTypeLike,
        item_shape: tuple[int, ...] = (),
    ) -> None:
        self.end = 0
        self.blank = blank
        self._capacity = capacity
        self._items = np.full((channels, capacity, *item_shape), blank, dtype)

    def append(self, items: NDArray[Any]) -> None:
        kept = items[:, -self._capacity :]
        self.end += items.shape[1]
        self.write(self.end - kept.shape[1], kept)

    def read(self, start: int, stop: int, rows: Rows = ALL) -> NDArray[Any]:
        """A copy of the items from `start` up to `stop`."""
        head, tail = self._spans(start, stop - start)
        return np.concatenate([self._items[rows, head], self._items[rows, tail]], axis=1)

    def write(self, start: int, items: NDArray[Any], rows: Rows = ALL) -> None:
        head, tail = self._spans(start, items.shape[1])
        split = head.stop - head.start
        self._items[rows, head] = items[:, :split]
        self._items[rows, tail] = items[:, split:]

    def erase(self, start: int, stop: int, rows: Rows = ALL) -> None:
        for span in self._spans(start, max(stop - start, 0)):
            self._items[rows, span] = self.blank

    def clear(self, rows: Rows) -> None:
        self._items[rows] = self.blank

    def _spans(self, start: int, length: int) -> tuple[slice, slice]:
        first = start % self._capacity
        wrapped = max(first + length - self._capacity, 0)
        return slice(first, first + length - wrapped), slice(0, wrapped)
