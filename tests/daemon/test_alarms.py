"""The daemon shows the pipeline's alarms everywhere, and loses none."""

import json
import math
import signal
import time
from functools import cache

import numpy as np
import pytest
import yaml
from hypothesis import HealthCheck, Phase, given
from hypothesis import settings as examples
from hypothesis import strategies as st

import monitor
from monitor.daemon import source as monitored
from monitor.daemon.fitting import current
from monitor.daemon.fitting import tracker as tracking
from monitor.daemon.receiving import backlog
from monitor.pipeline.estimate import Alarm
from monitor.pipeline.pipeline import Pipeline
from monitor.simulation.oscillator import Oscillator, Simulator
from monitor.snapshot import Selection
from monitor.streams.events import Gap, Restart
from tests.daemon.bench import LIMITED, Bench
from tests.daemon.rig import (
    LOW,
    RATE_HZ,
    burst,
    config,
    push,
    quiet,
    running,
    sender,
    settings,
    source,
)
from tests.support.daemon import Daemon, find_metric, wait_for

ALARM = "thermoacoustic_alarm"


@cache
def eventful():
    """Two cans for 50 s. One has a burst, and the other erodes and goes unstable."""

    def nu(times):
        return np.hstack([np.full_like(times, -20), np.interp(times, (10, 45), (-20, 8))])

    samples = Simulator([Oscillator(nu=nu)], RATE_HZ, channels=2, seed=2).read(50 * RATE_HZ)
    samples[:, :1] += burst(len(samples), at_seconds=7.7, rms=25)
    return samples


@cache
def tracked():
    """The estimates of `track` at each second, for the two cans and then their engine."""
    options = {"window_seconds": 10, "limit_pascals": 5}
    rows = {}
    for engine in (False, True):
        for time_s, each in monitor.track(
            eventful(), RATE_HZ, [(120, 180)], engine=engine, **options
        ):
            rows.setdefault(round(time_s), []).append(each)
    return rows


