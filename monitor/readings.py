"""Numbers from a plant's control system that are no measurement.

Most of them would otherwise read as a load near or below zero, and so as a stopped engine.
"""

import math

_SMALLEST, _LARGEST = 1e-12, 1e15
"""Apart from 0, no quantity of an engine lies outside this range, in any usual unit."""

_FLOAT32_END = 3.4e38
_ENDS_OF_INTEGERS = {-(2**15), 2**15 - 1, 2**16 - 1, -(2**31), 2**31 - 1, 2**32 - 1}


def is_code_for_no_value(number: float) -> bool:
    """Whether it is NaN, an end of the range of a register, or a row of nines such as −9999."""
    if not abs(number) < _FLOAT32_END:
        return True
    is_nines = number <= -999 and set(str(math.trunc(-number))) == {"9"}
    return is_nines or number in _ENDS_OF_INTEGERS


def is_garbled(number: float) -> bool:
    """Whether it has an absurd size, as a float32 mostly has when its two words are swapped."""
    return number != 0 and not _SMALLEST < abs(number) < _LARGEST
