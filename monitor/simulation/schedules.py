"""Random schedules: quantities that flutter, gust, or move with the load.

Each is a plain function of time. It depends on its seed, and not on how it is read.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from monitor.arrays import Floats
from monitor.errors import InputError

_POINTS_PER_MEMORY = 32
"""Straight lines between so many points lose 1 % of the variance."""

_CHUNK_POINTS = 2048
"""64 memories: a chunk owes nothing to the noise before the chunk that precedes it."""

_RAMP_SHARES = (0.15, 0.6)
"""The shortest and the longest ramp, as shares of the mean time between changes of load."""


@dataclass(frozen=True)
class Fluctuation:
    """An Ornstein-Uhlenbeck process of zero mean, with one column for each channel.

    Its autocorrelation falls to 1/e at `memory_seconds`. The columns have the share `common` of
    their variance in common.
    """

    rms: float
    memory_seconds: float
    seed: int
    columns: int = 1
    common: float = 0.0

    def __post_init__(self) -> None:
        if not (0 <= self.rms < math.inf and 0 < self.memory_seconds < math.inf):
            raise InputError("a fluctuation's size cannot be negative, and it needs some memory")

    def __call__(self, times: Floats) -> Floats:
        """The values at times that are shaped (n, 1), shaped (n, columns)."""
        places = times[:, 0] * (_POINTS_PER_MEMORY / self.memory_seconds)
        first, last = int(places.min() // _CHUNK_POINTS), int((places.max() + 1) // _CHUNK_POINTS)
        chunks = [_chunk(self.seed, self.columns, self.common, n) for n in range(first, last + 1)]
        points = chunks[0] if first == last else np.concatenate(chunks)
        places = places - first * _CHUNK_POINTS
        before = np.minimum(places.astype(int), len(points) - 2)
        lower, upper = points.take(before, axis=0), points.take(before + 1, axis=0)
        return np.asarray(self.rms * (lower + (places - before)[:, None] * (upper - lower)))


@lru_cache(maxsize=64)
def _chunk(seed: int, columns: int, common: float, number: int) -> Floats:
    from scipy.signal import lfilter

    noise = np.concatenate(
        [
            _random(seed, each).standard_normal((_CHUNK_POINTS, 1 + columns))
            for each in (number - 1, number)
        ]
    )
    noise = math.sqrt(common) * noise[:, :1] + math.sqrt(1 - common) * noise[:, 1:]
    kept = math.exp(-1 / _POINTS_PER_MEMORY)
    points = lfilter([math.sqrt(1 - kept**2)], [1, -kept], noise, axis=0)
    return np.ascontiguousarray(points[_CHUNK_POINTS:], float)


@dataclass(frozen=True)
class Load:
    """An operating point between −1/2 and 1/2, which moves about once in `every_seconds`.

    The share `steps` of its moves are sudden, as when the fuel is staged. The others are ramps.
    """

    every_seconds: float
    steps: float
    seed: int

    def __post_init__(self) -> None:
        if not 0 < self.every_seconds < math.inf:
            raise InputError("the time between changes of load must be positive")

    def __call__(self, times: Floats) -> Floats:
        periods = times / self.every_seconds
        moves = range(math.floor(periods.min()) - 1, math.floor(periods.max()) + 1)
        starts, ends, loads = np.transpose([self._move(number) for number in moves])
        corners = np.column_stack([starts, ends]).ravel()[1:]
        return np.asarray(np.interp(periods, corners, np.repeat(loads, 2)[:-1]))

    def _move(self, number: int) -> tuple[float, float, float]:
        """When the move in this period starts and ends, in periods, and the load after it."""
        random = _random(self.seed, number)
        length = random.uniform(*_RAMP_SHARES) if random.uniform() >= self.steps else 1e-6
        start = number + random.uniform(0, 1 - length)
        # An engine spends more of its time near full load and near its lowest than in between.
        return start, start + length, math.cos(random.uniform(0, math.pi)) / 2


def _random(seed: int, number: int) -> np.random.Generator:
    return np.random.default_rng([seed, number % 2**32])
