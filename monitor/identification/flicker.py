"""A flame whose gain flickers, which makes the amplitude's diffusion grow with the amplitude.

    dI = (2(g(I) + ε)I + 4D) dt + √(8DI) dW,      I = A²,  g(I) = ν − κI/8 − …

ε is Gaussian, and keeps the share ρ of itself over a lag. With a short memory it adds σA² to the
diffusion, where σ is the integral of its autocovariance. Left out, it passes for damping.

Given the path of I, the equation is linear in ν, κ and ε. So over one lag, linearised about each
starting point, it is a regression with correlated errors, y = Xβ + aε + noise. The precision matrix
of ε is tridiagonal, so it is integrated out exactly at a cost linear in the window. The result is
averaged over the strength and the memory of ε, and the saturation's shape, by their likelihood.

Time is in lags here, and intensity in units of its mean.
"""

import numpy as np
from scipy.linalg import lapack

from monitor.arrays import Floats
from monitor.identification.increments import Increments, Law, Regression

_MEMORIES = np.array([0, 0.3, 0.52, 0.68, 0.79, 0.87, 0.92, 0.95, 0.97])
"""The values of ρ that are tried. A slower flicker is a changing ν, and is followed as such."""

_STRENGTHS = np.geomspace(0.01, 30, 19)
"""The values of σ·E[A²]/D that are tried."""

_START = (1, 6)
"""The search climbs from a short and weak flicker. Far up the likelihood's ridge there can be a
second top, where the flicker and the mode's own relaxation have swapped their parts."""

_MOVES = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, -1))

_NEGLIGIBLE = 3.0
"""The search goes no further from a point whose log-likelihood is this far below the best."""


def fit_flicker(columns: Floats, count: int, laws: list[Law], enough: float) -> Regression | None:
    """From `Increments.columns` to one fit: the mean over all that is likely.

    It is None unless the log-likelihood passes `enough`.
    """
    fit = Regression.averaged(list(_search(columns, count, laws, enough).values()))
    return fit if fit.log_likelihood[0] > enough else None


def _search(
    columns: Floats, count: int, laws: list[Law], enough: float
) -> dict[tuple[int, int], Regression]:
    """Climb over the grid of memories and strengths, and fill in about a high enough top."""
    gram = columns @ columns.T
    # The first term of the drift is what ε multiplies.
    loading = columns[Increments.DRIFT]
    loaded = np.asfortranarray((columns * loading).T)

    def regress(memory: float, strength: float) -> Regression:
        # Of ε's change in one lag, in units of the noise's variance.
        innovation = strength * (1 - memory) ** 2
        diagonal = np.full(len(loading), (1 + memory**2) / innovation)
        diagonal[[0, -1]] = 1 / innovation
        beside = np.full(len(loading) - 1, -memory / innovation)
        pivots, multipliers, _ = lapack.dpttrf(diagonal + loading**2, beside)
        explained = loaded.T @ lapack.dpttrs(pivots, multipliers, loaded)[0]
        fit = Regression.of(gram - explained, count, laws)
        fit.log_likelihood -= (np.log(pivots * innovation).sum() - np.log1p(-(memory**2))) / 2
        # Flicker within a lag raises the mean of I, as Itô's term, and that is no growth.
        fit.coefficients[:, 1] -= fit.spread * innovation / (1 - memory**2)
        return fit

    fits: dict[tuple[int, int], Regression] = {}
    waiting, top = {_START: np.inf}, -np.inf
    while waiting:
        point = max(waiting, key=waiting.__getitem__)
        if waiting.pop(point) < top - (_NEGLIGIBLE if top > enough else 0):
            break
        fits[point] = regress(_MEMORIES[point[0]], _STRENGTHS[point[1]])
        height = fits[point].log_likelihood.max()
        top = max(top, height)
        for down, across in _MOVES:
            near = point[0] + down, point[1] + across
            if (
                near not in fits
                and 0 <= near[0] < len(_MEMORIES)
                and 0 <= near[1] < len(_STRENGTHS)
            ):
                waiting[near] = max(height, waiting.get(near, -np.inf))
    return fits
