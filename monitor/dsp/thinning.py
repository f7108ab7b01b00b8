"""A first stage of decimation, which all the band filters of a fast stream share."""

import math

import numpy as np

from monitor.arrays import Floats
from monitor.dsp.baseband import Baseband, low_pass
from monitor.dsp.fir import GROUP, Fir

THINNING = GROUP

_HIGHEST = 0.36 / THINNING
"""In cycles a sample. To pass more, this stage would grow dearer than all that it saves."""

_STOP_DB = 90.0


class Thinner:
    """Keeps one sample in `THINNING`, and all that lies under `highest` cycles a sample."""

    def __init__(self, highest: float, channels: int) -> None:
        length = math.ceil((_STOP_DB - 8) / 14.36 / (1 / THINNING - 2 * highest))
        self._fir = Fir(low_pass(length, 0.5 / THINNING, _STOP_DB)[None], THINNING, channels)

    @classmethod
    def serving(cls, basebands: list[Baseband], channels: int) -> "Thinner | None":
        """One for the band filters that lie low enough, which from now on expect its output."""
        low = [each for each in basebands if each.highest < _HIGHEST]
        if len(low) < 2:
            return None
        for each in low:
            each.expect(thinning=THINNING)
        return cls(max(each.highest for each in low), channels)

    def push(self, samples: Floats) -> Floats:
        """From (rows, channels) to (fewer, channels), in the precision that 20 bar needs."""
        outputs, static = self._fir.push(samples)
        return np.add(outputs[:, 0], static, dtype=float)
