"""Flames that are not the paper's. The full study is `benchmarks.accuracy_flames`."""

import numpy as np
import pytest

from monitor.dsp.band import Band
from monitor.identification.model import Model
from monitor.simulation.engines import Ring
from monitor.simulation.flame import Flame
from monitor.simulation.oscillator import Simulator
from tests.support.signals import identify, pressure, step, track

RATE = 1000
BAND = Band(215, 285)


def fits(source, runs, seconds=30, model=Model.CUBIC):
    samples = Simulator([source], RATE, channels=runs, seed=2).read(seconds * RATE)
    return identify(samples, rate=RATE, band=BAND, model=model)


def covered(estimates, truth):
    return np.mean([each.nu_low < truth < each.nu_high for each in estimates])


@pytest.mark.parametrize(
    ("rms", "memory", "model"),
    [(6, 0.05, Model.CUBIC), (19, 0.005, Model.CUBIC), (6, 0.05, Model.QUINTIC)],
)
def test_a_flickering_flame_past_onset_is_never_stable(rms, memory, model):
    estimates = fits(Flame(nu=1, flicker_rms=rms, flicker_memory_seconds=memory), 8, model=model)
    assert all(each.regime != "stable" and "flickering" in each.warnings for each in estimates)
    assert covered(estimates, 1) > 0.6


def test_a_damped_flame_that_flickers_is_read_within_a_fifth():
    estimates = fits(Flame(nu=-12, flicker_rms=6), 20)
    assert np.mean([each.nu for each in estimates]) == pytest.approx(-12, rel=0.2)


def test_the_saturating_model_holds_a_gentle_flame():
    saturating = fits(Flame(nu=12), 8, model=Model.SATURATING)
    assert covered(saturating, 12) >= 0.75
    assert np.mean([each.nu for each in saturating]) == pytest.approx(12, abs=3)


def test_a_long_record_rejects_the_wrong_saturation_only():
    gentle = Simulator([Flame(nu=4, damping=6, saturation=0.4)], RATE, seed=2).read(200 * RATE)
    steep = pressure(200, rate=RATE, frequency_hz=250, nu=2, kappa=-3, mu=0.6)
    for model, expected in zip(Model, ([True, True], [True, False], [False, True]), strict=True):
        estimates = identify(np.hstack([gentle, steep]), rate=RATE, band=BAND, model=model)
        assert ["model_rejected" in each.warnings for each in estimates] == expected


def test_the_other_modes_of_a_ring_do_not_pass_for_flicker():
    ring = Ring(nu=5, spread_hz=14, growth_spread=20)
    assert all(each.nu is None or each.nu < 8 for each in fits(ring, ring.channels, 10))


def test_a_fast_ramp_is_soon_no_longer_stable():
    samples = pressure(44, nu=lambda time: np.interp(time, [20, 40], [-18, 6]), channels=8)
    rows = track(samples)
    assert all(each.regime != "stable" for time, each in rows if time >= 40)
    assert all(each.alarms for time, each in rows if time == 44)


def test_a_flickering_flame_is_not_stable_while_its_window_fills():
    samples = Simulator([Flame(nu=1, flicker_rms=6)], RATE, channels=12, seed=2).read(15 * RATE)
    rows = track(samples, rate=RATE, band=BAND)
    assert np.mean([each.regime == "stable" for time, each in rows if time > 5]) < 0.05


@pytest.mark.parametrize("forcing", [(5, 1e-4), (1e-4, 5)], ids=["flame-off", "light-off"])
def test_a_flame_that_is_out_for_a_while_is_not_flickering(forcing):
    for each in identify(
        pressure(40, channels=4, nu=-15, diffusion=step(24, *forcing), noise=0.02)
    ):
        assert "flickering" not in each.warnings
        assert each.regime != "unstable"
