"""Streams that stop, or jump far ahead."""

import numpy as np
import pytest

from monitor.pipeline.estimate import Alarm, Doubt, Status
from monitor.pipeline.pipeline import Pipeline
from monitor.pipeline.plan import Mode, Plan, Thresholds
from tests.support.signals import BAND, RATE, pressure, tone


def ending_in_a_burst():
    mode = Mode("m", BAND, ("a",), thresholds=Thresholds(limit_pascals=10))
    pipeline = Pipeline(Plan(RATE, ("a",), (mode,), window_seconds=3600, update_seconds=5))
    pipeline.push(np.vstack([pressure(10, nu=-15), tone(1, 151.3, 50)[: RATE // 2]]))
    return pipeline


@pytest.mark.parametrize(("seconds", "is_kept"), [(100, True), (3000, False), (10**9, False)])
def test_a_long_gap_is_counted_in_full_and_empties_the_window(seconds, is_kept):
    pipeline = ending_in_a_burst()
    (update,) = pipeline.skip(seconds * RATE)
    assert update.time_s == 10.5 + seconds
    assert update.estimates[0].status is Status.NO_SIGNAL
    assert update.estimates[0].alarms == (Alarm.OVER_LIMIT,)
    after = pipeline.push(pressure(5, nu=-15))[-1]
    (saved,) = pipeline.save()
    assert (len(saved.envelope) > 30 * 250) == is_kept
    assert after.estimates[0].alarms == (Alarm.OVER_LIMIT,)
    assert after.envelope_counts.sum() > update.envelope_counts.sum()


def test_a_flush_judges_what_came_since_the_last_update():
    pipeline = ending_in_a_burst()
    (update,) = pipeline.flush()
    assert (update.time_s, update.estimates[0].alarms) == (10.5, (Alarm.OVER_LIMIT,))
    assert pipeline.flush() == []
    assert [each.time_s for each in pipeline.push(pressure(5, nu=-15))] == [15]


def test_a_sample_beyond_the_range_is_clipping():
    samples = pressure(5, nu=-15)
    samples[5000] = np.inf
    pipeline = Pipeline(Plan(RATE, ("a",), (Mode("m", BAND, ("a",)),)))
    assert Doubt.CLIPPING in pipeline.push(samples)[-1].estimates[0].warnings
