"""What the daemon writes down and tells, and that it is still there after a kill."""

import logging
import signal
import threading
from dataclasses import replace

import pytest

from monitor.daemon.fitting import conditions
from monitor.pipeline.estimate import Regime, Status
from monitor.pipeline.pipeline import Pipeline
from monitor.sensors.faults import CHECKS, SensorFault
from monitor.snapshot import Kind, Period, Selection
from monitor.storage.history import History
from monitor.streams.events import Restart
from tests.daemon.bench import LIMITED, Bench
from tests.daemon.rig import LOW, RATE_HZ, burst, push, quiet, running, settings, source
from tests.support.daemon import Daemon, patched, wait_for


def test_an_alarm_has_its_start_its_peak_and_its_end_and_is_told_once_for_all_cans():
    levels = {"amplitude_limit": "0.4 mbar pp", "amplitude_warning": 8, "margin_per_second": 0}
    bench = Bench(source(channels=["a", "b"]), modes=[LOW | levels], display_unit="mbar pp")
    rows = 25 * RATE_HZ
    bench.feed(quiet(25, 2) + burst(rows, 3.2, rms=25) * [1, 0] + burst(rows, 5.2, rms=60))
    entries = [each for each in bench.entries(Kind.ALARM) if each.alarm == "over_limit"]
    assert [each.channel for each in entries if each.channel] == ["a", "b"]
    assert all(each.ended and 35 < each.peak_rms < 65 for each in entries)
    assert entries[0].estimate["peak_rms"] < 30
    begun, ended = (text for text in bench.told if "alarm over_limit" in text)
    assert begun.startswith("Mode low is over its limit on a (alarm over_limit). The amplitude is")
    assert " mbar pp." in begun
    assert ended.startswith("The alarm over_limit of mode low has ended.")
    assert "not measured" not in ended
    assert sum("alarm high" in text for text in bench.told) == 2


def test_an_alarm_that_is_found_anew_is_written_and_told_anew():
    bench = Bench()
    for item in (30 * quiet(3), Restart(), 30 * quiet(3)):
        bench.feed(item)
    entries = [each for each in bench.entries(Kind.ALARM) if each.alarm == "over_limit"]
    assert [bool(each.ended) for each in entries] == [True, False]
    assert sum("is over its limit" in text for text in bench.told) == 2
    bench.reload(modes=[LOW])
    bench.feed(30 * quiet(1))
    assert any("over_limit of mode low has ended. It was not measured" in t for t in bench.told)


def test_every_stop_and_start_is_logged(caplog):
    caplog.set_level(logging.INFO)
    bench = Bench(source(running_when={"name": "load_mw", "above": 5}))
    for load in (40, 0, 0, 40, 2.5, float("nan")):
        bench.feed(quiet(0.1), operating_point={"load_mw": load})
    assert [line.split("counts as ")[1].split(":")[0] for line in caplog.messages] == [
        "stopped, since load_mw is 0",
        "running, since load_mw is 40",
        "stopped, since load_mw is 2.5",
        "running, since load_mw is not known",
    ]
    # Stops that follow so closely are one entry.
    assert [bool(each.ended) for each in bench.entries(Kind.STOP)] == [True]


def test_a_sensor_fault_is_logged_with_what_to_check_and_ends_only_on_evidence(caplog):
    bench, hum = Bench(source(channels=["a", "b", "c"])), (SensorFault.HUM,)

    def note(time_s, **faults):
        update = replace(bench.tracker.current.update, time_s=time_s, sensor_faults=faults)
        bench.tracker.conditions.note_update(update)
        return {each.channel: bool(each.ended) for each in bench.entries(Kind.SENSOR_FAULT)}

    assert note(50, a=hum, b=hum, c=()) == note(51, a=hum, b=hum, c=()) == {"a": False, "b": False}
    assert caplog.messages == [
        f"source gt1: the sensor fault hum is found on a, b. {CHECKS['hum']}"
    ]
    # A reload has begun a new pipeline, and has taken b out of service.
    assert note(1, a=(), c=()) == {"a": False, "b": True}
    assert note(40, a=(), c=()) == {"a": True, "b": True}
    assert bench.told[1:] == ["The sensor fault hum has ended on a."]


def test_a_contradicted_stop_is_told():
    bench = Bench()
    for is_contradicted in (True, True, False):
        update = replace(bench.tracker.current.update, stop_contradicted=is_contradicted)
        bench.tracker.conditions.note_update(update)
    assert [bool(each.ended) for each in bench.entries(Kind.STOP_CONTRADICTED)] == [True]
    assert ["running_when" in text for text in bench.told] == [True, False]


