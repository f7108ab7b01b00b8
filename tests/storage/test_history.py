"""Trends and the journal: thinned, capped, and proof against a bad file or disk."""

import sqlite3
import time
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from monitor.daemon.fitting.current import CurrentEstimates
from monitor.snapshot import Entry, Kind, Period, Selection
from monitor.storage.history import FILE_NAME, History, schema
from tests.daemon.rig import config, settings, source

DAY = 86_400


def blank(channels):
    checked = config(settings(source(channels=channels)))
    return CurrentEstimates.blank(checked, checked.sources[0]).update


TWO = blank(["a", "b"])


def add(history, when, update=TWO, load=1.0, **fields):
    """The first channel has these fields, and nothing is known of the others."""
    first, *others = update.estimates
    estimates = (replace(first, **fields), *others)
    history.trends.add("gt1", when, replace(update, estimates=estimates), {"load": load})


def read(history, start, end=np.inf, points=1000, channels=("a", "b")):
    return history.trends.of("gt1", "low", channels, Period(start, end, points))


def fill(history, times, update=TWO, **fields):
    for count, when in enumerate(times):
        add(history, when, update, **fields)
        if count % 500 == 0:
            history.save()
    history.save()


def reopened(history):
    history.database.close()
    return History(history.database.path.parent)


def test_a_peak_of_one_second_survives_thirty_days_of_thinning_and_a_restart(tmp_path):
    history, now = History(tmp_path), time.time()
    peak = now - 29 * DAY
    fill(history, [now - 31 * DAY, peak - 1], nu=-20, peak_rms=1)
    fill(history, [peak], nu=2.5, peak_rms=900)
    fill(history, [peak + 1, *np.arange(now - 28 * DAY, now, 3600)], nu=-20, peak_rms=1)
    (history := reopened(history)).save()
    trend = read(history, 0, points=50)
    nu, rms = (trend.channels["a"][field] for field in ("nu", "peak_rms"))
    assert 40 < len(trend.time) <= 51
    assert (nu.max(), rms.max(), np.median(nu)) == (2.5, 900, -20)
    assert peak <= trend.time[nu.argmax()] < peak + trend.step_seconds
    assert trend.time[0] >= peak - 1
    assert np.isnan(trend.channels["b"]["nu"]).all()
    assert set(trend.operating_point["load"]) == {1}


@pytest.mark.parametrize("in_a_file", [True, False])
def test_recent_seconds_come_one_by_one_whether_they_are_saved_or_not(tmp_path, in_a_file):
    history, now = History(tmp_path if in_a_file else None), int(time.time()) - 0.5
    fill(history, [now - 5 * 3600], nu=-99)
    for second in range(-100, 1):
        add(history, now + second, nu=second, load=-second)
        if second == -50:
            history.save()
    trend = read(history, now - 600)
    assert trend.channels["a"]["nu"].tolist() == list(range(-100, 1))
    assert (trend.step_seconds, trend.operating_point["load"][0]) == (1, 100)
    assert read(history, now - 20, now - 18).channels["a"]["nu"].tolist() == [-20, -19, -18]
    assert read(history, now - 6 * 3600).channels["a"]["nu"][[0, -1]].tolist() == [-99, 0]
    assert read(history, now - 400, now - 300).time.size == 0


def test_a_channel_keeps_its_trend_when_a_reload_moves_it(tmp_path):
    history, now = History(tmp_path), time.time()
    fill(history, [now - 9], nu=-1)
    fill(history, [now - 5], blank(["c", "b", "a"]), nu=-3)
    found = read(history, now - 10, channels=("a", "c")).channels
    np.testing.assert_array_equal(
        [found["a"]["nu"], found["c"]["nu"]], [[-1, np.nan], [np.nan, -3]]
    )


def test_the_cap_takes_the_fine_trend_first(tmp_path):
    history, now = History(tmp_path, megabytes=10), time.time()
    many = blank(["a", *map(str, range(300))])
    fill(history, [now - 20 * DAY], many, nu=1)
    fill(history, np.arange(now - 1200, now), many, nu=-5)
    assert sum(path.stat().st_size for path in tmp_path.iterdir()) < 10e6
    assert read(history, 0).channels["a"]["nu"].tolist()[0] == 1
    assert read(history, now - 100).step_seconds == 1
    coarser = read(history, now - 1200)
    assert coarser.step_seconds == 10
    assert coarser.time[0] < now - 1185


