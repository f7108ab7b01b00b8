"""The engine's estimate, on rings and annuli whose single sensors mislead."""

import numpy as np
import pytest
import soundfile

from benchmarks.bound import nu_bound
from monitor.dsp.band import Band
from monitor.identification.modal.azimuth import Azimuth, azimuth_of
from monitor.identification.model import Parameters
from monitor.pipeline.estimate import Onset
from monitor.simulation.engines import Annulus, Ring
from monitor.simulation.tones import Tone
from tests.support.needs import shared
from tests.support.signals import RATE, engine_pressure, pipeline, pressure, step

BAND = Band(215, 290)


def near(nu):
    """Within four times the bound of a window of 30 s."""
    return pytest.approx(nu, abs=4 * nu_bound(Parameters(nu, 2, 5), 30))


def whole(samples, angles=(), band=BAND, rate=RATE, **settings):
    seconds = len(samples) / rate
    stream = pipeline(
        samples.shape[1], window=seconds, band=band, rate=rate, angles=angles, **settings
    )
    stream.absorb(samples)
    return stream.finish()


@pytest.fixture(scope="module")
def ring():
    return engine_pressure(Ring(cans=8, nu=-3, spread_hz=8, growth_spread=25), 30, noise=0.05)


def test_no_can_is_safer_than_its_ring_and_the_operator_hears_of_it_once(ring):
    updates = pipeline(8, band=BAND, angles=np.arange(8) * 45).push(ring)
    (engine,), cans = updates[-1].engine, updates[-1].estimates
    assert (engine.nu, engine.frequency_hz) == (near(-3), pytest.approx(254, abs=1))
    assert (engine.order, engine.alarms, engine.warnings) == (4, ("eroding",), ())
    assert np.median([can.nu for can in cans]) < -6
    for can in cans:
        assert can.nu_high >= engine.nu_high - 1e-9
        assert can.alarms == ("eroding",)
        assert "coupled" in can.warnings
    onsets = [onset for update in updates for onset in update.onsets if onset.channel is None]
    assert onsets == [Onset(None, "mode", "eroding")]


@pytest.mark.parametrize("tone_hz", [232, 250.4])
def test_what_is_left_of_a_tone_is_no_mode_of_an_annulus(tone_hz):
    annulus = Annulus(nu=-12, angles_degrees=(0, 50, 130, 200))
    samples = engine_pressure(annulus, 40, Tone(tone_hz, 3, 0.1), noise=0.05)
    engines = [update.engine[0] for update in pipeline(4, band=BAND).push(samples)]
    assert (engines[-1].nu, engines[-1].tones_hz) == (near(-12), pytest.approx((tone_hz,), abs=1))
    assert not any(engine.alarms for engine in engines)


@pytest.mark.parametrize(("nu", "alarms"), [(-12, set()), (-3, {"eroding"})])
def test_a_tone_too_weak_for_any_sensor_is_no_limit_cycle_of_an_annulus(nu, alarms):
    samples = engine_pressure(Annulus(nu=nu), 40, Tone(250.4, 0.25, 0.1), noise=0.05)
    updates = pipeline(4, band=BAND).push(samples)
    (engine,) = updates[-1].engine
    assert (engine.nu, engine.tones_hz) == (near(nu), pytest.approx((250.4,), abs=1))
    assert "unknown_line" in engine.warnings
    assert {alarm for update in updates for alarm in update.engine[0].alarms} == alarms


def test_a_faint_limit_cycle_beside_the_pair_of_an_annulus_is_never_stable():
    cycle = pressure(40, frequency_hz=262, nu=4, seed=2) * [0.3, -0.3, 0.3, -0.3]
    samples = engine_pressure(Annulus(nu=-12), 40, noise=0.05) + cycle
    (engine,) = pipeline(4, band=BAND).push(samples)[-1].engine
    assert engine.regime == "unstable" or "unknown_line" in engine.warnings


def test_gain_and_sign_of_the_sensors_do_not_move_nu(ring):
    gains = np.array([1, -1, 0.01, 30, -2, 1, 1e-4, 1e3])
    assert whole(ring * gains).engine[0].nu == pytest.approx(whole(ring).engine[0].nu, abs=0.02)


def test_dead_noisy_and_broken_sensors_hardly_move_nu(ring):
    faulty = ring.copy()
    faulty[12 * RATE :, 0] = 0
    faulty[:, 3] += np.random.default_rng(0).normal(0, 1.5, len(ring))
    for can, first in ((4, 5), (5, 11), (5, 20), (6, 25)):
        faulty[first * RATE :][:RATE, can] = np.nan
    (engine,) = pipeline(8, band=BAND).push(faulty)[-1].engine
    assert engine.nu == pytest.approx(whole(ring).engine[0].nu, abs=1.2)
    assert engine.data_seconds > 28
    assert [part.channel for part in engine.shape] == list("1234567")


