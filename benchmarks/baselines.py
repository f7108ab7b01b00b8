"""Other ways to do the same job, for the speed and accuracy benchmarks to measure against.

The cold fits differ from `afp-moments` in the solver alone. They get its histograms, its start, its
scaled Nelder-Mead and its tolerance, so they take as few evaluations as it does.

    python -m benchmarks.baselines      shows that they give the same answer
"""

import math
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.linalg import expm, lapack
from threadpoolctl import threadpool_limits

from monitor.arrays import Floats
from monitor.dsp.band import Band
from monitor.identification.model import Model, Parameters
from monitor.identification.paper.afp_moments import Solver, cold_start, search
from monitor.identification.paper.density import DriftBasis
from monitor.identification.paper.envelope import Envelope, plain_envelope
from monitor.identification.paper.moments import CELLS, measure_moments, predict_coefficients
from monitor.simulation.oscillator import Oscillator, Simulator

STEPS_IN_FIRST_LAG = 2
"""The paper gives neither grid. Finer time steps would only make the baseline slower; in space,
each baseline has as many points as `afp-moments` has cells."""


def dense_expm(parameters: Parameters, amplitudes: Floats, lag_seconds: Floats) -> Floats:
    """Two matrix exponentials, for the first lag and the even spacing, serve all amplitudes."""
    grid, (below, middle, above) = _adjoint_operator(parameters, amplitudes)
    operator = np.diag(below, -1) + np.diag(middle) + np.diag(above, 1)
    carried = [expm(operator * lag_seconds[0]) @ np.stack([grid, grid**2], axis=1)]
    onward = expm(operator * (lag_seconds[1] - lag_seconds[0]))
    for _ in lag_seconds[1:]:
        carried.append(onward @ carried[-1])
    mean, square = np.transpose(carried, (2, 0, 1))
    moments = np.stack([mean - grid, (square - 2 * grid * mean + grid**2) / 2])
    return moments @ _interpolation(grid, amplitudes) / lag_seconds[:, None]


def crank_nicolson(
    parameters: Parameters, amplitudes: Floats, lag_seconds: Floats, *, together: bool = False
) -> Floats:
    """The paper's solver: one run from (a − A)ⁿ for each amplitude A and each n.

    The runs share their factorisations. `together` also steps them all in one LAPACK call, which
    the paper does not describe but which takes the interpreter's overhead out of the comparison.
    """
    grid, (below, middle, above) = _adjoint_operator(parameters, amplitudes)
    legs = []
    for interval in np.diff(lag_seconds, prepend=0):
        steps = math.ceil(round(STEPS_IN_FIRST_LAG * interval / lag_seconds[0], 6))
        half = interval / steps / 2
        legs.append((steps, lapack.dgttrf(-half * below, 1 - half * middle, -half * above)[:5]))

    def run(solution: Floats) -> list[Floats]:
        at_lags = []
        for steps, factors in legs:
            for _ in range(steps):
                # (1 − hL)⁻¹(1 + hL) = 2(1 − hL)⁻¹ − 1
                solution = 2 * lapack.dgttrs(*factors, solution)[0] - solution
            at_lags.append(solution)
        return at_lags

    offsets = grid[:, None] - amplitudes
    starts = np.asfortranarray(np.hstack([offsets, offsets**2 / 2]))
    solutions = run(starts) if together else np.stack([run(start) for start in starts.T], axis=2)
    solutions = np.reshape(solutions, (len(lag_seconds), len(grid), 2, len(amplitudes)))
    moments = np.einsum("lgna,ga->nla", solutions, _interpolation(grid, amplitudes))
    return moments / lag_seconds[:, None]


def _adjoint_operator(
    parameters: Parameters, amplitudes: Floats
) -> tuple[Floats, tuple[Floats, Floats, Floats]]:
    """A grid to 1.5 times the largest amplitude, and L† on it by central differences."""
    spacing = 1.5 * amplitudes[-1] / CELLS
    grid = (np.arange(CELLS) + 0.5) * spacing
    growth = parameters.nu - parameters.kappa * grid**2 / 8 - parameters.mu * grid**4 / 16
    advection = (growth * grid + parameters.diffusion / grid) / (2 * spacing)
    below = (parameters.diffusion / spacing**2 - advection)[1:]
    above = (parameters.diffusion / spacing**2 + advection)[:-1]
    return grid, (below, -np.append(0, below) - np.append(above, 0), above)


