import numpy as np
import pytest

from benchmarks.switching import switched_amplitudes
from monitor.errors import InputError
from monitor.identification.model import Parameters
from monitor.identification.paper.transient import transient_density

QUIET, RINGING = Parameters(-6, 2, 5), Parameters(6, 2, 5)
TIMES = np.linspace(0, 0.5, 6)


@pytest.mark.parametrize(("before", "after"), [(QUIET, RINGING), (RINGING, QUIET)])
def test_the_density_follows_an_ensemble_of_switched_oscillators(before, after):
    runs = switched_amplitudes(before, after, TIMES, runs=1000, seed=1)
    transient = transient_density(before, after, TIMES)
    limits = np.linspace(0, 7, 71)
    predicted = np.array([transient.exceedance(limit) for limit in limits])
    observed = (runs > limits[:, None, None]).mean(axis=2)
    # Kolmogorov's distance passes 0.08 once in 200,000 draws of 1,000 runs.
    assert np.abs(observed - predicted).max() < 0.08
    assert transient.mean == pytest.approx(runs.mean(axis=1), abs=0.2)


def test_a_linear_mode_rings_down_as_theory_says():
    times = np.array([0, 0.05, 0.1, 0.4])
    transient = transient_density(7.0, Parameters(-6, 0, 5), times)
    weights = transient.density * 2 * transient.amplitudes[0]
    assert weights.sum(axis=1) == pytest.approx(1)
    expected = 10 / 6 + (49 - 10 / 6) * np.exp(-12 * times)
    assert weights @ transient.amplitudes**2 == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("unit", [1e-5, 1, 1e4])
def test_the_density_ends_stationary_in_any_unit(unit):
    after = Parameters(6, 2 / unit**2, 5 * unit**2)
    transient = transient_density(0, after, [10])
    stationary = np.exp(after.log_density(transient.amplitudes))
    density = transient.density[0]
    assert density / density.max() == pytest.approx(stationary / stationary.max(), abs=1e-6)


@pytest.mark.parametrize(
    ("before", "after", "times", "message"),
    [
        (QUIET, Parameters(6, 0, 5), [1], "no steady state"),
        (Parameters(-6, 2, 0), RINGING, [1], "no steady state"),
        (QUIET, Parameters(np.nan, 2, 5), [1], "no steady state"),
        (-1, RINGING, [1], "0 or more"),
        (QUIET, RINGING, [2, 1], "rises"),
        (QUIET, RINGING, [-1], "rises"),
        (QUIET, Parameters(6, 1e-6, 5), [1], "too weak"),
    ],
)
def test_a_question_without_an_answer_is_refused(before, after, times, message):
    with pytest.raises(InputError, match=message):
        transient_density(before, after, times)
