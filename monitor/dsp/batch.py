"""Dataclasses whose arrays hold one row for each of many fits."""

from typing import Self

import numpy as np

from monitor.arrays import Flags, Integers

Choice = Integers | Flags | list[int] | slice


class Batch:
    """Indexing a batch indexes all of its arrays, and the batches within it."""

    def __getitem__(self, rows: Choice) -> Self:
        return type(self)(**{name: part[rows] for name, part in vars(self).items()})

    def __setitem__(self, rows: Choice, other: Self) -> None:
        for name, part in vars(self).items():
            part[rows] = getattr(other, name)

    def repeated(self, count: int) -> Self:
        """A batch of `count` copies of the first row."""
        return self[np.zeros(count, int)]
