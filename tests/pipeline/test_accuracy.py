"""The method afp against the Cramér-Rao bound. The full study is `benchmarks.accuracy`."""

import numpy as np
import pytest

from benchmarks.accuracy_cases import Case
from benchmarks.bound import nu_bound
from monitor.identification.model import Model, Parameters
from monitor.simulation.oscillator import Oscillator
from tests.support.signals import RATE, identify, pressure

RUNS = 32
CHANCE = 1 + 4 / np.sqrt(2 * RUNS)
"""Four standard deviations of an rms over this many runs."""


def test_the_bound_has_its_analytic_limit():
    assert nu_bound(Parameters(-200, 2, 5), 30) == pytest.approx(np.sqrt(3 * 200 / 30), rel=0.01)


@pytest.mark.parametrize(
    "case",
    [
        Case("clean", -20, 30),
        Case("clean", 0, 30),
        Case("clean", 6, 30),
        Case("clean", 20, 30),
        Case("noise", -10, 30, noise_rms=1),
        Case("noise", 6, 30, noise_rms=1),
        Case("coloured", -10, 30, forcing_memory_seconds=0.003),
        Case("neighbour", -10, 30, neighbours=(Oscillator(210, -10),)),
        Case("off centre", -10, 30, frequency_hz=160),
        Case("drift", 6, 30, drift_hz=6),
    ],
    ids=lambda case: f"{case.signal} {case.nu}",
)
def test_errors_are_near_the_bound_and_inside_their_intervals(case):
    estimates = identify(case.simulator(RUNS, seed=5).read(case.seconds * RATE))
    errors = np.array([estimate.nu - case.nu for estimate in estimates])
    assert np.sqrt(np.mean(errors**2)) < 1.15 * CHANCE * nu_bound(case.truth, case.seconds)
    assert sum(each.nu_low < case.nu < each.nu_high for each in estimates) >= 0.75 * RUNS
    assert np.mean([each.diffusion for each in estimates]) == pytest.approx(5, rel=0.05)
    assert sum(bool(each.warnings) for each in estimates) <= 3
    if case.nu > 0:
        assert np.mean([each.kappa for each in estimates]) == pytest.approx(2, rel=0.08)


def test_the_quintic_model_finds_a_bistable_mode_and_its_trigger():
    truth = Parameters(nu=-4, kappa=-7, diffusion=5, mu=0.6)
    samples = pressure(400, nu=-4, kappa=-7, mu=0.6, channels=2)
    for estimate in identify(samples, model=Model.QUINTIC):
        assert (estimate.nu, estimate.kappa, estimate.mu) == pytest.approx((-4, -7, 0.6), rel=0.25)
        assert estimate.bistable
        assert estimate.regime == "unstable"
        assert "bistable" in estimate.warnings
        assert estimate.trigger_amplitude == pytest.approx(truth.trigger_amplitude, rel=0.15)


def test_the_trigger_is_where_the_deterministic_drift_turns_outward():
    trigger = Parameters(nu=-4, kappa=-7, diffusion=5, mu=0.6).trigger_amplitude
    below, above = (-4 + 7 * a**2 / 8 - 0.6 * a**4 / 16 for a in (0.999 * trigger, 1.001 * trigger))
    assert below < 0 < above
    assert Parameters(nu=-4, kappa=-1, diffusion=5, mu=0.6).trigger_amplitude is None
