"""Whatever holds a caller's samples, as one array of rows."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from monitor.errors import InputError


def as_rows(samples: ArrayLike) -> NDArray[Any]:
    """Real numbers shaped (rows, channels). Masked and missing values become NaN."""
    try:
        array = np.asanyarray(samples)
        # pandas hands over its nullable columns as objects.
        if array.dtype.kind == "O" and hasattr(samples, "to_numpy"):
            array = samples.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError):
        raise InputError("the samples must be real numbers, as many in every row") from None
    if array.dtype.kind not in "iuf":
        raise InputError(f"the samples must be real numbers, not {array.dtype}")
    if np.ma.isMaskedArray(array):
        array = np.ma.filled(array.astype(float), np.nan)
    rows = array[:, None] if array.ndim == 1 else array
    if rows.ndim != 2 or not rows.shape[1]:
        raise misshapen(array.shape)
    return rows


def misshapen(shape: tuple[int, ...]) -> InputError:
    return InputError(f"the samples must be shaped (samples,) or (samples, channels), not {shape}")
