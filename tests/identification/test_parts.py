"""Small corrections of the estimator, which the scatter of a whole pipeline would hide."""

from dataclasses import replace

import numpy as np
import pytest
from monitor.dsp.tones.odds import Usual, weigh
from scipy.signal import lfilter

from monitor.dsp.baseband import Baseband
from monitor.dsp.histograms import CELLS
from monitor.dsp.ring import ALL
from monitor.identification.fits import describe, drift_of
from monitor.identification.likelihood import Pairs, fit_histogram
from monitor.identification.modal.cluster import cluster_of
from monitor.identification.model import Model
from monitor.identification.saturation import SATURATIONS, Scale
from monitor.pipeline.channels.fitting import Fitter
from monitor.pipeline.plan import Mode, Plan
from tests.support.signals import BAND, RATE, pressure

NO_TONES = np.zeros(0)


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


def fitter_after(*seconds):
    """One that was asked for estimates at these times alone."""
    mode = Mode("mode", BAND, ("a",))
    baseband = Baseband(BAND, RATE, 1)
    fitter = Fitter(mode, Plan(RATE, ("a",), (mode,)), baseband, 300)
    for time, block in enumerate(np.split(pressure(seconds[-1], nu=3), seconds[-1]), 1):
        fitter.append(baseband.push(block))
        if time in seconds:
            fitter.estimates({}, {}, final=False)
    return fitter


@pytest.fixture(scope="module")
def solved():
    """An anchor, and the drift that it gives once some of its fields are changed."""
    identifier = fitter_after(10).identifier
    anchor = identifier.anchors
    line, pairs = identifier._steps(anchor, identifier.spectra(), ALL)

    def drift(**changes):
        return drift_of(replace(anchor, **changes), line, pairs, np.zeros(1), Model.CUBIC)

    return anchor, line, drift


def test_a_histogram_that_fits_badly_widens_the_interval(solved):
    *_, drift = solved
    fair, poor = (drift(histogram_misfit=np.array([misfit])) for misfit in (1.5, 6.0))
    assert poor.covariance == pytest.approx(4 * fair.covariance)


def test_kappa_is_that_of_the_pressure_and_not_of_the_equalised_envelope(solved):
    *_, drift = solved
    plain, louder = (drift(power_gain=np.array([gain])) for gain in (1.0, 1.5))
    assert louder.ratios[0] == pytest.approx(plain.ratios[0] * [1, 1.5])


def test_a_hint_of_flicker_stretches_the_interval_and_leaves_nu(solved):
    anchor, line, drift = solved
    plain = describe(anchor, line, drift(), Model.CUBIC)
    hint = replace(anchor.unsteady, hinted_nu=2 * plain.high[:, 1])
    hinted = describe(replace(anchor, unsteady=hint), line, drift(), Model.CUBIC)
    assert (hinted.best[0, 1], hinted.high[0, 1]) == (plain.best[0, 1], 2 * plain.high[0, 1])


def test_a_window_that_has_lost_most_of_its_signal_is_solved_anew():
    fitter = fitter_after(20)
    fitter.window.forget(0, fitter.window.end * 2 // 3)
    fitter.estimates({}, {}, final=False)
    assert fitter.identifier.anchors.spectrum.segments == fitter.window.segments


def test_the_slowest_of_many_equal_modes_is_not_read_too_slow():
    clusters = [cluster_of(ringing([0.1] * 8, 2000, seed), None, NO_TONES) for seed in range(12)]
    alone = cluster_of(ringing([0.1, 0.5], 200_000), None, NO_TONES).decay
    raw = np.array([-each.decay for each in clusters])
    rates = [each.corrected(nu, nu, nu)[0] for each, nu in zip(clusters, raw, strict=True)]
    assert raw.mean() > 0.9 * -alone
    assert np.mean(rates) < raw.mean() - 0.02 * alone


def test_one_look_that_shows_memory_does_not_outweigh_those_before_it():
    modes = ringing([0.05, 0.1, 0.2], 2000) * np.exp(np.outer([0, 0.5j, -0.3j], np.arange(2000)))
    heard, hiding = modes[:2], np.array([modes[0] + modes[1], modes[2]])
    before, alone = (cluster_of(each, None, NO_TONES) for each in (heard, hiding))
    assert alone.hidden
    assert not before.hidden
    assert before.memory < cluster_of(hiding, before, NO_TONES).memory < alone.memory / 3


def test_a_smooth_phase_with_a_restless_amplitude_is_no_tone():
    count, usual = 256, Usual(wander=1e-9, drift=1e-6, corner=0.3)
    background = 0.05 * ringing([0.5] * 8, count)
    restless = 0.1 * ringing([0.02] * 8, count, seed=1).real
    forcing = np.full(8, 1e-3)
    steady, swelling = (
        weigh(1 + background + more, np.zeros((8, count)), forcing, usual).tone
        for more in (0, restless)
    )
    assert np.median(steady) > 2
    assert np.median(swelling) < -3
