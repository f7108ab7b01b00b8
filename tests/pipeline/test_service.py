"""Engines with the nuisances of service. The full study is `benchmarks.service`."""

from dataclasses import replace

import numpy as np
import pytest
import soundfile

import monitor
from benchmarks.service.engines import draw_engine
from monitor.simulation.backgrounds import Knocks, Roar
from monitor.simulation.chain import Probe, through
from monitor.simulation.engines import Annulus, Ring
from monitor.simulation.oscillator import Oscillator
from monitor.simulation.tones import Tone
from tests.support.needs import shared
from tests.support.signals import RATE, engine_pressure, pressure

BAND = (210, 290)
LINE = Tone(262, 1.7, jitter_hz=0.4, jitter_seconds=0.2, swing=0.15, swing_seconds=0.5)
HUMP = Roar(frequency_hz=250, width_hz=80, rms=1.0, tilt_db=8, hump_db=8, hump_hz=275)


def running(seconds, *background, seed, nu=-14, frequency_hz=250):
    return pressure(seconds, *background, noise=0.05, seed=seed, nu=nu, frequency_hz=frequency_hz)


def track(samples, band=BAND, rate=RATE, **settings):
    engine = samples.ndim > 1 and samples.shape[1] > 1
    return [each for _, each in monitor.track(samples, rate, [band], engine=engine, **settings)]


@pytest.fixture(scope="module")
def baseline(seed):
    return monitor.learn_baseline(running(60, LINE, HUMP, seed=[seed, 0]), RATE, [BAND])


def test_with_a_baseline_a_rough_line_on_a_hump_is_background(seed, baseline):
    estimates = track(running(45, LINE, HUMP, seed=seed), baseline=baseline)
    last = estimates[-1]
    assert not any(each.alarms for each in estimates)
    assert (last.regime, last.warnings) == ("stable", ("tone_removed",))
    assert last.nu == pytest.approx(-14, abs=7)
    assert last.amplitude_over_baseline == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize(("nu", "alarm"), [(-2, "eroding"), (4, "unstable")])
def test_a_baseline_hides_no_onset(seed, baseline, nu, alarm):
    last = track(running(40, LINE, HUMP, seed=seed, nu=nu), baseline=baseline)[-1]
    assert alarm in last.alarms


def test_a_line_that_outgrows_its_baseline_is_no_longer_background(seed, baseline):
    cycle = Oscillator(262, 20, 1)
    last = track(running(20, cycle, LINE, HUMP, seed=seed), baseline=baseline)[-1]
    assert "unstable" in last.alarms


def test_a_new_line_is_a_mismatch_and_never_stable(seed, baseline):
    last = track(running(30, LINE, HUMP, Tone(228, 2), seed=seed), baseline=baseline)[-1]
    assert "baseline_mismatch" in last.warnings
    assert last.regime != "stable"


def test_a_baseline_of_a_limit_cycle_says_so(seed):
    (band,) = monitor.learn_baseline(running(20, seed=seed, nu=8), RATE, [BAND]).bands
    assert [line.is_steady for line in band.lines] == [True]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda seed: through(running(60, seed=seed), RATE, Probe(echo=0.3, echo_seconds=0.012)),
        lambda seed: running(60, Knocks(frequency_hz=255, amplitude=100, per_minute=8), seed=seed),
        lambda seed: running(60, replace(HUMP, rms=0.5), seed=seed),
    ],
    ids=["probe", "knocks", "hump"],
)
def test_what_lies_far_from_the_peak_does_not_move_nu(seed, spoil):
    (estimate,) = monitor.identify(spoil(seed), RATE, [BAND])
    assert (estimate.regime, estimate.nu) == ("stable", pytest.approx(-14, abs=5))


@pytest.mark.parametrize("engine", [Ring(cans=8, nu=-14), Annulus(nu=-14)], ids=["ring", "annulus"])
def test_the_unmixing_does_not_go_after_a_line_of_the_baseline(seed, engine):
    line = replace(LINE, frequency_hz=258, gains=np.exp(2j * np.arange(engine.channels) ** 2))
    healthy, later = (engine_pressure(engine, 35, line, noise=0.05, seed=[seed, n]) for n in (0, 1))
    estimates = track(later, baseline=monitor.learn_baseline(healthy, RATE, [BAND]))
    assert not any(each.alarms for each in estimates)
    assert (estimates[-1].regime, estimates[-1].nu) == ("stable", pytest.approx(-14, abs=6))


def test_probe_tubes_and_roar_do_not_mislead_the_unmixing(seed):
    engine = draw_engine(seed, "annulus", ["probes", "roar"])
    estimates = track(engine.pressure(seconds=40), engine.band)
    assert "unstable" not in {alarm for each in estimates for alarm in each.alarms}
    assert estimates[-1].nu == pytest.approx(-14, abs=7)


@pytest.mark.parametrize(
    ("name", "band", "nu", "alarms"),
    [
        ("roar", (100, 160), -3, {"eroding"}),
        ("probe-echo", BAND, -14, set()),
        ("annulus-in-service", BAND, -14, set()),
    ],
)
def test_signals_from_another_integrator(name, band, nu, alarms):
    samples, rate = soundfile.read(shared(f"cases/service/{name}.wav"))
    estimates = track(samples, band, rate)
    assert {alarm for each in estimates for alarm in each.alarms} == alarms
    assert np.mean([each.nu for each in estimates[30:]]) == pytest.approx(nu, abs=2)


def test_a_baseline_does_not_take_a_ring_s_weak_mode_for_a_line(seed):
    healthy, later = (
        engine_pressure(Ring(cans=8, nu=-4), 40, noise=0.05, seed=[seed, n]) for n in (0, 1)
    )
    last = track(later, baseline=monitor.learn_baseline(healthy, RATE, [BAND]))[-1]
    assert last.nu == pytest.approx(-4, abs=2.5)
