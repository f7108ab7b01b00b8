"""Tones are taken out and raise no alarm, and no limit cycle is taken for one."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.io import wavfile

from benchmarks.tones import BAND, BOUND, DAMPED, NU, PEAK_HZ, RATE, sweep, tone
from monitor.dsp.band import Band
from monitor.pipeline.pipeline import Pipeline
from monitor.simulation.engines import Ring
from monitor.simulation.oscillator import Oscillator, Simulator
from monitor.simulation.tones import Tone
from tests.support import signals
from tests.support.needs import shared
from tests.support.signals import step


def simulated(seconds, *sources, channels=1, noise=0.05, rate=RATE):
    simulator = Simulator(sources, rate, channels=channels, noise_rms=noise, seed=1)
    return simulator.read(round(seconds * rate))


def pipeline(channels=1, **settings):
    return signals.pipeline(channels, **{"band": BAND, "rate": RATE} | settings)


def track(samples, stream=None, **settings):
    """The first channel's estimates."""
    stream = stream or pipeline(samples.shape[1], **settings)
    return [update.estimates[0] for update in stream.push(samples)]


def assert_calm(estimates, nu=NU):
    """No alarm, and every interval holds the truth if it is half as wide again."""
    assert not any(each.alarms for each in estimates)
    for each in (each for each in estimates if each.nu is not None):
        assert abs(nu - np.clip(nu, each.nu_low, each.nu_high)) < (each.nu_high - each.nu_low) / 4


@pytest.mark.parametrize(
    "tones",
    [[tone(150, 5)], [tone(146, 20)], [tone(143, 15)], [tone(150, 20), tone(120, 15)]],
    ids=["beside", "near and loud", "on the peak", "two"],
)
def test_the_mode_under_tones_is_measured(tones):
    samples = simulated(30, DAMPED, *tones)
    estimates = track(samples)
    assert_calm(estimates)
    for last in (estimates[-1], *signals.identify(samples, band=BAND, rate=RATE)):
        assert (last.regime, last.warnings) == ("stable", ("tone_removed",))
        assert last.nu == pytest.approx(NU, abs=3 * BOUND)
        assert last.tones_hz == pytest.approx(sorted(t.frequency_hz for t in tones), abs=0.3)


@pytest.mark.parametrize(
    ("line", "update"),
    [
        (sweep(0.5), 1),
        (sweep(-10), 1),
        (tone(lambda t: np.interp(t, [8, 18], [100, 150]), 15), 1),
        (tone(150, 20, 8.3, 17.6), 0.25),
        (tone(143, 15, 8.3, 17.6), 1),
    ],
    ids=["slow sweep", "fast sweep", "run-up", "switched", "switched on the peak"],
)
def test_a_tone_that_comes_and_goes_raises_nothing(line, update):
    estimates = track(simulated(26, DAMPED, line), update=update)
    assert_calm(estimates)
    assert "tone_removed" in estimates[-1].warnings
    assert not any("breakout" in each.warnings for each in estimates)


def test_hum_outlives_the_flame_and_a_trip_still_ends_the_alarm():
    flame = Oscillator(PEAK_HZ, step(8, 10, -30), diffusion=step(8, 5, 0))
    estimates = track(simulated(22, flame, tone(150, -5)))
    assert "unstable" in estimates[7].alarms
    assert (estimates[-1].status, estimates[-1].alarms) == ("no_peak", ())
    assert estimates[-1].tones_hz == pytest.approx([150], abs=0.3)


def test_two_lines_of_hum_with_no_flame_are_no_beating_limit_cycle():
    estimates = track(simulated(10, tone(120, 0), tone(150, 0)))
    assert not any(each.alarms for each in estimates)
    assert (estimates[-1].regime, estimates[-1].status_rule) == ("unknown", "may_be_tone")


@pytest.mark.parametrize("buffer_rows", [64, 2048])
def test_a_repeated_buffer_is_neither_stable_nor_unstable(buffer_rows):
    samples = simulated(16, DAMPED)
    samples[5300:] = np.resize(samples[5300:][:buffer_rows], (len(samples) - 5300, 1))
    estimates = track(samples)
    assert estimates[4].regime == "stable"
    assert not any(each.alarms for each in estimates)
    assert {(each.regime, each.status_rule) for each in estimates[10:]} == {
        ("unknown", "repeating")
    }


@pytest.mark.parametrize("frequency_hz", [150, PEAK_HZ])
def test_a_mode_that_erodes_under_a_tone_is_warned_of_in_time(frequency_hz):
    mode = Oscillator(PEAK_HZ, lambda t: np.interp(t, [10, 40], [-12, 2]))
    plain, covered = (
        track(simulated(45, mode, *tones), window=15) for tones in ([], [tone(frequency_hz, 15)])
    )
    warned, covered_warned = (
        [bool(e.alarms) for e in each].index(True) for each in (plain, covered)
    )
    assert abs(covered_warned - warned) <= 10
    assert covered[-1].alarms


def test_the_interval_allows_for_the_notch():
    plain, covered = (track(simulated(15, DAMPED, *tones))[-1] for tones in ([], [tone(150, 20)]))
    assert covered.nu_high - covered.nu_low > 1.1 * (plain.nu_high - plain.nu_low)


def test_the_amplitude_is_that_of_the_whole_band():
    samples = simulated(6, DAMPED, tone(150, 20))
    last = track(samples)[-1]
    assert last.peak_rms >= last.recent_rms == pytest.approx(samples.std(), rel=0.05)
    assert last.rms < samples.std() / 5


