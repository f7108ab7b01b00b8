from dataclasses import astuple

import pytest

from benchmarks.baselines import COLD_FITS, crank_nicolson, fit_kramersmoyal
from monitor.dsp.band import Band
from monitor.identification.model import Parameters
from monitor.identification.paper.moments import measure_moments
from monitor.simulation.oscillator import Oscillator, Simulator


@pytest.mark.parametrize("name", ["dense expm", "Crank-Nicolson, runs together"])
def test_an_independent_solver_gives_the_answer_of_afp_moments(envelope_of, name):
    expected = astuple(COLD_FITS["afp-moments"](envelope_of()))
    assert astuple(COLD_FITS[name](envelope_of())) == pytest.approx(expected, rel=0.015)


def test_the_papers_separate_runs_equal_the_runs_together(envelope_of):
    moments = measure_moments(envelope_of())
    question = Parameters(6, 2, 5), moments.amplitudes, moments.lag_seconds
    assert crank_nicolson(*question) == pytest.approx(crank_nicolson(*question, together=True))


def test_kramersmoyal_is_near_the_truth_in_a_wide_band():
    pytest.importorskip("kramersmoyal")
    pressure = Simulator([Oscillator()], 1500, seed=1).read(150_000)[:, 0]
    fit = fit_kramersmoyal(pressure * 1e-5, 1500, Band(60, 240))
    assert (fit.nu, fit.kappa, fit.diffusion) == pytest.approx((6, 2e10, 5e-10), rel=0.3, abs=0)
