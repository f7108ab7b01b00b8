"""The method `afp-moments`: fit the adjoint equation's coefficients to the measured ones (3c)."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from monitor.arrays import Floats
from monitor.identification.model import Model, Parameters
from monitor.identification.paper.density import DriftBasis
from monitor.identification.paper.moments import Moments, predict_coefficients
from monitor.identification.paper.outcome import UnsuitedError

Solver = Callable[[Parameters, Floats, Floats], Floats]
"""Anything that does the job of `predict_coefficients`."""

_COLD_STEP = 0.2
_WARM_STEP = 0.03
_TOLERANCE = 2e-3
"""The first simplex's size and the last one's, as shares of the envelope's own scales."""

_FARTHEST = 2.5
"""A search that takes ln D this far from the measured scale has run away. Farther down, the
solver's cells no longer resolve the drift, and the error has false minima."""

_EVALUATIONS_PER_PARAMETER = 200


@dataclass(frozen=True)
class Search:
    """One run of Nelder-Mead: the best point and its error at the start and after each step."""

    path: tuple[Parameters, ...]
    errors: tuple[float, ...]
    evaluations: int
    converged: bool


def fit_afp_moments(
    moments: Moments, model: Model = Model.CUBIC, warm: Parameters | None = None
) -> Parameters:
    """The best fit. `warm`, an earlier fit, saves time and is dropped if it misleads."""
    cold = cold_start(moments, model)
    if warm is not None:
        found = search(moments, model, warm, step=_WARM_STEP)
        if found.converged and found.errors[-1] <= weighted_error(moments)(cold):
            return found.path[-1]
    found = search(moments, model, cold)
    if not found.converged:
        raise UnsuitedError("no parameters fit the envelope's moments: widen the band")
    return found.path[-1]


def cold_start(moments: Moments, model: Model) -> Parameters:
    """A start that needs no guess: the density's shape, on the time scale of the first lag."""
    basis = DriftBasis.over(moments.amplitudes, moments.probability, model)
    diffusion, _ = _scales(moments)
    return basis.parameters(basis.stationary() * diffusion, diffusion)


def weighted_error(
    moments: Moments, solver: Solver = predict_coefficients
) -> Callable[[Parameters], float]:
    """Equation 3.4, with the weights (n! τ)² P(A) / Var[n! τ P(A) D⁽ⁿ⁾_τ(A)]."""
    variances = (moments.spans * moments.probability * moments.coefficients).var(axis=(1, 2))
    weights = moments.spans**2 * moments.probability / variances[:, None, None]

    def error(parameters: Parameters) -> float:
        predicted = solver(parameters, moments.amplitudes, moments.lag_seconds)
        return float(np.mean(weights * (moments.coefficients - predicted) ** 2))

    return error


def search(
    moments: Moments,
    model: Model,
    start: Parameters,
    *,
    step: float = _COLD_STEP,
    solver: Solver = predict_coefficients,
) -> Search:
    """Nelder-Mead from `start`, in coordinates that make it blind to units of pressure and time."""
    from scipy.optimize import OptimizeResult, minimize  # Slow to import, and seldom needed.

    basis = DriftBasis.over(moments.amplitudes, moments.probability, model)
    diffusion, drift = _scales(moments)
    error = weighted_error(moments, solver)

    def parameters(point: Floats) -> Parameters:
        # A mirror keeps the saturation positive; a wall would flatten the simplex against itself.
        coordinates = np.append(point[:-2], abs(point[-2])) * drift
        return basis.parameters(coordinates, diffusion * math.exp(point[-1]))

    def objective(point: Floats) -> float:
        # Equal errors would let the simplex shrink in place, so the outside slopes back inward.
        beyond = abs(point[-1]) > _FARTHEST
        return 1e100 * abs(point[-1]) if beyond else error(parameters(point))

    def record(intermediate_result: OptimizeResult) -> None:
        points.append(intermediate_result.x.copy())
        errors.append(float(intermediate_result.fun))

    first = np.append(basis.coordinates(start) / drift, math.log(start.diffusion / diffusion))
    points, errors = [first], [objective(first)]
    result = minimize(
        objective,
        first,
        method="Nelder-Mead",
        callback=record,
        options={
            "initial_simplex": np.vstack([first, first + step * np.eye(len(first))]),
            "xatol": _TOLERANCE,
            "fatol": math.inf,
            "maxfev": _EVALUATIONS_PER_PARAMETER * len(first),
        },
    )
    converged = bool(result.success) and abs(result.x[-1]) < 0.95 * _FARTHEST
    return Search(tuple(map(parameters, points)), tuple(errors), result.nfev, converged)


def _scales(moments: Moments) -> tuple[float, float]:
    """Rough sizes of D and of the drift, were the envelope an Ornstein-Uhlenbeck process."""
    probability = moments.probability
    variance = probability @ (moments.amplitudes - probability @ moments.amplitudes) ** 2
    lag = moments.lag_seconds[0]
    correlation = 1 - lag * (probability @ moments.diffusion[0]) / variance
    decay_rate = -math.log(np.clip(correlation, 0.05, 1 - 1e-9)) / lag
    return float(decay_rate * variance), decay_rate * math.sqrt(variance)
