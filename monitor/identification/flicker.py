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

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from monitor.arrays import Flags, Floats
from monitor.dsp.baseband import LAG
from monitor.identification.batch import Batch
from monitor.identification.increments import Increments, Law, Regression, laws_for
from monitor.identification.model import Model

_MEMORIES = np.array([0, 0.3, 0.52, 0.68, 0.79, 0.87, 0.92, 0.95, 0.97])
"""The values of ρ that are tried. A slower flicker is a changing ν, and is followed as such."""

_STRENGTHS = np.geomspace(0.01, 30, 19)
"""The values of σ·E[A²]/D that are tried."""

_START = (1, 6)
"""The search climbs from a short and weak flicker. Far up the likelihood's ridge there can be a
second top, where the flicker and the mode's own relaxation have swapped their parts."""

_MOVES = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, -1))

_EVIDENCE = 8.0
_EVIDENCE_NEAR_ONSET = 3.5
_EVIDENCE_TO_STAY = 1.5
"""The log-likelihood ratio that shows flicker. On a well damped mode it hardly moves ν, and chance
would only widen the interval toward a false alarm. Near onset, to miss it is to read `stable`."""

_SATURATED = 3.0
"""A mode is near onset, or past it, if its κ stands this many deviations above zero."""

_LEEWAY = 0.85
"""The search is made only if a quick test comes this near to the deviations that are asked for."""

_NEGLIGIBLE = 3.0
"""The search goes no further from a point whose log-likelihood is this far below the best."""

_LEAST_STEPS = 200
"""A shorter window cannot tell flicker from chance."""


@dataclass
class Flicker(Batch):
    """The fit with flicker, for the rows where it is `found`. Rates are per envelope sample."""

    found: Flags
    ratios: Floats
    """(ν, κ, μ)/D, shaped (fits, terms)."""
    covariance: Floats
    log_diffusion: Floats
    log_diffusion_variance: Floats


def find_flicker(amplitudes: Floats, model: Model, known: Flags, wanted: Flags) -> Flicker:
    """From the `wanted` rows of amplitudes with NaN in gaps.

    The `known` rows flickered at the last look.
    """
    count, terms = len(amplitudes), model.terms
    flicker = Flicker(
        np.zeros(count, bool),
        np.zeros((count, terms)),
        np.zeros((count, terms, terms)),
        *np.zeros((2, count)),
    )
    for row in np.flatnonzero(wanted):
        steps = Increments.of(amplitudes[row, ::LAG])
        if steps.count < _LEAST_STEPS:
            continue
        suspicion, saturation = steps.quick_tests()
        needed = _EVIDENCE_NEAR_ONSET if saturation > _SATURATED else _EVIDENCE
        needed = _EVIDENCE_TO_STAY if known[row] else needed
        if suspicion < _LEEWAY * np.sqrt(2 * needed):
            continue
        if (fit := _fit(steps, laws_for(model), needed)) is None:
            continue
        spread, coefficients, covariance = fit
        to_ratios = 2 / spread / steps.power ** np.arange(1, terms + 1)
        flicker.found[row] = True
        flicker.ratios[row] = coefficients * to_ratios
        flicker.covariance[row] = covariance * np.outer(to_ratios, to_ratios)
        flicker.log_diffusion[row] = np.log(spread * steps.power / (2 * LAG))
        # Twice that of a plain variance, since the flicker takes its share of the increments.
        flicker.log_diffusion_variance[row] = 4 / steps.count
    return flicker


def _fit(steps: Increments, laws: list[Law], needed: float) -> tuple[float, Floats, Floats] | None:
    """2D, and the mean and covariance of (ν, κ, μ); None unless the data ask for flicker."""
    columns = steps.columns(laws)
    fits = _search(columns, steps.count, laws)
    steady = Regression.of(columns @ columns.T, steps.count, laws)
    top = max(fit.log_likelihood.max() for fit in fits.values())
    if not top > steady.log_likelihood.max() + needed:
        return None
    likelihood, spread, coefficients, covariance = (
        np.concatenate(parts)
        for parts in zip(*(vars(fit).values() for fit in fits.values()), strict=True)
    )
    weights = np.exp(likelihood - likelihood.max())
    weights /= weights.sum()
    apart = coefficients - weights @ coefficients
    covariance = np.tensordot(weights, covariance, 1) + (weights * apart.T) @ apart
    return float(weights @ spread), weights @ coefficients, covariance


def _search(columns: Floats, count: int, laws: list[Law]) -> dict[tuple[int, int], Regression]:
    """Climb over the grid of memories and strengths, and fill in what lies near the top."""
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
        fit.coefficients[:, 0] -= fit.spread * innovation / (1 - memory**2)
        return fit

    fits: dict[tuple[int, int], Regression] = {}
    waiting, top = {_START: np.inf}, -np.inf
    while waiting and waiting[point := max(waiting, key=waiting.__getitem__)] >= top - _NEGLIGIBLE:
        del waiting[point]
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