@pytest.mark.parametrize(
    ("low", "high", "is_blind"),
    [("ok", "no_peak", False), ("no_peak", "no_peak", True), ("ok", "no_signal", True)],
)
def test_one_mode_may_be_quiet_but_not_all_and_none_may_go_unjudged(
    monkeypatch, low, high, is_blind
):
    monkeypatch.setattr(conditions, "BLIND_SECONDS", -100)
    bench = Bench(modes=[LOW, {"name": "high", "band_hz": [400, 500]}])
    shown = bench.tracker.current
    for statuses in ((low, high), ("ok", "ok")):
        estimates = tuple(
            replace(e, status=Status(word), regime=Regime.STABLE if word == "ok" else e.regime)
            for e, word in zip(shown.update.estimates, statuses, strict=True)
        )
        update = replace(shown.update, estimates=estimates)
        bench.tracker.conditions.note_sight(update, shown.plan, is_up=True)
    assert [bool(each.ended) for each in bench.entries(Kind.BLIND)] == [True] * is_blind
    assert len(bench.told) == 2 * is_blind


def test_a_failed_stage_is_counted_and_logged_and_loses_no_event(monkeypatch, caplog):
    real, trace = Pipeline.push, "Traceback (most recent call last):\n  ...\nValueError: here\n"

    def failing(*arguments, **options):
        return [replace(each, failures=(trace,)) for each in real(*arguments, **options)]

    monkeypatch.setattr(Pipeline, "push", failing)
    bench = Bench()
    bench.feed(quiet(6) + burst(6 * RATE_HZ, at_seconds=3.2, rms=25))
    assert bench.counters.stage_failures == bench.counters.pipeline_failures >= 6
    assert caplog.text.count("ValueError: here") == 1
    assert bench.events()[0].rows >= 3 * RATE_HZ


def test_trend_and_journal_outlast_a_kill(tmp_path):
    gt1, folder = source(), tmp_path / "state"
    values = settings(gt1, modes=[LIMITED], state_dir=str(folder))
    eager = patched("from monitor.daemon.writing import keeper; keeper.SAVE_SECONDS = 0.1")
    route, saved = "/api/v1/history?source=gt1&channel=a&mode=low&start=-3600", folder / "gt1.npz"
    with Daemon(tmp_path, values, command=eager) as daemon:
        push(gt1, 30 * quiet(4))
        daemon.once_processed(4 * RATE_HZ)
        (alarm,) = (each for each in daemon.json("/api/v1/alarms") if each["alarm"] == "over_limit")
        peak, onlooker = max(daemon.json(route)["peak_rms"]), History(folder)

        def is_saved():
            trend = onlooker.trends.of("gt1", "low", ("a",), Period(0, 1e10, 1))
            peaks = [each.peak_rms for each in onlooker.journal.select(Selection("gt1"))]
            return peak in trend.channels["a"]["peak_rms"] and alarm["peak_rms"] in peaks

        wait_for(lambda: is_saved() and saved.exists() and b"over_limit" in saved.read_bytes())
        daemon.stop(signal.SIGKILL)
    with running(values) as daemon:
        assert max(daemon.json(route)["peak_rms"]) == peak
        assert [a for a in daemon.json("/api/v1/alarms") if a["alarm"] == "over_limit"] == [alarm]
        assert daemon.json(f"/api/v1/alarms?end={alarm['raised'] - 60}") == []
        assert [each["kind"] for each in daemon.json("/api/v1/journal")].count("start") == 2


def test_a_disk_that_hangs_delays_no_estimate_and_no_answer(tmp_path, monkeypatch):
    release, hanging = threading.Event(), threading.Event()
    monkeypatch.setattr(History, "save", lambda _: (hanging.set(), release.wait(60)))
    gt1 = source()
    with running(settings(gt1, modes=[LIMITED], state_dir=tmp_path)) as daemon:
        hanging.wait(60)
        push(gt1, 30 * quiet(4))
        assert "over_limit" in daemon.once_processed(4 * RATE_HZ)["a"]["alarms"]
        assert (
            max(daemon.json("/api/v1/trends?source=gt1&mode=low")["channels"]["a"]["peak_rms"]) > 5
        )
        assert daemon.json("/api/v1/alarms")
        release.set()


def test_a_damaged_history_is_said_on_the_page_and_in_a_metric(tmp_path):
    (tmp_path / "history.sqlite").write_text("text " * 100)
    with running(settings(source(), state_dir=tmp_path)) as daemon:
        assert "was set aside" in daemon.json("/api/v1/sources")[0]["history_fault"]
        assert daemon.metric("afp_monitor_history_files_set_aside_total") == 1
