"""The method `extrapolation`: carry the coefficients to τ = 0, then fit them (section 3b)."""

import numpy as np

from monitor.arrays import Floats
from monitor.identification.model import Model, Parameters
from monitor.identification.paper.density import DriftBasis
from monitor.identification.paper.moments import Moments
from monitor.identification.paper.outcome import UnsuitedError

_DECAYS_PER_FIRST_LAG = np.geomspace(1e-3, 2, 200)
"""The rates tried for the exponentials. Faster ones would be over before the first lag."""


def fit_extrapolation(moments: Moments) -> Parameters:
    """Fit D⁽¹⁾ = νA − κA³/8 + D/A and D⁽²⁾ = D to the extrapolated coefficients."""
    drift, diffusions = extrapolate(moments)
    # Within one lag's reach of A = 0 the drift, D/A, changes too fast for one exponential.
    reach = np.sqrt(2 * moments.lag_seconds[0] * (moments.probability @ diffusions))
    clear = moments.amplitudes > reach
    if clear.sum() < 4:
        raise UnsuitedError("the envelope forgets itself within one lag: widen the band")
    amplitudes = moments.amplitudes[clear]
    probability = moments.probability[clear] / moments.probability[clear].sum()
    diffusion = float(probability @ diffusions[clear])
    basis = DriftBasis.over(amplitudes, probability, Model.CUBIC)
    return basis.parameters(basis.project(drift[clear] - diffusion / amplitudes), diffusion)


def extrapolate(moments: Moments) -> tuple[Floats, Floats]:
    """The drift and the diffusion at τ = 0, for each amplitude on its own.

    For an Ornstein-Uhlenbeck process the mean and the variance of an increment both level off as
    1 − exp(−λτ). The second moment does not, so the square of the mean is taken out of it first.
    """
    lags = moments.lag_seconds
    spread = moments.diffusion - lags[:, None] * moments.drift**2 / 2
    return _at_zero(moments.drift, lags), _at_zero(spread, lags)


def _at_zero(coefficients: Floats, lags: Floats) -> Floats:
    """c of the least-squares c (1 − exp(−λτ))/(λτ) through each column."""
    decays = np.outer(_DECAYS_PER_FIRST_LAG, lags / lags[0])
    shapes = -np.expm1(-decays) / decays
    overlaps = shapes @ coefficients
    heights = overlaps / (shapes**2).sum(axis=1, keepdims=True)
    best = np.argmax(heights * overlaps, axis=0)
    return np.asarray(heights[best, np.arange(len(best))])
