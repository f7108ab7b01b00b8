"""The one alarm, from signals."""

import numpy as np
import pytest

from monitor.dsp.band import Band
from monitor.pipeline.estimate import Onset
from monitor.pipeline.plan import Thresholds
from tests.support.signals import RATE, pipeline, pressure, step, tone

LIMIT = Thresholds(limit_pascals=3)


def onsets(updates, alarm):
    return [u.time_s for u in updates if Onset("0", "mode", alarm) in u.onsets]


@pytest.mark.parametrize(
    ("band", "update"), [(Band(50, 350), 1), (Band(120, 180), 7), (Band(145, 155), 0.25)]
)
def test_a_burst_between_two_updates_is_over_the_limit(band, update):
    samples = pressure(21, nu=-10)
    samples[16 * RATE + 200 :][: RATE // 2] += tone(1, 150, 4.5 * np.sqrt(2))[: RATE // 2]
    updates = pipeline(band=band, update=update, thresholds=LIMIT).push(samples)
    (time,) = onsets(updates, "over_limit")
    assert 16.1 < time <= 17.2 + update
    assert max(u.estimates[0].peak_rms or 0 for u in updates) == pytest.approx(4.5, rel=0.25)


def test_a_burst_in_an_update_that_was_skipped_is_not_lost():
    samples = pressure(10, nu=-10)
    samples[5 * RATE : 6 * RATE] += tone(1, 150, 20)
    (update,) = pipeline(thresholds=LIMIT).push(samples, latest_only=True)
    assert "over_limit" in update.estimates[0].alarms


def test_a_healthy_mode_is_measured_clear_and_a_dead_sensor_is_not():
    samples = pressure(24, nu=-22, channels=2)
    samples[-RATE:, 1] = 0
    healthy, dead = pipeline(2, thresholds=LIMIT).push(samples)[-1].estimates
    assert (healthy.alarms, healthy.alarms_clear) == ((), ("eroding", "unstable", "over_limit"))
    assert not {"eroding", "unstable"} & {*dead.alarms, *dead.alarms_clear}


def test_alarms_outlast_a_pulled_cable_and_a_restart():
    first, second = pipeline(thresholds=LIMIT), pipeline(thresholds=LIMIT)
    first.push(pressure(10, nu=10))
    second.recall(first.memories())
    for stream in (first, second):
        (estimate,) = stream.push(np.zeros((40 * RATE, 1)))[-1].estimates
        assert estimate.status == "no_signal"
        assert estimate.alarms == ("eroding", "unstable", "over_limit")


def test_a_trip_ends_the_instability_and_a_relight_is_a_new_onset():
    flame = pressure(40, nu=10)
    flame[12 * RATE : 28 * RATE] = 0
    updates = pipeline().push(flame + np.random.default_rng(0).normal(0, 0.05, flame.shape))
    assert updates[26].estimates[0].alarms == ()
    first, second = onsets(updates, "unstable")
    assert first < 12 < 28 < second


def test_a_mode_under_its_floor_raises_nothing():
    updates = pipeline(thresholds=Thresholds(floor_pascals=20)).push(pressure(10, nu=10))
    assert updates[-1].estimates[0].regime == "unstable"
    assert not any(update.onsets for update in updates)


def test_a_stopped_engine_has_no_growth_alarm_but_keeps_its_limit_and_its_break_out():
    steady, sudden = pipeline(thresholds=LIMIT), pipeline()
    samples = pressure(12, nu=10)
    steady.push(samples[: 10 * RATE])
    steady.running = sudden.running = False
    assert steady.push(samples[10 * RATE :])[0].estimates[0].alarms == ("over_limit",)
    assert sudden.push(pressure(12, nu=step(10, -10, 20)))[-1].estimates[0].alarms == ("unstable",)


def test_a_new_margin_takes_effect_on_the_same_window():
    stream, samples = pipeline(window=10), pressure(20, nu=-12)
    assert not stream.push(samples[: 15 * RATE])[-1].estimates[0].alarms
    assert not stream.adopt(pipeline(window=11).plan)
    assert stream.adopt(pipeline(window=10, thresholds=Thresholds(margin_per_second=20)).plan)
    assert stream.push(samples[15 * RATE :])[-1].estimates[0].alarms == ("eroding",)


def test_a_wrong_sample_rate_is_a_warning_on_each_estimate():
    stream = pipeline(2)
    stream.rate_error = 0.02
    update = stream.push(pressure(3, nu=-10, channels=2))[-1]
    assert all("rate_mismatch" in each.warnings for each in update.estimates + update.engine)
