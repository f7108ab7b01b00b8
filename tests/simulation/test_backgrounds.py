import numpy as np
import pytest
from scipy import signal

from monitor.simulation.backgrounds import Knocks, Roar
from monitor.simulation.oscillator import Simulator

RATE = 1000
BAND_HZ = np.linspace(210, 290, 801)


def test_a_roar_has_its_spectrum_its_rms_in_the_band_and_its_common_share(seed):
    roar = Roar(rms=2, tilt_db=8, hump_db=6, hump_hz=230, ripple_db=3, common=0.4)
    pressure = Simulator([roar], RATE, channels=2, seed=seed).read(400 * RATE)
    frequencies_hz, density = signal.welch(pressure[:, 0], RATE, nperseg=RATE)
    assert density[20:480] == pytest.approx(4 * roar.density(frequencies_hz)[20:480], rel=0.25)
    assert np.trapezoid(density[210:291]) == pytest.approx(4, rel=0.04)
    assert np.corrcoef(pressure.T)[0, 1] == pytest.approx(0.4, abs=0.02)


def test_tilt_hump_and_ripple_have_the_sizes_that_are_asked():
    def decibels(frequencies_hz, **shape):
        return 10 * np.log10(Roar(**shape).density(frequencies_hz) / Roar().density(frequencies_hz))

    assert np.ptp(decibels(BAND_HZ, tilt_db=10)) == pytest.approx(10)
    hump = decibels(np.array([250.0, 280, 900]), hump_db=6, hump_width_hz=60)
    assert hump - hump[-1] == pytest.approx([6, 3, 0])
    assert decibels(np.arange(5000.0), ripple_db=4).std() == pytest.approx(4, rel=0.02)


def test_knocks_come_as_often_and_as_loud_as_asked_and_a_crack_reaches_one_sensor(seed):
    knocks = Knocks(frequency_hz=50, amplitude=7, range_db=0, per_minute=30, common=0)
    pressure = Simulator([knocks], RATE, channels=2, seed=seed).read(800 * RATE)
    heard = np.abs(pressure).reshape(-1, RATE // 10, 2).max(axis=1) > 0
    starts = np.diff((pressure != 0).astype(int), axis=0) > 0
    assert starts.sum() == pytest.approx(400, rel=0.25)
    assert heard.all(axis=1).mean() < 0.1 * heard.any(axis=1).mean()
    assert np.quantile(np.abs(pressure[1:][starts]), 0.95) == pytest.approx(7, rel=0.03)
