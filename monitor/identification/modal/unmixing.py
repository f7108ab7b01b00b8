"""From sensors to modal coordinates.

With C(k) = E[z(t + k)·z(t)ᴴ], the transition matrix is A = C(1)·C(0)⁻¹. Its right eigenvectors are
the mode shapes, and each left one, w, gives a coordinate y = w·z that holds one mode alone. A
sensor's gain or sign only rescales w, and a noisy sensor is weighted down. The poles cannot pass
the unit circle, and the band filter biases them: they rank the modes, and AFP measures them.

With more sensors than modes, some mixes cancel every mode and its forcing. A tone is alone there,
however weak, and its pole can lead, or blend with a mode's. Such a coordinate is called unforced.
"""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Complexes, Floats
from monitor.identification.modal.algebra import Transitions, adjoint, whitening

IN_BAND_SLOWING = 1.3
"""The band cuts off a line's skirts, so that rates over one lag read this many times too low."""


HORIZON = 3
"""In lags. A mode outlasts it, and the memory of a probe tube or of a hump of noise does not."""

_FAINTEST_DIRECTION = 1e-7
"""Beneath this share of the power lies the rounding of single precision."""

_LEAST_MODULUS = 0.4
"""A pole nearer to zero than this is sensor noise, or a mode too damped for the band."""

_RIVALRY = 4.0
"""Twice the variance of the difference of two decays, in units of that of one."""


@dataclass(frozen=True)
class Modes:
    """The eigen-decomposition of A, with the least damped mode first."""

    poles: Complexes
    weights: Complexes
    """Shaped (modes, sensors). Each coordinate is the pressure at its loudest sensor."""
    forcing: float
    """The power of the first one's innovations, over what it would be if the sensors' were
    independent. A mode has about 1 on a ring, and more on an annulus."""

    @property
    def count(self) -> int:
        """How many of the poles stand for resonances."""
        return int(np.count_nonzero(np.abs(self.poles) > _LEAST_MODULUS))

    @property
    def decays(self) -> Floats:
        """The rate at which each mode decays, saturation included."""
        return np.asarray(-IN_BAND_SLOWING * np.log(np.abs(self.poles) + 1e-9))

    def selection_bias(self, samples: int) -> float:
        """How far the first decay reads too low, for being the least of several noisy ones.

        Modes whose decays chance could have swapped with it are averaged in.
        """
        gaps = np.maximum(self.decays - self.decays[0], 0)
        variance = max(self.decays[0], 1 / samples) / samples
        return float(np.average(gaps, weights=np.exp(-(gaps**2) / (_RIVALRY * variance))))


def unmix(steps: Transitions, leaps: Transitions) -> Modes:
    """From transitions over one lag, and over `HORIZON` lags."""
    to_white = whitening(steps.products, _FAINTEST_DIRECTION)
    lasting, vectors = np.linalg.eig(to_white @ leaps.lagged @ adjoint(to_white))
    order = np.argsort(-np.abs(lasting))
    weights = np.linalg.pinv(vectors)[order] @ to_white
    poles = np.vecdot(weights, weights @ steps.lagged) / np.vecdot(
        weights, weights @ steps.products
    )
    weights *= np.abs(shapes(weights, steps.products)).max(axis=1, keepdims=True)
    first, forcing = weights[0], steps.forcing
    own, if_independent = first @ forcing @ first.conj(), abs(first) ** 2 @ forcing.diagonal()
    return Modes(poles, weights, float(own.real / (if_independent.real + 1e-200)))


def shapes(weights: Complexes, products: Complexes) -> Complexes:
    """What each sensor hears of each coordinate, given C(0). Shaped like `weights`."""
    heard = weights.conj() @ products.T
    return np.asarray(heard / (np.sum(heard * weights, axis=1, keepdims=True).real + 1e-200))


def likeness(first: Complexes, second: Complexes, products: Complexes) -> float:
    """How well two coordinates agree, in amplitude too: 1 if they differ in phase alone."""
    powers = [float((each @ products @ each.conj()).real) for each in (first, second)]
    return float(abs(first @ products @ second.conj()) / max(*powers, 1e-200))
