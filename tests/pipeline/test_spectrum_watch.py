"""The watch on the whole spectrum: break-outs, the strongest peak, and the overall limit."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
import soundfile

from benchmarks import breakouts
from monitor.dsp.spectrum.spectrogram import Spectrogram
from monitor.pipeline.baseline import Baseline
from monitor.pipeline.broadband import suggest_band
from monitor.pipeline.estimate import Alarm, Memory, Onset
from monitor.pipeline.pipeline import Pipeline
from monitor.pipeline.plan import Mode, Plan
from monitor.pipeline.spectrum.search import Search
from monitor.pipeline.spectrum.watch import SpectrumWatch
from monitor.sensors.faults import Faults, SensorFault
from monitor.sensors.watch import learn_sensor
from monitor.simulation.oscillator import Oscillator
from tests.support import signals
from tests.support.needs import shared
from tests.support.signals import BAND, RATE, step, tone

PLAN = Plan(RATE, ("a",), (), broadband=True)


@pytest.fixture
def pressure(seed):
    return partial(signals.pressure, seed=seed)


@pytest.fixture
def onset(pressure):
    def simulate(seconds=16, at=10, hz=411, **settings):
        return pressure(seconds, frequency_hz=hz, nu=step(at, -15, 15), noise=0.1, **settings)

    return simulate


def onset_times(updates):
    return [update.time_s for update in updates for each in update.onsets if each.mode is None]


def watched(signal, plan=PLAN, faults=lambda second: Faults.none(1)):
    """The record of each second, from a watch that is told the sensor's faults."""
    spectrogram, records = Spectrogram(RATE, 1), []
    watch = SpectrumWatch(plan, spectrogram, RATE)
    for second, tick in enumerate(signal.reshape(-1, RATE, 1)):
        watch.push(tick, spectrogram.push(tick), faults(second), plan, {})
        records += watch.report()[0]
    assert not watch.failures
    return records


@pytest.mark.parametrize(
    "case",
    [
        "ν steps from −10 to +6",
        "ν steps from −10 to +15",
        "ν steps from −30 to +50",
        "−15 to +7, hardly forced",
    ],
)
def test_a_mode_that_goes_unstable_outside_every_band_is_raised_within_seconds(case, seed):
    scenes = breakouts.Scenes(5, seed)
    delays = breakouts.raised_at(dict(breakouts.onsets(scenes))[case]()[: 17 * RATE]) - scenes.at
    assert not (delays < 0).any()
    assert (delays < 3).sum() >= 4


@pytest.mark.parametrize(
    "case",
    [
        "A tone of 30 Pa switched on over noise",
        "A tone of 4 Pa switched on over a stable mode",
        "A sweep of 10 Hz/s over noise",
        "A tone faded in for 1 s",
        "Light-off, ν = −10",
        "Ten times the load, ν = −10",
        "A bang, ν = −3",
        "Ten times the gain within 2 s",
        "Harmonics of a watched limit cycle",
    ],
)
def test_what_only_looks_like_a_break_out_is_seldom_if_ever_raised(case, seed):
    signal = dict(breakouts.look_alikes(breakouts.Scenes(3, seed)))[case]()
    if "sweep" not in case:
        signal = signal[: 18 * RATE]
    assert np.isfinite(breakouts.raised_at(signal)).sum() <= 1


