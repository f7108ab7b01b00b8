"""The recurrences of the simulated modes: an exact rotation, then a kick of damping and noise.

Split this way, the integrator adds no damping of its own, which would shift ν. They are
nonlinear, so NumPy cannot run them as array operations. Numba compiles them where it is installed.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from monitor.arrays import Floats


def advance(state: Floats, memory: float, terms: list[Floats]) -> Floats:
    """Step each row of `state` in place, and return the pressures as (steps, channels).

    `terms` are the last arguments of `_steps`, each with one column or one for every channel.
    """
    steps, prepare = stepper(_steps)
    pressures = np.empty((len(state), len(terms[0])))
    for channel, row in enumerate(state):
        columns = [prepare(term[:, channel % term.shape[1]]) for term in terms]
        row[:] = steps(pressures[channel], *row.tolist(), memory, *columns)
    return pressures.T


def advance_flame(
    state: Floats, past: Floats, constants: tuple[float, ...], terms: list[Floats]
) -> Floats:
    """The same for `_flame_steps`. `past` holds each channel's latest responses, oldest first."""
    steps, prepare = stepper(_flame_steps)
    pressures = np.empty((len(state), len(terms[0])))
    for channel, row in enumerate(state):
        columns = [prepare(term[:, channel % term.shape[1]]) for term in terms]
        responses = prepare(np.append(past[channel], np.zeros(len(terms[0]))))
        row[:] = steps(pressures[channel], responses, *row.tolist(), constants, *columns)
        past[channel] = responses[-past.shape[1] :]
    return pressures.T


@cache
def stepper(loop: Callable[..., Any]) -> tuple[Callable[..., Any], Callable[[Floats], Any]]:
    """The loop, and the form in which it reads a column fastest."""
    try:
        import numba
    except ImportError:
        return loop, np.ndarray.tolist
    return numba.njit(loop, nogil=True), np.ascontiguousarray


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


def _flame_steps(
    pressures: Floats,
    responses: list[float],
    pressure: float,
    velocity: float,
    flicker: float,
    constants: tuple[float, ...],
    gain: list[float],
    flicker_noise: list[float],
    noise: list[float],
) -> tuple[float, float, float]:
    """The flame's response is η'/(ω0 cosh²(sη)), with the velocity of the middle of a kick."""
    angle, damping, saturation, stiffening, newer, older, memory = constants
    cos, sin = math.cos(angle), math.sin(angle)
    kept = len(responses) - len(noise)
    for n in range(len(noise)):
        turned = cos * velocity - sin * pressure
        pressures[n] = pressure = cos * pressure + sin * velocity
        flicker = memory * flicker + flicker_noise[n]
        levelling = 1 - math.tanh(saturation * pressure) ** 2
        growth, force = -damping, noise[n] - stiffening * pressure * pressure * pressure
        if kept > 1:
            force += 2 * (gain[n] + flicker) * (newer * responses[n + 1] + older * responses[n])
        else:
            growth += (gain[n] + flicker) * levelling
        velocity = (turned * (1 + growth) + force) / (1 - growth)
        responses[kept + n] = levelling * (turned + velocity) / 2
    return pressure, velocity, flicker