def _interpolation(grid: Floats, amplitudes: Floats) -> Floats:
    """Weights, indexed [point, amplitude], of the parabola through the three nearest points.

    A straight line would add up to h²/4 to the second moment, whose solution is curved.
    """
    position = (amplitudes - grid[0]) / (grid[1] - grid[0])
    nearest = np.clip(np.rint(position).astype(int), 1, len(grid) - 2)
    offset = position - nearest
    weights = np.zeros((len(grid), len(amplitudes)))
    weights[nearest + np.array([[-1], [0], [1]]), np.arange(len(amplitudes))] = [
        offset * (offset - 1) / 2,
        1 - offset**2,
        offset * (offset + 1) / 2,
    ]
    return weights


def cold_fit(envelope: Envelope, solver: Solver) -> Parameters:
    """The paper's recipe, from the envelope to the answer."""
    moments = measure_moments(envelope)
    return search(moments, Model.CUBIC, cold_start(moments, Model.CUBIC), solver=solver).path[-1]


COLD_FITS: dict[str, Callable[[Envelope], Parameters]] = {
    "afp-moments": partial(cold_fit, solver=predict_coefficients),
    "dense expm": partial(cold_fit, solver=dense_expm),
    "Crank-Nicolson": partial(cold_fit, solver=crank_nicolson),
    "Crank-Nicolson, runs together": partial(
        cold_fit, solver=partial(crank_nicolson, together=True)
    ),
}


def paper_envelope(seconds: float = 30.0, seed: int = 0) -> Envelope:
    """The paper's case, in its 60 Hz band."""
    rate_hz = 2000
    pressure = Simulator([Oscillator()], rate_hz, seed=seed).read(round(seconds * rate_hz))
    return plain_envelope(pressure[:, 0], rate_hz, Band(120, 180))


def compare_cold_fits(envelope: Envelope) -> dict[str, tuple[Parameters, float]]:
    """Each solver's answer, and the CPU seconds that it took with one BLAS thread."""
    COLD_FITS["afp-moments"](envelope)  # Imports the optimiser, which no fit should be timed for.
    results = {}
    with threadpool_limits(1):
        for name, fit in COLD_FITS.items():
            began = time.process_time()
            results[name] = fit(envelope), time.process_time() - began
    return results


def fit_kramersmoyal(pressure: Floats, sample_rate_hz: float, band: Band) -> Parameters:
    """ν, κ and D from the kernel estimates of the package `kramersmoyal`.

    The package takes increments between neighbouring samples, where the filter has flattened the
    envelope. So it gets samples 1/Δf apart, the shortest sound lag, in every phase so that none is
    wasted. The square of the drift is taken out of the second moment, amplitudes within one lag's
    reach of zero are left out, and the rest are weighted by their density, with κ ≥ 0.
    """
    from kramersmoyal import km

    envelope = plain_envelope(pressure, sample_rate_hz, band)
    stride = round(envelope.rate_hz / band.width_hz)
    lag = stride / envelope.rate_hz
    # Its cut-off for empty bins is absolute, so it gets a signal of order 1.
    unit = float(envelope.amplitude.std())
    columns = []
    for phase in range(stride):
        estimates, (centres,) = km(envelope.amplitude[phase::stride] / unit, bins=500, powers=2)
        columns.append(np.vstack([centres, estimates])[:, estimates[0] > 1e-3 * estimates[0].max()])
    amplitudes, density, first, half_second = np.hstack(columns)
    spread = half_second - first**2 / 2
    clear = amplitudes > np.sqrt(2 * np.average(spread, weights=density))
    amplitudes, probability = amplitudes[clear] * unit, density[clear] / density[clear].sum()
    diffusion = float(probability @ spread[clear]) * unit**2 / lag
    basis = DriftBasis.over(amplitudes, probability, Model.CUBIC)
    drift = first[clear] * unit / lag
    return basis.parameters(basis.project(drift - diffusion / amplitudes), diffusion)


def main() -> None:
    print("| Solver | ν, 1/s | κ | D | CPU, s |\n| --- | --- | --- | --- | --- |")
    for name, (fit, seconds) in compare_cold_fits(paper_envelope()).items():
        print(f"| {name} | {fit.nu:.3f} | {fit.kappa:.3f} | {fit.diffusion:.3f} | {seconds:.2f} |")


if __name__ == "__main__":
    main()
