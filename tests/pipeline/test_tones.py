"""With no baseline, a line raises no alarm and is never called well. A limit cycle is no line."""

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


@pytest.fixture
def simulated(seed):
    def read(seconds, *sources, channels=1, noise=0.05):
        simulator = Simulator(sources, RATE, channels=channels, noise_rms=noise, seed=seed)
        return simulator.read(round(seconds * RATE))

    return read


def pipeline(channels=1, fundamentals_hz=(), **settings):
    plain = signals.pipeline(channels, **{"band": BAND, "rate": RATE} | settings)
    return Pipeline(replace(plain.plan, fundamentals_hz=fundamentals_hz))


def track(samples, stream=None, **settings):
    """The first channel's estimates."""
    stream = stream or pipeline(samples.shape[1], **settings)
    return [update.estimates[0] for update in signals.pushed(stream, samples)]


def alarms(estimates):
    return {alarm for each in estimates for alarm in each.alarms}


@pytest.mark.parametrize(
    "tones",
    [[tone(150, 5)], [tone(146, 20)], [tone(155, 30)], [tone(150, 20), tone(120, 15)]],
    ids=["beside", "near and loud", "very loud", "two"],
)
def test_a_line_beside_a_broad_resonance_is_an_unknown_line(simulated, tones):
    samples = simulated(30, DAMPED, *tones)
    estimates = track(samples)
    assert not alarms(estimates)
    for last in (estimates[-1], *signals.identify(samples, band=BAND, rate=RATE)):
        assert last.regime == "unknown"
        assert "unknown_line" in last.warnings
        assert last.nu == pytest.approx(NU, abs=5 * BOUND)
        assert last.tones_hz == pytest.approx(sorted(t.frequency_hz for t in tones), abs=0.5)


def test_a_smooth_line_on_the_peak_is_one_too(simulated):
    estimates = track(simulated(30, DAMPED, tone(PEAK_HZ, 15)))
    assert "unstable" not in estimates[-1].alarms
    assert "unknown_line" in estimates[-1].warnings


@pytest.mark.parametrize(
    "roughness",
    [
        {"jitter_hz": 0.4, "jitter_seconds": 0.2},
        {"jitter_hz": 1.6, "jitter_seconds": 2},
        {"swing": 0.4},
    ],
    ids=["jittering", "hunting", "fading"],
)
def test_a_line_on_a_declared_order_is_machinery_however_rough(simulated, roughness):
    line = replace(tone(156, 8), **roughness)
    estimates = track(simulated(40, DAMPED, line), fundamentals_hz=(52,))
    assert not alarms(estimates)
    assert estimates[-1].regime == "stable"
    assert "tone_removed" in estimates[-1].warnings
    assert estimates[-1].nu == pytest.approx(NU, abs=5 * BOUND)


def test_the_shaft_s_speed_may_come_from_the_operating_point(simulated):
    stream = pipeline()
    stream.shaft_hz = 52
    assert track(simulated(15, DAMPED, tone(156, 8)), stream)[-1].regime == "stable"


@pytest.mark.parametrize(
    "line",
    [
        sweep(2),
        sweep(-10),
        tone(lambda t: np.interp(t, [8, 18], [100, 150]), 15),
        tone(150, 20, 8.3, 17.6),
        tone(143, 15, 8.3, 17.6),
    ],
    ids=["slow sweep", "fast sweep", "run-up", "switched", "switched on the peak"],
)
def test_a_tone_that_comes_and_goes_is_no_instability(simulated, line):
    assert "unstable" not in alarms(track(simulated(26, DAMPED, line)))


def test_hum_outlives_the_flame_and_a_trip_still_ends_the_alarm(simulated):
    flame = Oscillator(PEAK_HZ, step(12, 10, -30), diffusion=step(12, 5, 0))
    estimates = track(simulated(26, flame, tone(150, -5)))
    assert "unstable" in estimates[11].alarms
    assert (estimates[-1].regime, estimates[-1].alarms) == ("unknown", ())


def test_two_lines_of_hum_with_no_flame_are_no_beating_limit_cycle(simulated):
    estimates = track(simulated(10, tone(120, 0), tone(150, 0)))
    assert not alarms(estimates)
    assert (estimates[-1].regime, estimates[-1].nu) == ("unknown", None)


@pytest.mark.parametrize("buffer_rows", [64, 2048])
def test_a_repeated_buffer_is_neither_stable_nor_unstable(simulated, buffer_rows):
    samples = simulated(16, DAMPED)
    samples[5300:] = np.resize(samples[5300:][:buffer_rows], (len(samples) - 5300, 1))
    estimates = track(samples)
    assert not alarms(estimates)
    assert {(each.regime, each.nu) for each in estimates[10:]} == {("unknown", None)}


def test_a_mode_that_erodes_beside_a_tone_is_warned_of_in_time(simulated):
    mode = Oscillator(PEAK_HZ, lambda t: np.interp(t, [10, 60], [-14, 0]))
    assert track(simulated(60, mode, tone(150, 15)), window=15)[-1].alarms


