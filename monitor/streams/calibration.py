"""From the producer's numbers to pascals."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitor.arrays import Floats


class Calibration:
    """Scales each channel. The result is float32 if that holds every value sent, else float64."""

    def __init__(self, pascals_per_unit: Sequence[float]) -> None:
        self._gains = None if set(pascals_per_unit) == {1} else np.array(pascals_per_unit)

    def apply(self, samples: NDArray[Any]) -> Floats:
        """Aligned, native floats: the same memory if it is that already."""
        dtype = np.promote_types(samples.dtype, np.float32)
        if self._gains is None and samples.dtype == dtype and samples.flags.aligned:
            return samples
        # Any bits may arrive. What overflows or is no number becomes a gap in its channel.
        with np.errstate(over="ignore", invalid="ignore"):
            if self._gains is None:
                return samples.astype(dtype)
            pascals: Floats = np.multiply(samples, self._gains.astype(dtype), dtype=dtype)
        return pascals
