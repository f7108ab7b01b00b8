"""The oscillator's recurrence: an exact rotation, then a kick of damping and noise.

Split this way, the integrator adds no damping of its own, which would shift ν. The recurrence is
nonlinear, so NumPy cannot run it as an array operation. Numba compiles it where it is installed.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from monitor.arrays import Floats


def advance(state: Floats, memory: float, terms: list[Floats]) -> Floats:
    """Step each row of `state` in place, and return the pressures as (steps, channels).

    `terms` are the last arguments of `_steps`, each with one column or one for every channel.
    """
    steps, prepare = _stepper()
    pressures = np.empty((len(state), len(terms[0])))
    for channel, row in enumerate(state):
        columns = [prepare(term[:, channel % term.shape[1]]) for term in terms]
        row[:] = steps(pressures[channel], *row.tolist(), memory, *columns)
    return pressures.T


@cache
def _stepper() -> tuple[Callable[..., Any], Callable[[Floats], Any]]:
    """The loop, and the form in which it reads a column fastest."""
    try:
        import numba
    except ImportError:
        return _steps, np.ndarray.tolist
    return numba.njit(_steps, nogil=True), np.ascontiguousarray


def _steps(
    pressures: Floats,
    pressure: float,
    velocity: float,
    force: float,
    memory: float,
    cos: list[float],
    sin: list[float],
    linear: list[float],
    cubic: list[float],
    quintic: list[float],
    noise: list[float],
) -> tuple[float, float, float]:
    """`velocity` is η'/ω0. Damping takes Cayley's form, (1 + g)/(1 − g) for exp(2g)."""
    for n in range(len(noise)):
        turned = cos[n] * velocity - sin[n] * pressure
        pressures[n] = pressure = cos[n] * pressure + sin[n] * velocity
        square = pressure * pressure
        growth = linear[n] - square * (cubic[n] + quintic[n] * square)
        force = memory * force + noise[n]
        velocity = (turned * (1 + growth) + force) / (1 - growth)
    return pressure, velocity, force