def test_a_mode_that_erodes_right_under_a_tone_is_never_called_well(simulated):
    mode = Oscillator(PEAK_HZ, lambda t: np.interp(t, [10, 30], [-14, 0]))
    last = track(simulated(50, mode, tone(PEAK_HZ, 15)), window=15, fundamentals_hz=(PEAK_HZ,))[-1]
    assert "eroding" not in last.alarms_clear


def test_the_amplitude_is_that_of_the_whole_band(simulated):
    samples = simulated(12, DAMPED, tone(150, 20))
    last = track(samples)[-1]
    assert last.peak_rms >= last.recent_rms == pytest.approx(samples.std(), rel=0.1)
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
def test_a_limit_cycle_is_no_tone(simulated, sources, noise):
    updates = pipeline(4).push(simulated(14, *sources, channels=4, noise=noise))
    assert all(each.regime != "stable" for update in updates for each in update.estimates)
    assert sum("unstable" in each.alarms for each in updates[-1].estimates) >= 3


def test_a_limit_cycle_whose_frequency_drifts_and_stops_is_no_tone(simulated):
    drifting = Oscillator(lambda t: 130 + np.clip(2 * (t - 15), 0, 25), 20)
    updates = pipeline(3).push(simulated(45, drifting, channels=3, noise=0.2))
    assert {each.regime for update in updates[3:] for each in update.estimates} == {"unstable"}


def test_a_ring_s_limit_cycle_is_no_tone_though_each_can_hears_it_among_stable_modes(simulated):
    updates = pipeline(8).push(simulated(20, Ring(cans=8, frequency_hz=145, nu=5), channels=8))
    assert all(update.engine[0].regime != "stable" for update in updates[3:])
    assert "unstable" in updates[-1].engine[0].alarms


def test_a_line_whose_growth_was_seen_is_never_removed_even_on_an_order(simulated):
    mode = Oscillator(150, lambda t: np.interp(t, [15, 45], [-14, 6]))
    estimates = track(simulated(80, mode), fundamentals_hz=(50,))
    assert all("unstable" in each.alarms and not each.tones_hz for each in estimates[60:])


def test_a_line_that_shares_a_mode_s_shape_does_not_hide_that_mode(simulated):
    ring = Ring(cans=8, frequency_hz=140, spread_hz=6, nu=-3)
    hum = Tone(156, 3.0, 0.04, gains=(-1.0) ** np.arange(8))
    (engine,) = pipeline(8, (52,)).push(simulated(30, ring, hum, channels=8))[-1].engine
    assert (engine.nu, engine.alarms) == (pytest.approx(-3, abs=2.5), ("eroding",))


def test_a_tone_goes_from_every_sensor_and_from_the_engine_s_estimate(simulated):
    ring = Ring(cans=8, frequency_hz=145, nu=-14)
    hum = Tone(153, 2.0, 0.04, gains=np.exp(2j * np.arange(8) ** 2) * np.geomspace(1, 0.5, 8))
    updates = pipeline(8, (51,)).push(simulated(30, ring, hum, channels=8))
    assert not any(update.onsets for update in updates)
    (engine,) = updates[-1].engine
    assert (engine.regime, engine.nu) == ("stable", pytest.approx(-14, abs=5 * BOUND))
    assert engine.tones_hz == pytest.approx([153], abs=0.5)


def test_a_restart_keeps_its_window_and_finds_the_tone_again(simulated):
    samples, before, after = simulated(30, DAMPED, tone(150, 20)), pipeline(), pipeline()
    before.push(samples[: 20 * RATE])
    after.restore(before.save())
    estimates = track(samples[24_321:], after)
    assert not alarms(estimates)
    assert estimates[-1].tones_hz
    assert estimates[-1].data_seconds > 20


def test_chunking_and_unit_change_nothing(simulated):
    samples = simulated(14, DAMPED, tone(150, 15))
    expected, pieces = track(samples), pipeline()
    assert [e for part in np.array_split(samples, 37) for e in track(part, pieces)] == expected
    assert expected[-1].tones_hz
    assert track(samples * 1e-7)[-1].nu == pytest.approx(expected[-1].nu, rel=0.01)


def test_a_known_mains_frequency_clears_loud_hum_but_no_limit_cycle(simulated):
    cleared = track(simulated(8, Tone(150, 5), noise=0.05), fundamentals_hz=(50,))
    assert not alarms(cleared)
    assert cleared[-1].status == "no_peak"
    cycle = track(simulated(20, Oscillator(150, 10)), fundamentals_hz=(50,))
    assert all(each.regime != "stable" for each in cycle[3:])
    assert "unstable" in alarms(cycle)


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
        *((f"service/{name}", Band(210, 290)) for name in ("jitter", "swing", "hunting", "fading")),
    ],
)
def test_signals_from_another_integrator(name, band):
    rate, samples = wavfile.read(shared(f"cases/{name}.wav"))
    estimates = track(samples[:, None].astype(float), rate=rate, band=band)
    assert not alarms(estimates)
    assert estimates[29].nu == pytest.approx(NU, abs=4 * BOUND)
