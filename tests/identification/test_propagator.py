"""The adjoint solver against the Ornstein-Uhlenbeck process, dx = −γx dt + √(2D) dW."""

import numpy as np
import pytest

from monitor.identification.model import Parameters
from monitor.identification.propagator import half_points, propagate

DECAY, DIFFUSION, LAG = 3.0, 2.0, 0.1


def solve(log_density, low, high, cells):
    points = half_points(np.linspace(low, high, cells + 1))
    spread = DIFFUSION * LAG * (cells / (high - low)) ** 2
    return points[::2], propagate(log_density(points), spread)


def moment_errors(cells):
    x, transitions = solve(lambda x: -DECAY * x**2 / (2 * DIFFUSION), -6, 6, cells)
    memory = np.exp(-DECAY * LAG)
    mean, variance = memory * x, DIFFUSION / DECAY * (1 - memory**2)
    errors = transitions @ x - mean, transitions @ x**2 - mean**2 - variance
    return np.array([np.abs(np.interp([-1.5, 0.7, 2], x, error)).max() for error in errors])


def test_finite_time_moments_match_the_analytic_ones():
    assert (moment_errors(256) < 2e-3).all()


def test_the_error_is_of_second_order_in_the_cell_width():
    errors = np.array([moment_errors(cells) for cells in (48, 96, 192)])
    assert np.log2(errors[:-1] / errors[1:]) == pytest.approx(2, abs=0.15)


@pytest.mark.parametrize("nu", [-10, 0, 6])
def test_probability_and_the_stationary_density_are_kept(nu):
    model = Parameters(nu, 2, DIFFUSION)
    amplitude, transitions = solve(model.log_density, 0, 7, 64)
    density = np.exp(model.log_density(amplitude))
    assert transitions.min() >= 0
    assert transitions.sum(axis=1) == pytest.approx(1, abs=1e-11)
    assert density @ transitions == pytest.approx(density, rel=1e-9, abs=1e-12)
