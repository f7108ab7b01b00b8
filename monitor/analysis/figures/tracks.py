"""The few numbers that the plots of `track` need of each row."""

from array import array
from dataclasses import dataclass
from math import nan
from typing import Self

import numpy as np

from monitor.analysis.rows import Moment
from monitor.arrays import Floats
from monitor.pipeline.estimate import Regime
from monitor.reports.gravity import gravity

REGIMES = list(Regime)


@dataclass(frozen=True)
class Track:
    """One mode on one channel. Each array has a value for each update, or NaN."""

    times_s: Floats
    regimes: Floats
    """Places in `REGIMES`."""
    alarms: Floats
    """The gravest alarm's place in `LIGHTEST_FIRST`."""
    operating_points: Floats
    nu: Floats
    nu_low: Floats
    nu_high: Floats
    rms: Floats
    """The highest short rms, which is what the limit is held to."""

    @staticmethod
    def numbers(moment: Moment) -> list[float]:
        """What one moment adds to each array."""
        estimate = moment.row.estimate
        values = (
            moment.time_s,
            REGIMES.index(estimate.regime),
            gravity(estimate.alarms),
            moment.operating_point,
            estimate.nu,
            estimate.nu_low,
            estimate.nu_high,
            estimate.peak_rms,
        )
        return [nan if value is None else value for value in values]

    @classmethod
    def of(cls, numbers: "array[float]") -> Self:
        """The track whose moments gave these numbers, one after the other."""
        return cls(*np.reshape(numbers, (-1, len(cls.__dataclass_fields__))).T)

    @property
    def concern(self) -> tuple[float, float]:
        """A sorting key: the gravest alarm ever raised, then ν late in the record."""
        known = self.nu[np.isfinite(self.nu)]
        late = float(known[len(known) * 3 // 4 :].mean()) if known.size else -np.inf
        return float(self.alarms.max()), late