@examples(max_examples=2, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
@given(
    st.sets(st.integers(RATE_HZ, 50 * RATE_HZ - 1), min_size=4, max_size=12), st.integers(50, 9000)
)
def test_metric_api_track_and_events_agree_for_any_chunking(
    tmp_path_factory, monkeypatch, pauses, rows
):
    for module in (monitored, current, tracking):
        monkeypatch.setattr(module, "STALE_SECONDS", 1000)
    monkeypatch.setattr(backlog, "LATE_SECONDS", 1000)
    gt1, folder, names = (
        source(channels=["a", "b"]),
        tmp_path_factory.mktemp("events"),
        ("a", "b", "engine"),
    )
    values = settings(gt1, modes=[LIMITED], events={"directory": folder, "seconds_before": 2})
    with running(values) as daemon, sender(gt1, message_rows=rows) as send:
        sent = 0
        for part in np.split(eventful(), sorted(pauses)):
            send(part)
            daemon.once_processed(sent := sent + len(part))
            scrape, records = (
                daemon.get("/metrics"),
                daemon.estimates() + daemon.json("/api/v1/engine"),
            )
            for name, record, expected in zip(
                names, records, tracked()[sent // RATE_HZ], strict=True
            ):
                assert record["alarms"] == list(expected.alarms)
                metric, labels = (
                    (ALARM, {"channel": name})
                    if name != "engine"
                    else ("thermoacoustic_engine_alarm", {})
                )
                for alarm in Alarm:
                    state = (
                        1
                        if alarm in expected.alarms
                        else 0
                        if alarm in expected.alarms_clear
                        else None
                    )
                    assert find_metric(scrape, metric, alarm=alarm, **labels) == state

    rises = [
        (name, alarm)
        for second in range(2, 51)
        for name, before, now in zip(names, tracked()[second - 1], tracked()[second], strict=True)
        for alarm in now.alarms
        if alarm not in before.alarms
    ]
    assert {alarm for _, alarm in rises} == set(Alarm) - {Alarm.HIGH}
    crossings = []
    for path in sorted(folder.iterdir()):
        with np.load(path) as archive:
            crossings += json.loads(archive["metadata"].item())["crossings"]
    assert sorted((each["channel"], each["alarm"]) for each in crossings) == sorted(rises)
    logged = [
        (each.channel or "engine", each.alarm)
        for each in daemon.daemon.journal(Selection("gt1"))
        if each.event
    ]
    assert sorted(logged) == sorted(rises)


def holds_the_burst(event):
    within = [samples[max(-row, 0) : max(event.rows - row, 0)] for row, samples in event.blocks]
    is_over = any(onset.alarm is Alarm.OVER_LIMIT for _, onset in event.onsets)
    return is_over and np.abs(np.vstack(within)).max() > 25


@pytest.mark.parametrize(
    ("update_seconds", "hurried", "band_hz"),
    [
        (1, False, [120, 180]),
        (10, False, [50, 350]),
        (0.1, True, [120, 180]),
        (3600, False, [120, 180]),
    ],
)
def test_a_burst_is_raised_and_recorded_whatever_the_updates(update_seconds, hurried, band_hz):
    bench = Bench(update_seconds=update_seconds, modes=[LIMITED | {"band_hz": band_hz}])
    samples = quiet(20) + burst(20 * RATE_HZ, at_seconds=11.3, rms=25)
    for part in np.split(samples, 2 if hurried else 20):
        bench.feed(part, hurried)
    bench.tracker.conclude()
    assert Alarm.OVER_LIMIT in bench.alarms
    assert holds_the_burst(bench.events()[0])


def test_a_burst_just_before_a_break_is_in_its_event():
    bench = Bench()
    for item in (quiet(4.8) + burst(9600, at_seconds=4.1, rms=25), Restart(), quiet(3)):
        bench.feed(item)
    assert holds_the_burst(bench.events()[0])


@pytest.mark.parametrize("silence_seconds", [0, 8, 64])
def test_each_run_over_the_limit_has_its_onset_and_its_event(silence_seconds):
    bench = Bench()
    for _ in range(2):
        bench.feed(30 * quiet(4))
        bench.now += silence_seconds
        if not silence_seconds:
            bench.feed(Restart())
    assert [holds_the_burst(event) for event in bench.events()] == [True, True]


def test_a_counter_that_jumps_by_years_empties_the_window_and_makes_no_endless_event():
    bench = Bench(window_seconds=3600)
    bench.feed(quiet(5)[:-500] + burst(5 * RATE_HZ - 500, at_seconds=4.2, rms=25))
    bench.feed(Gap(10**12))
    bench.feed(quiet(5))
    assert bench.tracker.current.update.estimates[0].data_seconds < 5
    assert (bench.counters.samples_lost, bench.counters.pipeline_failures) == (10**12, 0)
    assert holds_the_burst(bench.events()[0])
    assert max(event.rows for event in bench.events()) < 10 * RATE_HZ


def test_an_alarm_outlasts_all_that_is_no_measurement(monkeypatch):
    bench, flat = Bench(), np.zeros((4 * RATE_HZ, 1))
    bench.feed(30 * quiet(4))

    def fail():
        with monkeypatch.context() as patch:
            patch.setattr(Pipeline, "push", lambda *_, **__: 1 / 0)
            bench.feed(flat)

    for mishap in (
        bench.tracker.conclude,
        fail,
        lambda: setattr(bench, "now", bench.now + 1000),
        lambda: bench.reload(modes=[LIMITED | {"margin_per_second": 7}]),
        lambda: bench.reload(modes=[LIMITED | {"band_hz": [110, 190]}]),
        lambda: bench.reload(bench.gt1 | {"channels": [{"name": "a", "pascals_per_unit": 2}]}),
    ):
        mishap()
        assert Alarm.OVER_LIMIT in bench.alarms
        assert Alarm.OVER_LIMIT in bench.tracker.current.stale.update.estimates[0].alarms
        bench.feed(flat)
        assert Alarm.OVER_LIMIT in bench.alarms
    assert bench.counters.pipeline_failures == 1
    bench.feed(quiet(20))
    assert Alarm.OVER_LIMIT not in bench.alarms


def test_an_alarm_outlasts_a_kill_and_a_state_that_is_too_old(tmp_path):
    gt1, saved = source(channels=["a", "b"]), tmp_path / "state" / "gt1.npz"
    values = settings(gt1, modes=[LIMITED], state_dir=str(saved.parent))
    with Daemon(tmp_path, values) as daemon:
        push(gt1, quiet(4, 2) * [30, 1])
        wait_for(lambda: saved.exists() and b"over_limit" in saved.read_bytes())
        daemon.stop(signal.SIGKILL)
    for age_seconds in (1000, 1e-3):
        with running(values | {"state_max_age_seconds": age_seconds}) as daemon:
            assert daemon.metric(ALARM, channel="a", alarm="over_limit") == 1
            assert daemon.metric(ALARM, channel="b", alarm="over_limit") is None
            assert daemon.metric("thermoacoustic_engine_alarm", alarm="over_limit") == 1
    assert saved.with_suffix(".npz.unused-1").exists()


def test_a_stopped_engine_has_no_growth_rate_alarm_but_keeps_its_limit():
    gt1 = source(running_when={"name": "load_mw", "above": 5})
    bench, samples = Bench(gt1), 10 * quiet(16, nu=6.0)
    bench.feed(samples[: 10 * RATE_HZ], operating_point={"load_mw": 40})
    assert set(bench.alarms) == set(Alarm) - {Alarm.HIGH}
    bench.feed(samples[10 * RATE_HZ : 11 * RATE_HZ], operating_point={"load_mw": 0})
    assert bench.alarms == (Alarm.OVER_LIMIT,)
    assert bench.events()[0].moments[0].operating_point == {"load_mw": 40}
    bench.feed(samples[11 * RATE_HZ :], operating_point={"load_mw": math.nan})
    assert set(bench.alarms) == set(Alarm) - {Alarm.HIGH}
    # The stream ends, and only the plant's gateway can say why.
    bench.tracker.operating.report({"load_mw": 0}, time.monotonic())
    bench.tracker.heed_stop()
    assert bench.alarms == (Alarm.OVER_LIMIT,)


def test_a_band_that_has_moved_stays_there_through_a_restart_and_a_reload(tmp_path):
    gt1, mode = source(channels=["a", "b"]), LOW | {"range_hz": [100, 260]}
    walking = Oscillator(lambda times: np.interp(times, (5, 25), (150, 185)), nu=-12.0)
    samples = Simulator([walking], RATE_HZ, channels=2, seed=1).read(36 * RATE_HZ)
    values = settings(gt1, modes=[mode], state_dir=tmp_path)
    with running(values) as daemon:
        push(gt1, samples[: 35 * RATE_HZ])
        daemon.once_processed(35 * RATE_HZ)
    with running(values) as daemon:
        gt1["channels"] = ["a", {"name": "b", "pascals_per_unit": 2}]
        daemon.daemon.apply(config(values))
        push(gt1, samples[35 * RATE_HZ :])
        estimate = daemon.once_processed(RATE_HZ)["a"]
        assert daemon.metric("thermoacoustic_band_high_hertz") > 200
    assert estimate["frequency_hz"] == pytest.approx(185, abs=3)
    assert estimate["data_seconds"] > 5


def test_a_break_out_outside_every_band_is_exported_recorded_and_logged(tmp_path, caplog):
    gt1, times = source(amplitude_limit_pascals=20), np.arange(24 * RATE_HZ)[:, None] / RATE_HZ
    noise = 0.1 * np.random.default_rng(0).standard_normal(times.shape)
    growing = np.minimum(np.exp(6 * np.minimum(times - 21, 1)), 50) * np.sin(
        2 * np.pi * 610 * times
    )
    values = settings(gt1, events={"directory": tmp_path})
    with running(values) as daemon:
        push(gt1, quiet(24) + noise + growing)
        daemon.once_processed(len(times))
        assert daemon.metric("thermoacoustic_unwatched_breakout") == 1
        assert daemon.metric("thermoacoustic_overall_over_limit") == 1
        assert daemon.metric("thermoacoustic_unwatched_frequency_hertz") == pytest.approx(
            610, abs=3
        )
        assert daemon.metric("thermoacoustic_unwatched_rms_pascals") == pytest.approx(35, rel=0.2)
    (event,) = daemon.daemon.events()
    assert set(event.crossings) == {("a", None, "unstable"), ("a", None, "over_limit")}
    (line,) = (each for each in caplog.messages if "add to modes:" in each)
    pasted = config(values | {"modes": yaml.safe_load(line.split("add to modes:")[1])})
    assert pasted.modes[0].band.low_hz < 610 < pasted.modes[0].band.high_hz
