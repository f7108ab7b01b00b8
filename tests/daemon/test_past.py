"""What the daemon remembers for the live page, and how little."""

import itertools
import time
from dataclasses import replace

import numpy as np
import pytest

from monitor.daemon.fitting import alarm_log, waterfall
from monitor.daemon.fitting.current import CurrentEstimates
from monitor.daemon.fitting.history import History
from monitor.pipeline.broadband import Spectrum
from monitor.pipeline.estimate import Alarm, Onset
from monitor.snapshot import Counters
from tests.daemon.rig import config, settings, source

CHECKED = config(settings(source(channels=["a", "b"])))
BLANK = CurrentEstimates.blank(CHECKED, CHECKED.sources[0])


@pytest.fixture
def _each_look_takes_a_second(monkeypatch):
    monkeypatch.setattr(time, "monotonic", itertools.count().__next__)


@pytest.mark.usefixtures("_each_look_takes_a_second")
def test_the_history_is_thinned_and_bounded():
    history = History(span_seconds=100, spacing_seconds=10)
    for second in range(300):
        engine = replace(BLANK.update.engine[0], nu=second)
        history.add(replace(BLANK.update, engine=(engine,)), {"load": 1} if second > 280 else {})
    series = history.of(None, "low")
    assert series["nu"].tolist() == list(range(200, 300, 10))
    np.testing.assert_array_equal(series["operating_point"]["load"][-2:], [np.nan, 1])
    assert np.isnan(history.of("a", "low")["nu"]).all()


@pytest.mark.usefixtures("_each_look_takes_a_second")
@pytest.mark.parametrize("bins", [50, 401, 6400])
def test_the_waterfall_keeps_a_narrow_line_and_is_bounded(bins):
    falls, hz, density = (
        waterfall.Waterfalls(["a", "dead"]),
        4.0 * np.arange(1, bins + 1),
        np.ones(bins),
    )
    assert falls.of("a").decibels.size == 0
    density[[30, -1]] = 1000, 100
    for _ in range(400):
        falls.add({"a": Spectrum(hz, density)}.get)
    seen = falls.of("a")
    assert seen.decibels.shape == (150, min(bins, waterfall.COLUMNS))
    assert seen.frequencies_hz[seen.decibels[-1].argmax()] == pytest.approx(hz[30], abs=2)
    assert sorted(seen.decibels[-1])[-3:] == [0, 20, 30]
    assert np.isnan(falls.of("dead").decibels).all()


def test_the_log_of_alarms_has_each_onset_and_its_end_and_is_bounded():
    log, onset = alarm_log.AlarmLog("gt1", Counters()), Onset("a", "low", Alarm.UNSTABLE)
    raised = BLANK.holding([onset]).update
    for update in (replace(raised, onsets=(onset,)), raised, replace(raised, onsets=(onset,))):
        log.note(update)
    assert [bool(entry.ended) for entry in log.entries()] == [False, True]
    log.note(BLANK.update)
    assert all(entry.ended for entry in log.entries())
    for _ in range(alarm_log.MOST_ENTRIES):
        log.note(replace(raised, onsets=(onset,)))
    assert len(log.entries()) == alarm_log.MOST_ENTRIES
