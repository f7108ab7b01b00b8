from dataclasses import astuple, replace

import numpy as np
import pytest

from monitor.dsp.band import Band
from monitor.identification.model import Model, Parameters
from monitor.identification.paper import afp_moments
from monitor.identification.paper.afp_moments import fit_afp_moments, search
from monitor.identification.paper.envelope import plain_envelope
from monitor.identification.paper.extrapolation import fit_extrapolation
from monitor.identification.paper.moments import measure_moments, predict_coefficients
from monitor.identification.paper.outcome import UnsuitedError
from monitor.identification.paper.spectral import fit_lorentzian, fit_pdf_spectrum

FITS = {
    "afp-moments": lambda envelope: fit_afp_moments(measure_moments(envelope)),
    "extrapolation": lambda envelope: fit_extrapolation(measure_moments(envelope)),
    "pdf-spectrum": fit_pdf_spectrum,
    "lorentzian": fit_lorentzian,
}


def exact_moments(truth, envelope):
    moments = measure_moments(envelope)
    exact = predict_coefficients(truth, moments.amplitudes, moments.lag_seconds)
    return replace(moments, coefficients=exact)


# Each tolerance is the method's own bias in a 60 Hz band, plus four standard deviations.
@pytest.mark.parametrize(
    ("method", "tolerance"), [("afp-moments", 0.4), ("extrapolation", 0.35), ("pdf-spectrum", 0.2)]
)
def test_the_papers_case(envelope_of, method, tolerance):
    assert astuple(FITS[method](envelope_of())) == pytest.approx((6, 2, 5, 0), rel=tolerance)


@pytest.mark.parametrize(
    ("method", "tolerance"),
    [("afp-moments", 0.25), ("extrapolation", 0.5), ("pdf-spectrum", 0.2), ("lorentzian", 0.1)],
)
def test_a_stable_mode(envelope_of, method, tolerance):
    fit = FITS[method](envelope_of(nu=-20))
    assert (fit.nu, fit.diffusion) == pytest.approx((-20, 5), rel=tolerance)
    assert fit.kappa >= 0


@pytest.mark.parametrize("method", FITS)
@pytest.mark.parametrize(("unit", "speed"), [(1e-5, 1), (3e4, 8)])
def test_units_of_pressure_and_time_change_nothing(envelope_of, method, unit, speed):
    envelope = envelope_of(nu=-20) if method == "lorentzian" else envelope_of()
    scaled = replace(
        envelope,
        values=envelope.values * unit,
        rate_hz=envelope.rate_hz * speed,
        band=Band(120 * speed, 180 * speed),
    )
    fit = FITS[method](scaled)
    back = np.array([fit.nu, fit.kappa * unit**2, fit.diffusion / unit**2, 0]) / speed
    assert back == pytest.approx(astuple(FITS[method](envelope)), rel=1e-3)


@pytest.mark.parametrize("method", FITS)
def test_gaps_change_little(envelope_of, method):
    envelope = envelope_of(nu=-20)
    broken = np.where(np.arange(len(envelope.values)) % 2400 < 48, np.nan, envelope.values)
    fit, whole = FITS[method](replace(envelope, values=broken)), FITS[method](envelope)
    assert (fit.nu, fit.diffusion) == pytest.approx((whole.nu, whole.diffusion), rel=0.08)


def test_the_line_fit_says_that_it_cannot_measure_a_limit_cycle(envelope_of):
    with pytest.raises(UnsuitedError, match="stable modes only"):
        fit_lorentzian(envelope_of())


def test_the_line_fit_needs_no_centred_band_and_no_quiet_sensor():
    random = np.random.default_rng(0)
    angular = 2 * np.pi * (np.fft.rfftfreq(200_000, 1e-3) - 157)
    forcing = np.fft.rfft(random.standard_normal(200_000))
    pressure = np.fft.irfft(forcing * 100 / (10 + 1j * angular)) + random.standard_normal(200_000)
    fit = fit_lorentzian(plain_envelope(pressure, 1000, Band(120, 180)))
    assert (fit.nu, fit.diffusion) == pytest.approx((-10, 10), rel=0.15)


@pytest.mark.parametrize(
    ("model", "truth"),
    [(Model.CUBIC, Parameters(6, 2, 5)), (Model.QUINTIC, Parameters(-2, -1, 5, 0.1))],
)
def test_afp_moments_recovers_the_model_from_exact_coefficients(envelope_of, model, truth):
    fit = fit_afp_moments(exact_moments(truth, envelope_of()), model)
    assert astuple(fit) == pytest.approx(astuple(truth), rel=0.03)


def test_the_quintic_model_finds_a_bistable_mode(envelope_of):
    truth = Parameters(-8, -8, 10, 0.4)
    envelope = envelope_of(nu=truth.nu, kappa=truth.kappa, diffusion=truth.diffusion, mu=truth.mu)
    fit = fit_afp_moments(measure_moments(envelope), Model.QUINTIC)
    assert fit.trigger_amplitude == pytest.approx(truth.trigger_amplitude, rel=0.15)


@pytest.mark.parametrize("start", [(-10, 0.5, 2), (15, 1, 12), (1, 2, 1)])
def test_distant_starts_find_the_same_minimum(envelope_of, start):
    moments = measure_moments(envelope_of())
    found = search(moments, Model.CUBIC, Parameters(*start))
    assert astuple(found.path[-1]) == pytest.approx(astuple(fit_afp_moments(moments)), rel=0.02)
    assert np.all(np.diff(found.errors) <= 0)


@pytest.mark.parametrize("warm", [(-1e4, 0, 1e-9), (1e3, 1e3, 1e9), (-900, 50, 9000)])
def test_a_cold_start_takes_over_from_a_hopeless_warm_one(envelope_of, warm):
    moments = measure_moments(envelope_of())
    fit = fit_afp_moments(moments, warm=Parameters(*warm))
    assert astuple(fit) == pytest.approx(astuple(fit_afp_moments(moments)), rel=0.02)


def test_a_warm_start_takes_fewer_evaluations(envelope_of, monkeypatch):
    searches = []

    def spy(*arguments, **options):
        searches.append(search(*arguments, **options))
        return searches[-1]

    monkeypatch.setattr(afp_moments, "search", spy)
    moments = measure_moments(envelope_of())
    fit_afp_moments(moments, warm=fit_afp_moments(moments))
    cold, warm = searches
    assert warm.evaluations < cold.evaluations