@pytest.mark.parametrize("name", ["campfire", "laundry", "fan"])
def test_real_cracks_and_rough_lines_raise_nothing(name):
    samples, _ = soundfile.read(shared(f"recordings/backgrounds/{name}.wav"), frames=30 * RATE)
    assert not any(each.breakout for each in watched(samples[: len(samples) // RATE * RATE]))


def test_a_real_onset_is_raised():
    samples = np.loadtxt(shared("recordings/rijke/ramp-15.txt"), usecols=-1)[:, None]
    updates = Pipeline(replace(PLAN, sample_rate_hz=10_000)).push(samples)
    assert updates[-1].broadband[0].suggested_band.centre_hz == pytest.approx(164, abs=3)


def test_a_mode_near_a_harmonic_of_a_watched_limit_cycle_is_still_raised(onset, pressure, seed):
    signal = onset(hz=451.5) + pressure(16, nu=30, seed=seed + 1)
    assert 10 < breakouts.raised_at(signal)[0] <= 12


@pytest.mark.parametrize(
    ("rate", "update", "static"), [(RATE, 60, 0), (RATE, 0.1, 2e6), (11_025, 7, 0)]
)
def test_a_break_out_does_not_wait_for_the_next_update(onset, rate, update, static):
    plan = replace(PLAN, sample_rate_hz=rate, update_seconds=update)
    updates = Pipeline(plan).push(onset(13, rate=rate) + static, latest_only=True)
    (first,) = (each for each in updates if each.onsets)
    assert first.onsets == (Onset("a", None, Alarm.UNSTABLE),)
    assert 10 < first.time_s <= 12
    assert first.broadband[0].breakout
    assert first.broadband[0].suggested_band.centre_hz == pytest.approx(411, abs=3)


def test_a_break_out_stands_through_a_restart_and_a_gap_and_ends_with_its_cause(pressure):
    signal = pressure(36, frequency_hz=411, nu=lambda t: np.where((t > 8) & (t < 26), 15, -15))
    first, second = Pipeline(PLAN), Pipeline(PLAN)
    first.push(signal[: 14 * RATE])
    second.recall(first.memories())
    updates = second.push(signal[14 * RATE : 22 * RATE])
    assert not onset_times(updates)
    updates += second.skip(2 * RATE) + second.push(signal[24 * RATE : 26 * RATE])
    assert all(update.broadband[0].breakout for update in updates)
    last = second.push(signal[26 * RATE :])[-1].broadband[0]
    assert (last.breakout, last.suggested_band) == (False, None)


def test_a_remembered_break_out_at_an_impossible_frequency_is_passed_over(onset):
    pipeline = Pipeline(PLAN)
    pipeline.recall([Memory("a", None, (), {"breakout": [1e308, 1.0, 99.0]})])
    assert not pipeline.push(onset(3))[-1].broadband[0].breakout


def test_any_chunking_gives_the_same_records(onset):
    signal, pieces = onset().astype(np.float32), Pipeline(PLAN)
    updates = [each for piece in np.array_split(signal, 37) for each in pieces.push(piece)]
    whole = Pipeline(PLAN).push(signal)
    assert [each.broadband for each in updates] == [each.broadband for each in whole]


def test_the_strongest_peak_is_outside_the_bands_of_its_own_channel(pressure):
    signal = pressure(8, nu=10, channels=4, noise=0.3) + tone(8, 613, 2)
    signal[:, 2], signal[:, 3] = np.random.default_rng(0).normal(size=len(signal)), np.nan
    plan = Plan(RATE, tuple("abcd"), (Mode("m", BAND, ("a",)),), broadband=True)
    watched, unwatched, noise, dead = Pipeline(plan).push(signal)[-1].broadband
    assert watched.unwatched_frequency_hz == pytest.approx(613, abs=0.2)
    assert watched.unwatched_rms == pytest.approx(2 / np.sqrt(2), rel=0.03)
    assert unwatched.unwatched_frequency_hz == pytest.approx(150, abs=1)
    assert (noise.unwatched_rms, noise.breakout) == (None, False)
    assert (dead.unwatched_rms, dead.breakout, dead.peak_rms) == (None, None, None)


def test_a_broad_peak_is_found_too(pressure):
    signal = pressure(6, Oscillator(700, -60, 0, 100), diffusion=0, noise=0.1)
    found = Pipeline(PLAN).push(signal)[-1].broadband[0]
    assert found.unwatched_frequency_hz == pytest.approx(700, abs=8)
    assert found.unwatched_rms == pytest.approx(signal.std(), rel=0.3)


def test_the_spectrum_is_a_density_up_to_the_nyquist_frequency():
    watch = Pipeline(PLAN)
    assert watch.spectrum("a") is None
    watch.push(np.random.default_rng(0).normal(2e6, 3, (4 * RATE, 1)))
    found = watch.spectrum("a")
    assert found.frequencies_hz[-1] == RATE / 2
    assert found.spectrum.mean() == pytest.approx(9 / (RATE / 2), rel=0.1)
    assert watch.spectrum("b") is None


def test_a_burst_between_updates_passes_the_overall_limit(pressure):
    signal = pressure(20, nu=-15) + 2e6
    signal[3 * RATE : 7 * RATE // 2] += tone(1, 700, 20)[: RATE // 2]
    updates = Pipeline(replace(PLAN, update_seconds=10, limit_pascals=10)).push(signal)
    assert [update.time_s for update in updates] == [4, 10, 20]
    assert updates[0].onsets == (Onset("a", None, Alarm.OVER_LIMIT),)
    assert updates[0].broadband[0].peak_rms == pytest.approx(20 / np.sqrt(2), rel=0.02)
    assert [update.broadband[0].over_limit for update in updates] == [True, True, False]


@pytest.mark.parametrize("frequency_hz", [17, 195, 950, 990])
def test_a_suggested_band_can_be_configured(frequency_hz):
    band = suggest_band(frequency_hz, PLAN)
    Plan(RATE, ("a",), (Mode("m", band, ("a",)),))
    assert band.low_hz < frequency_hz < band.high_hz


@pytest.mark.parametrize(("nu", "line", "is_raised"), [(8, 0, True), (-15, 6, False)])
def test_a_limit_cycle_that_was_always_there_is_raised_and_a_tone_is_not(
    pressure, nu, line, is_raised
):
    signal = pressure(24, frequency_hz=411, nu=nu, noise=0.1) + tone(24, 412.3, line)
    assert watched(signal)[-1].breakout == is_raised


def test_a_line_on_a_shaft_order_is_machinery_unless_it_grows(pressure, onset):
    plan = replace(PLAN, fundamentals_hz=(137.0,))
    assert watched(pressure(24, frequency_hz=411, nu=8, noise=0.1), plan)[-1].breakout is False
    assert watched(onset(), plan)[-1].breakout


@pytest.mark.parametrize(("healthy_power", "is_raised"), [(8.0, False), (0.5, True)])
def test_a_line_of_the_baseline_is_machinery_unless_it_outgrows_it_tenfold(
    onset, healthy_power, is_raised
):
    density = np.full(501, 1e-5)
    density[206] = healthy_power / 2
    baseline = Baseline(RATE, 60, (), (learn_sensor("a", density, 2.0),))
    assert watched(onset(), replace(PLAN, baseline=baseline))[-1].breakout == is_raised


@pytest.mark.parametrize(
    ("fault", "since", "state"),
    [(SensorFault.HUM, 9, None), (SensorFault.HUM, 14, None), (SensorFault.CLIPPING, 9, True)],
)
def test_a_faulty_sensor_has_no_break_out_unless_it_is_only_overloaded(onset, fault, since, state):
    named = replace(Faults.none(1), named=np.array([[each is fault for each in SensorFault]]))
    records = watched(onset(), faults=lambda second: named if second >= since else Faults.none(1))
    assert {each.breakout for each in records[max(since, 12) :]} == {state}


def test_a_break_out_waits_while_its_sensor_is_suspected(onset):
    suspect = replace(Faults.none(1), suspect=np.array([True]))
    records = watched(onset(), faults=lambda second: suspect if second < 15 else Faults.none(1))
    assert [each.breakout for each in records[-3:]] == [None, None, True]


def test_a_channel_that_is_taken_out_of_service_has_no_alarm(onset):
    plan, signal = replace(PLAN, limit_pascals=2), onset(15)
    pipeline = Pipeline(plan)
    raised = pipeline.push(signal[: 14 * RATE])[-1].broadband[0]
    assert (raised.breakout, raised.over_limit) == (True, True)
    assert pipeline.adopt(replace(plan, out_of_service=("a",)))
    record = pipeline.push(signal[14 * RATE :])[-1].broadband[0]
    assert (record.breakout, record.over_limit) == (None, None)


def test_the_overall_limit_works_while_the_search_fails(onset, monkeypatch):
    monkeypatch.setattr(Search, "review", lambda *_: 1 / 0)
    record = Pipeline(replace(PLAN, limit_pascals=2)).push(onset(13))[-1].broadband[0]
    assert (record.over_limit, record.breakout) == (True, None)
