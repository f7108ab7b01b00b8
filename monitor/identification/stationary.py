"""What the shape of the stationary density implies, from its kurtosis K = E[A⁴]/E[A²]² alone.

K is 2 for a linear stable mode, π/2 at onset, and tends to 1 on a limit cycle. With A scaled so
that E[A²] = 1, and time so that D = 1, every other property of the cubic model follows from it.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from monitor.arrays import Floats
from monitor.dsp.batch import Batch

ONSET_KURTOSIS = np.pi / 2


@dataclass
class Shape(Batch):
    """All rates are in units of D/E[A²]."""

    nu: Floats
    kappa: Floats
    relaxation: Floats
    """Of the amplitude's fluctuations: |ν| if stable, 2ν on a limit cycle."""
    slow_rate: Floats
    fast_rate: Floats
    fast_share: Floats
    """The complex envelope's correlation is close to a sum of two decaying exponentials."""


def shape_of(kurtosis: Floats) -> Shape:
    excess, columns = _table()
    wanted = np.clip(kurtosis - 1, 1e-12, 1)
    nu, kappa, relaxation, slow, fast, fast_skirts = (np.interp(wanted, excess, c) for c in columns)
    return Shape(
        nu / wanted,
        kappa / wanted,
        relaxation / wanted,
        slow,
        fast / wanted,
        fast_skirts * wanted / fast,
    )


@cache
def _table() -> tuple[Floats, list[Floats]]:
    """Against K − 1, and scaled by it so that each column has a finite limit on a limit cycle.

    The intensity I = A² is a normal variable cut off at zero. The correlation's first four
    derivatives at zero lag are averages over it, and Gauss's rule turns them into two poles.
    """
    centre = np.sinh(np.linspace(5, -4, 200))[:, None]
    low = np.maximum(centre - 8, 0)
    high = np.maximum(centre, 0) + 8 / np.maximum(1, -centre / 4)
    nodes, weights = np.polynomial.legendre.leggauss(64)
    intensity = low + (high - low) * (nodes + 1) / 2
    exponent = centre * intensity - intensity**2 / 2
    weights = weights * np.exp(exponent - exponent.max(axis=1, keepdims=True))

    def mean(values: Floats) -> Floats:
        return np.asarray((weights * values).sum(axis=1) / weights.sum(axis=1))

    scale = mean(intensity)[:, None]
    intensity = intensity / scale
    nu, kappa = 2 * centre * scale, 16 * scale**2
    tangential, radial = nu - kappa * intensity / 8, nu - 3 * kappa * intensity / 8
    second, third = mean(tangential**2 * intensity), mean(tangential**2 + radial**2)
    total = (third - 2 * second) / (second - 4)
    gap = np.sqrt(total**2 - 4 * (2 * total - second))
    slow, fast = (total - gap) / 2, (total + gap) / 2
    excess = mean(intensity**2) - 1
    scaled = [column * excess for column in (nu[:, 0], kappa[:, 0], third / second)]
    return excess, [*scaled, slow, fast * excess, fast * (2 - slow) / gap]