def test_a_full_disk_is_said_and_loses_nothing_recent(tmp_path, caplog):
    history, now = History(tmp_path), time.time()

    def allow(pages):
        with history.database.writing() as connection:
            connection.execute(f"PRAGMA max_page_count = {pages}")

    allow(1)
    fill(history, np.arange(now - 300, now), nu=-5)
    assert "disk is full" in history.database.fault
    assert (history.database.write_failures, len(caplog.records)) == (1, 1)
    assert len(read(history, now - 600).time) == 300
    allow(10_000)
    history.save()
    assert history.database.fault is None
    assert len(read(reopened(history), now - 600).time) == 300


def overwrite_the_middle(path):
    content = path.read_bytes()
    path.write_bytes(content[:8192] + b"\xaa" * (len(content) - 8192))


def run(sql):
    def change(path):
        with closing(sqlite3.connect(path)) as connection:
            connection.executescript(sql)

    return change


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        (lambda path: path.write_text("text " * 100), "is damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:10_000]), "is damaged"),
        (overwrite_the_middle, "is damaged"),
        (run("UPDATE trend_1 SET highest = x'00'"), "is damaged"),
        (run("DROP TABLE journal"), "is damaged"),
        (run(f"PRAGMA user_version = {schema.VERSION + 1}"), "is from a newer version"),
    ],
)
def test_a_file_of_no_use_is_set_aside_and_a_new_one_begins(tmp_path, caplog, damage, fault):
    history, now = History(tmp_path), time.time()
    fill(history, np.arange(now - 60, now - 10), nu=-5)
    history.database.close()
    damage(tmp_path / FILE_NAME)
    history = History(tmp_path)
    add(history, now - 1, nu=-7)
    history.journal.mark(Kind.START, None, "It started.")
    assert read(history, now - 600).channels["a"]["nu"][-1] == -7
    # One save may find the damage, and then the next sets the file aside.
    history.save()
    history.save()
    assert fault in history.database.loss
    assert f"set aside as {FILE_NAME}.unused-1" in caplog.text
    assert (tmp_path / f"{FILE_NAME}.unused-1").stat().st_size
    history = reopened(history)
    assert read(history, now - 600).channels["a"]["nu"].tolist() == [-7]
    assert [each.text for each in history.journal.select(Selection(None))] == ["It started."]


def test_the_journal_is_read_back_whole_and_selected_alike_from_memory_and_disk(tmp_path):
    history = History(tmp_path)
    old, lasting, fault = map(
        history.journal.add,
        (
            Entry("gt1", "a", "low", "high", 100, 200, {"nu": -1.5}, note="'\"\0<b>燃"),
            Entry("gt1", None, "low", "unstable", 150, acknowledged=160),
            Entry("gt1", "a", None, None, 300, kind=Kind.SENSOR_FAULT, fault="hum"),
        ),
    )
    history.save()
    for journal in (history.journal, (later := reopened(history)).journal):
        assert journal.select(Selection("gt1")) == [fault, lasting, old]
        assert journal.select(Selection("gt1", start=201, end=299)) == [lasting]
        assert journal.select(Selection("gt1", Kind.ALARM, acknowledged=False)) == [old]
        assert journal.select(Selection("gt1", most=1)) == [fault]
        assert journal.select(Selection("gt2")) == []
    assert later.journal.resume("gt1") == [lasting]
    assert later.journal.select(Selection("gt1"))[0].ended == pytest.approx(time.time(), abs=60)


def test_the_journal_drops_its_oldest_entries_but_none_that_lasts(tmp_path, monkeypatch):
    monkeypatch.setattr("monitor.storage.history.MOST_ENTRIES", 3)
    history = History(tmp_path)
    for second in range(10):
        history.journal.add(Entry("gt1", "a", "low", "high", second, second or None))
    history.save()
    assert [e.raised for e in reopened(history).journal.select(Selection("gt1"))] == [9, 8, 0]
