"""A mode's shape around the engine, as two waves of one order n:

    p(θ, t) = Re[(A₊·exp(−inθ) + A₋·exp(inθ))·exp(iωt)]

A₊ spins toward larger angles. The spin ratio is (|A₊| − |A₋|)/(|A₊| + |A₋|), and the standing part
has an antinode where the two waves are in phase.
"""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Complexes, Floats

_FEWEST_SENSORS = 3
"""Two waves of any order fit two sensors."""

_ORDERS_OF_FEW_SENSORS = 4
"""Unevenly spaced sensors can tell orders past half their number apart."""

_MOST_UNEXPLAINED = 0.35
"""A shape that leaves more than this share to other orders is local to some cans."""

_INDISTINCT = 0.01
"""A higher order must halve the unexplained share, and lessen it by this much."""

_PURE_SPIN = 0.9
"""Past this spin ratio the standing part is too small to have an orientation."""


@dataclass(frozen=True)
class Azimuth:
    """What is not defined, or not known, is None."""

    order: int | None = None
    spin_ratio: float | None = None
    orientation_degrees: float | None = None


def azimuth_of(shape: Complexes, angles_degrees: Floats) -> Azimuth:
    """The lowest order that explains the shape at these sensors."""
    if len(set(angles_degrees % 360)) < _FEWEST_SENSORS or not shape.any():
        return Azimuth()
    orders = np.arange(max(len(shape) // 2, _ORDERS_OF_FEW_SENSORS) + 1)
    phases = orders[:, None, None] * np.radians(angles_degrees)[:, None] * np.array([-1, 1])
    waves = np.exp(1j * phases)
    amplitudes = np.linalg.pinv(waves, rcond=1e-3) @ shape
    errors = np.sum(np.abs((waves @ amplitudes[..., None])[..., 0] - shape) ** 2, axis=1)
    errors /= np.sum(np.abs(shape) ** 2)
    order = int(np.argmax(errors <= min(2 * errors.min() + _INDISTINCT, _MOST_UNEXPLAINED)))
    if errors[order] > _MOST_UNEXPLAINED:
        return Azimuth()
    if order == 0:
        return Azimuth(order)
    forward, backward = amplitudes[order]
    spin = round(float((abs(forward) - abs(backward)) / (abs(forward) + abs(backward))), 9) + 0
    if abs(spin) > _PURE_SPIN:
        return Azimuth(order, spin)
    phase = round(float(np.angle(forward * backward.conjugate(), deg=True)), 6)
    return Azimuth(order, spin, phase % 360 / (2 * order))
