"""From sensors to modal coordinates.

With C(k) = E[z(t + k)·z(t)ᴴ], the transition matrix is A = C(1)·C(0)⁻¹. Its right eigenvectors are
the mode shapes, and each left one, w, gives a coordinate y = w·z that holds one mode alone. A
sensor's gain or sign only rescales w, and a noisy sensor is weighted down. The poles cannot pass
the unit circle, and the band filter biases them: they rank the modes, and AFP measures them.
"""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Complexes, Flags, Floats
from monitor.identification.modal.algebra import Transitions, adjoint, whitening

IN_BAND_SLOWING = 1.3
"""The band cuts off a line's skirts, so that rates over one lag read this many times too low."""

_FAINTEST_DIRECTION = 1e-7
"""Beneath this share of the power lies the rounding of single precision."""

_LEAST_MODULUS = 0.4
"""A pole nearer to zero than this is sensor noise, or a mode too damped for the band."""

_NEAR_TONE, _FAINT = 0.05, 0.5
"""A tone's remains lie within this share of the band from it, and have under this share of the
loudest mode's power. A mode that erodes at the tone's frequency soon has more."""

_RIVALRY = 4.0
"""Twice the variance of the difference of two decays, in units of that of one."""


@dataclass(frozen=True)
class Modes:
    """The eigen-decomposition of A, with the least damped mode first."""

    poles: Complexes
    weights: Complexes
    """Shaped (modes, sensors). Each coordinate is the pressure at its loudest sensor."""

    @property
    def count(self) -> int:
        """How many of the poles stand for resonances."""
        return int(np.count_nonzero(np.abs(self.poles) > _LEAST_MODULUS))

    @property
    def decays(self) -> Floats:
        """The rate at which each mode decays, saturation included."""
        return np.asarray(-IN_BAND_SLOWING * np.log(np.abs(self.poles) + 1e-9))

    def luck(self, samples: int) -> float:
        """How far the first decay reads too low, for being the least of several noisy ones.

        Modes whose decays chance could have swapped with it are averaged in.
        """
        gaps = self.decays - self.decays[0]
        variance = max(self.decays[0], 1 / samples) / samples
        return float(np.average(gaps, weights=np.exp(-(gaps**2) / (_RIVALRY * variance))))


def unmix(steps: Transitions, tones: Floats) -> Modes:
    """`tones` are the frequencies, in cycles a lag, of those that were taken out of the sensors."""
    to_white = whitening(steps.products, _FAINTEST_DIRECTION)
    poles, vectors = np.linalg.eig(to_white @ steps.lagged @ adjoint(to_white))
    order = np.argsort(-np.abs(poles))
    weights = np.linalg.pinv(vectors)[order] @ to_white
    weights *= np.abs(shapes(weights, steps.products)).max(axis=1, keepdims=True)
    is_mode = ~_are_remains(poles[order], weights, steps.products, tones)
    return Modes(poles[order][is_mode], weights[is_mode])


def _are_remains(poles: Complexes, weights: Complexes, products: Complexes, tones: Floats) -> Flags:
    """Which poles are what is left of a tone: faint, but narrower than any healthy mode."""
    powers = np.vecdot(weights, weights @ products).real
    heard = powers * (np.abs(shapes(weights, products)) ** 2 @ (1 / products.diagonal().real))
    return np.asarray(lies_near(poles, tones, _NEAR_TONE) & (heard < _FAINT * heard.max()))


def lies_near(poles: Complexes, frequencies: Floats, distance: float) -> Flags:
    """Whether each pole is so near to any of the frequencies, in cycles a step."""
    apart = np.abs(np.angle(poles[:, None] * np.exp(-2j * np.pi * frequencies))) / (2 * np.pi)
    return np.asarray((apart < distance).any(axis=1))


def shapes(weights: Complexes, products: Complexes) -> Complexes:
    """What each sensor hears of each coordinate, given C(0). Shaped like `weights`."""
    heard = weights.conj() @ products.T
    return np.asarray(heard / (np.sum(heard * weights, axis=1, keepdims=True).real + 1e-200))


def likeness(first: Complexes, second: Complexes, products: Complexes) -> float:
    """How well two coordinates agree, in amplitude too: 1 if they differ in phase alone."""
    powers = [float((each @ products @ each.conj()).real) for each in (first, second)]
    return float(abs(first @ products @ second.conj()) / max(*powers, 1e-200))
