"""Names for the array types that pass between stages, and a sum that several of them take."""

from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Complexes = NDArray[np.complexfloating[Any, Any]]
Integers = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]


def weighted_sum(weights: Floats | Flags, parts: Floats | Flags) -> Floats:
    """Of parts shaped (rows, parts, bins), with a weight for each row and part."""
    return cast("Floats", (weights[:, None] @ parts)[:, 0])