@pytest.mark.parametrize(
    ("sources", "noise"),
    [
        ([Oscillator(PEAK_HZ, 6)], 0.05),
        ([Oscillator(PEAK_HZ, 6)], 1),
        ([Oscillator(PEAK_HZ, 10, diffusion=0.01)], 0.01),
        ([Oscillator(PEAK_HZ, 20, 0.1), Oscillator(60, -30, 0, 30000)], 1),
    ],
    ids=["plain", "noisy sensor", "very pure", "in rumble"],
)
def test_a_limit_cycle_is_no_tone(sources, noise):
    updates = pipeline(4).push(simulated(12, *sources, channels=4, noise=noise))
    assert not any(each.tones_hz for update in updates for each in update.estimates)
    assert all(each.regime != "stable" for update in updates for each in update.estimates)
    assert all("unstable" in each.alarms for each in updates[-1].estimates)


def test_a_limit_cycle_whose_frequency_drifts_and_stops_is_no_tone():
    drifting = Oscillator(lambda t: 130 + np.clip(2 * (t - 15), 0, 25), 20)
    updates = pipeline(6).push(simulated(55, drifting, channels=6, noise=0.2))
    assert {each.regime for update in updates[3:] for each in update.estimates} == {"unstable"}


def test_a_ring_s_limit_cycle_is_no_tone_though_each_can_hears_it_among_stable_modes():
    updates = pipeline(8).push(simulated(12, Ring(cans=8, frequency_hz=145, nu=3), channels=8))
    assert not any(each.tones_hz for update in updates for each in update.estimates)
    assert updates[-1].engine[0].regime != "stable"


def test_a_line_that_was_taken_out_comes_back_when_its_phase_diffuses():
    cycle = Oscillator(150, 10, diffusion=step(8, 1e-6, 5))
    estimates = track(simulated(24, DAMPED, cycle))
    assert estimates[6].tones_hz
    assert (estimates[-1].regime, estimates[-1].tones_hz) == ("unstable", ())


def test_a_tone_goes_from_every_sensor_and_from_the_engine_s_estimate():
    ring = Ring(cans=8, frequency_hz=145, nu=-12)
    hum = Tone(151, 2.0, 0.04, gains=(-1.0) ** np.arange(8) * np.geomspace(1, 0.1, 8))
    plain, covered = (
        pipeline(8).push(simulated(20, ring, *tones, channels=8)) for tones in ([], [hum])
    )
    assert not any(update.onsets for update in covered)
    assert all(each.tones_hz for each in covered[-1].estimates)
    (engine,), (expected,) = covered[-1].engine, plain[-1].engine
    assert (engine.regime, engine.nu) == ("stable", pytest.approx(expected.nu, abs=2 * BOUND))


def test_a_restart_keeps_its_window_and_finds_the_tone_again():
    samples, before, after = simulated(30, DAMPED, tone(150, 20)), pipeline(), pipeline()
    before.push(samples[: 20 * RATE])
    after.restore(before.save())
    estimates = track(samples[24_321:], after)
    assert_calm(estimates)
    assert estimates[-1].tones_hz
    assert estimates[-1].data_seconds > 20


def test_chunking_and_unit_change_nothing():
    samples = simulated(10, DAMPED, tone(150, 15, 3.3))
    expected, pieces = track(samples), pipeline()
    assert [e for part in np.array_split(samples, 37) for e in track(part, pieces)] == expected
    assert expected[-1].tones_hz
    assert track(samples * 1e-7)[-1].nu == pytest.approx(expected[-1].nu, rel=0.01)


@pytest.mark.parametrize(("hz", "width", "nu", "seconds"), [(2000, 400, -40, 5), (20, 6, -2, 80)])
def test_any_band_will_do(hz, width, nu, seconds):
    line = Tone(hz - nu / 2, np.sqrt(300 / -nu), wander_hz=2e-4 * hz)
    samples = simulated(seconds, Oscillator(hz, nu, 0.01), line, rate=5 * hz)
    band = Band(hz - width / 2, hz + width / 2)
    last = track(samples, rate=5 * hz, band=band, window=seconds, update=seconds / 5)[-1]
    assert (last.regime, len(last.tones_hz)) == ("stable", 1)
    assert last.nu == pytest.approx(nu, abs=4 * np.sqrt(-3 * nu / seconds))


def test_a_known_mains_frequency_clears_loud_hum_but_no_limit_cycle():
    told = replace(pipeline().plan, fundamentals_hz=(50,))
    hum = simulated(8, Tone(150, 5), noise=0.005)
    doubted, cleared = track(hum), track(hum, Pipeline(told))
    assert not any(each.alarms for each in cleared)
    assert (doubted[-1].status_rule, cleared[-1].status) == ("may_be_tone", "no_peak")
    assert "unstable" in track(simulated(8, Oscillator(150, 6)), Pipeline(told))[-1].alarms


def test_the_pure_rijke_limit_cycle_is_no_tone_even_if_it_comes_by_a_step():
    quiet, loud = (np.loadtxt(shared(f"recordings/rijke/steady-{n}.txt"))[:, 1:] for n in (9, 15))
    samples = np.vstack([quiet - quiet.mean(), loud - loud.mean()])
    estimates = track(samples, rate=10_000, band=Band(134, 194))
    assert all("unstable" in each.alarms and not each.tones_hz for each in estimates[3:])


@pytest.mark.parametrize(
    ("name", "band"),
    [
        ("tone-beside", BAND),
        ("tone-on-top", BAND),
        ("tone-sweep", Band(120, 180)),
        ("hum-after-shutdown", Band(120, 180)),
    ],
)
def test_signals_from_another_integrator(name, band):
    rate, samples = wavfile.read(shared(f"cases/{name}.wav"))
    estimates = track(samples[:, None].astype(float), rate=rate, band=band)
    assert_calm(estimates)
    assert all(each.regime != "unstable" for each in estimates)
    assert (estimates[29].regime, estimates[29].warnings) == ("stable", ("tone_removed",))
