from dataclasses import replace

import numpy as np
import pytest

from monitor.dsp.band import Band
from monitor.identification.model import Parameters
from monitor.identification.paper.envelope import plain_envelope
from monitor.identification.paper.moments import (
    choose_lags,
    joint_histograms,
    measure_moments,
    predict_coefficients,
)
from monitor.identification.paper.outcome import UnsuitedError

LAGS = np.linspace(0.02, 0.2, 10)


def test_the_envelope_of_a_tone_is_its_amplitude_whatever_lies_outside_the_band():
    times = np.arange(20_001) / 2000
    pressure = 2e6 + 3 * np.cos(2 * np.pi * 157.3 * times) + 3 * np.cos(2 * np.pi * 400 * times)
    assert plain_envelope(pressure, 2000, Band(120, 180)).amplitude == pytest.approx(3, rel=0.02)


@pytest.mark.parametrize("pressure", [np.ones(100), np.full(9000, np.nan), np.zeros(9000)])
def test_a_short_broken_or_flat_record_is_refused(pressure):
    with pytest.raises(UnsuitedError):
        measure_moments(plain_envelope(pressure, 2000, Band(120, 180)))


def test_a_strong_limit_cycle_has_the_coefficients_of_an_ornstein_uhlenbeck_process():
    offsets = np.linspace(-3, 3, 49)
    drift, diffusion = predict_coefficients(Parameters(5, 40 / 1e6, 5), 1000 + offsets, LAGS)
    lags, inner = LAGS[:, None], slice(8, -8)
    mean = offsets * np.expm1(-10 * lags)
    square = mean**2 - 0.5 * np.expm1(-20 * lags)
    assert drift[:, inner] == pytest.approx((mean / lags)[:, inner], rel=0.02, abs=0.02)
    assert diffusion[:, inner] == pytest.approx((square / (2 * lags))[:, inner], rel=0.02)


def test_a_linear_mode_has_the_exact_mean_square_at_uneven_lags():
    amplitudes, lags = np.linspace(0.2, 3, 49), np.array([[0.01], [0.02], [0.07], [0.3]])
    drift, diffusion = predict_coefficients(Parameters(-6, 0, 5), amplitudes, lags[:, 0])
    mean_square = amplitudes**2 + 2 * lags * (amplitudes * drift + diffusion)
    expected = 10 / 6 + (amplitudes**2 - 10 / 6) * np.exp(-12 * lags)
    assert mean_square == pytest.approx(expected, rel=0.02)


def test_the_measured_coefficients_are_the_predicted_ones(envelope_of):
    moments = measure_moments(envelope_of())
    drift, diffusion = predict_coefficients(
        Parameters(6, 2, 5), moments.amplitudes, moments.lag_seconds
    )
    for measured, predicted in ((moments.drift, drift), (moments.diffusion, diffusion)):
        error = np.sum((measured - predicted)[1:] ** 2 @ moments.probability)
        assert error < 0.2**2 * np.sum(predicted[1:] ** 2 @ moments.probability)


def test_the_lags_are_the_papers(envelope_of):
    envelope = envelope_of()
    lags = choose_lags(envelope)
    amplitude, half = envelope.amplitude, lags[-1] // 2
    assert lags[0] / envelope.rate_hz == pytest.approx(1 / 60, rel=0.1)
    assert np.corrcoef(amplitude[half:], amplitude[:-half])[0, 1] == pytest.approx(0.25, abs=0.04)
    assert choose_lags(envelope, longest=30)[-1] <= 30
    wide = replace(envelope, rate_hz=900, band=Band(40, 260))
    assert choose_lags(wide)[0] / 900 == pytest.approx(1 / 150)


def test_no_pair_spans_a_gap():
    amplitude = np.array([0.5, 0.5, 0.5, np.nan, 1.5, 1.5, 1.5, 1.5])
    counts = joint_histograms(amplitude, np.array([0.0, 1, 2]), np.array([1, 2, 9]))
    assert counts.tolist() == [[[2, 0], [0, 3]], [[1, 0], [0, 2]], [[0, 0], [0, 0]]]
