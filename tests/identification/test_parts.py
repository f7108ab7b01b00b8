"""Small corrections of the estimator, which the scatter of a whole pipeline would hide."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter

from monitor.dsp.baseband import LAG
from monitor.dsp.histograms import CELLS
from monitor.identification.budget import Budget
from monitor.identification.fits import describe, equation_of
from monitor.identification.likelihood import Pairs, fit_histogram
from monitor.identification.modal.cluster import cluster_of
from monitor.identification.model import Model
from monitor.identification.phase_diffusion import phase_test
from monitor.identification.saturation import SATURATIONS, Scale
from tests.support.signals import pipeline, pressure


def ringing(decays, count, seed=0):
    """Linear modes of unit power, a row each, that decay by so much a sample."""
    random = np.random.default_rng(seed)
    kicks = random.normal(size=(len(decays), count, 2)).view(complex)[..., 0] / np.sqrt(2)
    poles = np.exp(-np.array(decays))
    return np.array(
        [lfilter([np.sqrt(1 - p**2)], [1, -p], k) for p, k in zip(poles, kicks, strict=True)]
    )


def fitted_diffusion(amplitudes):
    """D, per sample."""
    edges = np.linspace(0, 4, CELLS + 1)
    counts = np.histogram2d(amplitudes[:-1], amplitudes[1:], [edges, edges])[0]
    pairs = Pairs(counts[None], np.ones(1), edges[None], Scale(np.ones(1), np.ones(1)))
    fit = fit_histogram(pairs, np.array([[1.0, 0, 0]]), SATURATIONS[Model.CUBIC])
    return np.exp(fit.values[0, -1] + pairs.log_diffusion_unit[0])


def test_the_width_of_the_bins_does_not_pass_for_diffusion():
    # D = decay/2, so Dτ/h² = 0.72 here, to which the bins would add 12 %.
    amplitudes = np.abs(ringing([0.01], 200_000)[0])
    assert fitted_diffusion(amplitudes) == pytest.approx(0.005, rel=0.06)


def test_a_few_wild_samples_do_not_pass_for_diffusion():
    amplitudes = np.abs(ringing([0.01], 20_000)[0])
    spoilt = amplitudes.copy()
    spoilt[250::1000] += 0.6
    assert fitted_diffusion(spoilt) == pytest.approx(fitted_diffusion(amplitudes), rel=0.02)


@pytest.fixture(scope="module")
def solved():
    """A solution, and the equation that it gives once some of its fields are changed."""
    stream = pipeline()
    stream.push(pressure(10, nu=3))
    identifier = stream.processors[0].analysis.fitter.identifier
    solution, (line, pairs) = identifier.solutions, identifier.steps()

    def equation(**changes):
        return equation_of(replace(solution, **changes), line, pairs, np.zeros(1), Model.CUBIC)

    return solution, equation


def test_a_histogram_that_fits_badly_widens_the_interval(solved):
    _, equation = solved
    fair, poor = (equation(histogram_misfit=np.array([misfit])) for misfit in (1.5, 6.0))
    assert poor.covariance == pytest.approx(4 * fair.covariance)


def test_kappa_is_that_of_the_pressure_and_not_of_the_equalised_envelope(solved):
    _, equation = solved
    plain, louder = (equation(power_gain=np.array([gain])) for gain in (1.0, 1.5))
    assert louder.ratios[0] == pytest.approx(plain.ratios[0] * [1, 1.5])


def test_a_hint_of_flicker_is_a_term_of_the_budget_and_leaves_nu(solved):
    solution, equation = solved
    plain = describe(solution, equation(), Model.CUBIC).budget
    hint = replace(solution.unsteady, hinted_nu=2 * plain.high)
    hinted = describe(replace(solution, unsteady=hint), equation(), Model.CUBIC).budget
    assert (hinted.nu, hinted.high) == (plain.nu, pytest.approx(2 * plain.high))
    assert sum(hinted.terms.values())[1] == pytest.approx((hinted.high - hinted.nu) ** 2)
    assert hinted.terms["unsteady"][1] > 0


def test_the_slowest_of_many_equal_modes_is_not_read_too_slow():
    clusters = [cluster_of(ringing([0.1] * 8, 2000, seed), None) for seed in range(12)]
    alone = cluster_of(ringing([0.1, 0.5], 200_000), None).decay
    raw = np.array([-each.decay for each in clusters])
    budget = Budget(raw / LAG)
    for row, each in enumerate(clusters):
        each.correct(budget, row)
    assert raw.mean() > 0.92 * -alone
    assert LAG * budget.nu.mean() < raw.mean() - 0.02 * alone


def test_one_look_that_shows_memory_does_not_outweigh_those_before_it():
    modes = ringing([0.05, 0.1, 0.2], 2000) * np.exp(np.outer([0, 0.5j, -0.3j], np.arange(2000)))
    heard, hiding = modes[:2], np.array([modes[0] + modes[1], modes[2]])
    before, alone = (cluster_of(each, None) for each in (heard, hiding))
    assert alone.hidden
    assert not before.hidden
    assert before.memory < cluster_of(hiding, before).memory < alone.memory / 3


def test_the_phase_of_a_tone_is_told_from_that_of_a_limit_cycle(seed):
    count, decay, ridge = 8000, 0.06, np.zeros(1)
    under, steps = ringing([decay], count, seed)[0], np.random.default_rng(seed).normal(size=count)
    tone = phase_test(5 + under, ridge, decay / 2, decay, 0.01)
    # The same forcing, which diffuses the phase instead of shaking it.
    phase = np.cumsum(steps) * np.sqrt(decay) / 5
    cycle = phase_test((5 + under.real) * np.exp(1j * phase), ridge, decay / 2, decay, 0.01)
    assert (tone.is_tone, tone.is_cycle) == (True, False)
    assert (cycle.is_tone, cycle.is_cycle) == (False, True)
