"""Each fault is named on its own sensor, in time, and ends by itself."""

import numpy as np
import pytest

from benchmarks.service.watching import learn
from monitor.sensors.faults import CHECKS, SensorFault
from monitor.simulation import converter, faults
from monitor.simulation.chain import through
from monitor.simulation.engines import Annulus
from tests.sensors.watching import watch
from tests.support.signals import RATE, engine_pressure, pressure, tone

START, END = 30, 60
WHEN = {"sensors": (2,), "start_seconds": START, "end_seconds": END}

QUICK = {
    "quiet": faults.PulledCable(**WHEN),
    "hum": faults.OpenInput(mains_hz=60, **WHEN),
    "tube_ringing": faults.WaterInTube(reflection=0.7, spacing_hz=40, **WHEN),
    "wrapping": converter.WrappedCounts(full_scale=1.0, **WHEN),
    "clipping": converter.Clipping(full_scale=0.6, **WHEN),
    "coarse_steps": converter.CoarseSteps(step_size=1.5, **WHEN),
    "band_pass": converter.BandPass(**WHEN),
    "not_pressure": faults.Tacho(**WHEN),
}
SLOW = {
    "flat": faults.WrongGain(gain=0, **WHEN),
    "gain_changed": faults.WrongGain(gain=0.5, **WHEN),
    "inverted": faults.SwappedLeads(**WHEN),
    "clock_drift": faults.DriftingClock(ppm=80, **WHEN),
    "notch": converter.Notch(width_hz=20, **WHEN),
}


@pytest.fixture(scope="module")
def annulus(seed):
    engine = Annulus(nu=-14, frequency_hz=150)
    return engine_pressure(engine, 90, noise=0.05, seed=seed)


def test_every_fault_is_tried_here_and_says_what_to_check():
    assert set(QUICK) | set(SLOW) == set(SensorFault) == set(CHECKS)


@pytest.mark.parametrize(("name", "stage"), (QUICK | SLOW).items())
def test_a_fault_is_named_on_its_sensor_alone_and_ends(annulus, name, stage):
    watched = watch(through(annulus, RATE, stage, seed=1))
    assert list(watched.named) == [(1, name)]
    times = watched.named[1, name]
    assert START < times[0] <= START + (4 if name in QUICK else 30)
    assert END in times
    assert times[-1] < END + (6 if name in QUICK else 30)


@pytest.mark.parametrize("tick", [0.1, 1])
@pytest.mark.parametrize("name", list(QUICK)[1:])
def test_a_misleading_fault_holds_back_the_alarms_of_a_lone_sensor(annulus, name, tick):
    samples = through(annulus, RATE, QUICK[name], seed=1)[(START - 8) * RATE : (START + 6) * RATE]
    watched = watch(samples[:, 1:2], tick=tick)
    assert list(watched.named) == [(0, name)]
    assert 8 < watched.held_back[0][0] <= 9 + (tick < 1)


@pytest.mark.parametrize("name", QUICK)
def test_a_fault_that_was_there_from_the_start_is_named_in_any_unit(annulus, name):
    samples = through(annulus, RATE, QUICK[name], seed=1)[START * RATE : (START + 8) * RATE]
    if name == "tube_ringing":  # Without a past, only a strong one can be told from a ripple.
        samples = through(annulus[: 8 * RATE], RATE, faults.WaterInTube(sensors=(2,)))
    for scaled in (1e-5 * samples, 2e6 + 1e3 * samples):
        assert list(watch(scaled).named) == [(1, name)]


def test_a_load_channel_is_no_pressure(annulus):
    samples = through(annulus[: 5 * RATE], RATE, faults.LoadSignal(sensors=(4,)), seed=1)
    assert list(watch(samples).named) == [(3, "not_pressure")]


def test_a_notch_that_hides_a_limit_cycle_is_found_without_a_hole(seed):
    cycles = pressure(24, nu=6, channels=4, noise=0.05, seed=seed)
    named = watch(through(cycles, RATE, converter.Notch())).named
    assert {name for _, name in named} == {"notch"}
    assert len(named) >= 2  # The test is statistical, and misses about one channel in twenty.
    assert not watch(cycles).named


def test_a_baseline_shows_a_wrong_gain_from_the_start(annulus):
    baselines = learn(annulus[30 * RATE :], RATE)
    samples = annulus[: 20 * RATE] * [1, 1, 3, 1]
    assert not watch(samples).named
    assert list(watch(samples, baselines=baselines).named) == [(2, "gain_changed")]
    assert not watch(2 * annulus[: 20 * RATE], baselines=baselines).named
    lone = watch(10 * annulus[: 20 * RATE, :1], baselines=baselines[:1])
    assert list(lone.named) == [(0, "gain_changed")]


def test_a_sensor_that_was_out_of_service_starts_anew(annulus):
    samples = through(annulus, RATE, faults.WrongGain(sensors=(2,), start_seconds=20))
    assert watch(samples).named[1, "gain_changed"][-1] == 90
    changed = watch(samples, out=lambda time: [1] if 50 < time < 55 else [])
    assert {key: times[-1] for key, times in changed.named.items()} == {(1, "gain_changed"): 50}


@pytest.mark.parametrize(("filler", "static"), [(-9999, 0), (0, 0), (0, 2e6), (8, 0)])
def test_filler_values_become_a_gap_and_no_fault(annulus, filler, static):
    samples, lost = static + annulus[: 5 * RATE], slice(5900, 6100)
    samples[lost, 0] = filler
    watched = watch(samples)
    assert np.argwhere(np.isnan(watched.samples)).tolist() == [[n, 0] for n in range(5900, 6100)]
    assert not watched.named
    assert not watched.held_back


def test_a_band_pass_is_found_around_a_loud_line(annulus):
    samples = annulus[: 40 * RATE] + tone(40, 152, 30)
    assert list(watch(through(samples, RATE, QUICK["band_pass"])).named) == [(1, "band_pass")]


def test_taking_a_sensor_out_of_service_accepts_its_new_sign(annulus):
    samples = through(annulus, RATE, faults.SwappedLeads(sensors=(2,), start_seconds=20))
    assert watch(samples).named[1, "inverted"][-1] == 90
    assert watch(samples, out=lambda t: [1] if 50 < t < 55 else []).named[1, "inverted"][-1] == 50
