"""The peak picker, on spectra whose peaks and scatter are known."""

import numpy as np
import pytest

from monitor.dsp.spectrum.peaks import find_peaks

BINS = np.arange(4000)


def scattered(mean, averages, seed):
    return mean * np.random.default_rng(seed).gamma(averages, 1 / averages, np.shape(mean))


@pytest.mark.parametrize("averages", [1, 8, 200])
def test_noise_on_a_slope_has_next_to_no_peaks(averages, seed):
    powers = scattered(np.tile(1 / (1 + BINS / 100), (20, 1)), averages, seed)
    assert sum(map(len, find_peaks(powers, 0.5, averages))) <= 1


@pytest.mark.parametrize("half_width", [2, 10, 60])
def test_a_resonance_of_any_width_is_found_with_its_skirts(half_width, seed):
    shape = 7 * half_width / np.pi / (half_width**2 + (BINS - 2000.0) ** 2)
    (peaks,) = find_peaks(scattered(shape + 1e-7, 100, seed)[None], 0.5, 100)
    assert peaks[0].frequency_hz == pytest.approx(1000, abs=half_width / 4)
    assert peaks[0].half_width_hz == pytest.approx(half_width / 2, rel=0.6)
    assert sum(peak.power for peak in peaks) == pytest.approx(7, rel=0.2)


def test_a_line_does_not_hide_the_resonance_beside_it_and_channels_stay_apart():
    powers = np.array([1 + 50 / (1 + ((BINS - 1000) / 20) ** 2), np.ones(4000), np.nan * BINS])
    powers[0, 1030] = 1e6
    (line, resonance, *_), flat, dead = find_peaks(powers, 1.0, 100)
    assert (line.frequency_hz, line.power) == pytest.approx((1030, 1e6), rel=1e-3)
    assert resonance.frequency_hz == pytest.approx(1000, abs=3)
    assert flat == dead == []