def test_every_other_can_widens_the_interval_and_says_so(ring):
    (engine,) = whole(ring[:, ::2]).engine
    assert "few_sensors" in engine.warnings
    assert engine.nu_low < -3 < engine.nu_high


def test_the_estimate_and_the_alarm_survive_a_restart(ring):
    first, second = pipeline(8, band=BAND), pipeline(8, band=BAND)
    (before,) = first.push(ring[:-RATE])[-1].engine
    second.restore(first.save())
    second.recall(first.memories())
    (update,) = second.push(ring[-RATE:])
    assert before.nu_low < update.engine[0].nu < before.nu_high
    assert (update.engine[0].alarms, update.onsets) == (("eroding",), ())


def test_the_shape_shows_a_hot_can():
    hot = Ring(cans=6, spread_hz=5, growth_spread=10, scatter=[0, 0, 15, 0, 0, 0])
    (engine,) = whole(engine_pressure(hot, 30), hot.angles_degrees).engine
    magnitudes = [part.magnitude for part in engine.shape]
    assert magnitudes.pop(2) == 1
    assert max(magnitudes) < 0.75


def test_the_other_modes_of_a_ring_do_not_pass_for_damping():
    update = whole(engine_pressure(Ring(cans=8, nu=2, kappa=6), 30))
    assert update.engine[0].nu == pytest.approx(2, abs=1.3)
    assert all(each.regime != "stable" for each in update.estimates + update.engine)


def test_a_sensor_at_the_node_of_a_limit_cycle_is_not_stable():
    annulus = Annulus(nu=7, growth_split=19, orientation_degrees=20, angles_degrees=(20, 75, 110))
    update = whole(engine_pressure(annulus, 30, noise=0.05), annulus.angles_degrees)
    (engine,), node = update.engine, update.estimates[2]
    assert (engine.nu, engine.regime, engine.order) == (near(7), "unstable", 1)
    assert engine.spin_ratio == pytest.approx(0, abs=0.1)
    assert engine.orientation_degrees == pytest.approx(20, abs=5)
    assert node.nu < -8
    assert (node.regime, node.regime_rule) == ("marginal", "engine_near_onset")


def test_a_spinning_limit_cycle_has_the_growth_rate_of_its_pair():
    annulus = Annulus(nu=6, order=2)
    (engine,) = whole(engine_pressure(annulus, 60), annulus.angles_degrees).engine
    assert (engine.nu, engine.order) == (pytest.approx(6, rel=0.3), 2)


def test_a_fast_onset_on_a_ring_is_an_alarm_within_two_seconds():
    samples = engine_pressure(Ring(cans=4, nu=step(10, -12, 15)), 12)
    updates = pipeline(4, band=BAND).push(samples)
    assert not updates[9].engine[0].alarms
    assert "unstable" in updates[-1].engine[0].alarms


@pytest.mark.parametrize("nu", [[-12, -6, -20, -12], [-12, 6, 6, -12], step(10, -12, 12)])
def test_an_engine_of_uncoupled_channels_is_the_worst_of_them(nu):
    schedule = nu if callable(nu) else lambda _: np.array(nu)
    for update in pipeline(4).push(pressure(20, nu=schedule, channels=4)):
        (engine,), channels = update.engine, update.estimates
        assert not any("coupled" in each.warnings for each in channels)
        assert engine.nu in [each.nu for each in channels]
        assert set(engine.alarms) == {alarm for each in channels for alarm in each.alarms}
    assert engine.nu == max(each.nu for each in channels)
    assert sorted(part.magnitude for part in engine.shape) == [0, 0, 0, 1]


def test_an_uncoupled_channel_that_is_worse_than_the_ring_speaks_for_the_engine(ring):
    update = whole(np.hstack([ring, pressure(30, frequency_hz=250, nu=4)]))
    assert update.engine[0].nu == update.estimates[-1].nu
    assert all(each.nu_high < 0 for each in update.estimates[:-1])


@pytest.mark.parametrize(
    ("order", "backward", "expected"),
    [(0, 0, Azimuth(0)), (2, 0, Azimuth(2, 1.0)), (3, 0.5j, Azimuth(3, 0.333333333, 45.0))],
)
def test_order_spin_and_orientation(order, backward, expected):
    angles = np.array([0.0, 40, 95, 170, 250])
    wave = np.exp(-1j * order * np.radians(angles))
    assert azimuth_of(wave + backward * wave.conj(), angles) == expected
    assert azimuth_of(wave[:2], angles[:2]) == azimuth_of(np.eye(12)[0], np.arange(12) * 30.0)


@pytest.mark.parametrize(("band", "nu"), [(Band(1.6, 2.15), -0.186), (Band(2.2, 2.95), -0.225)])
def test_a_real_building_agrees_with_subspace_identification(band, nu):
    samples, rate = soundfile.read(shared("recordings/building/palisaden.wav"))
    (engine,) = whole(samples, band=band, rate=rate, update=60).engine
    assert (engine.nu, engine.regime) == (pytest.approx(nu, rel=0.15), "stable")
