"""The routes of a running daemon."""

import json
import re
from dataclasses import fields
from urllib.parse import urlencode

import numpy as np
import pytest

from monitor.daemon.fitting import history
from monitor.daemon.fitting.current import CurrentEstimates
from monitor.pipeline.estimate import Detail, Doubt, Status
from monitor.web.api import API
from tests.daemon.rig import config, push, quiet, running, settings, source
from tests.web.subject import AWKWARD
from tests.web.test_metrics import MANUAL

MODE = urlencode({"source": "gt1", "channel": AWKWARD, "mode": "low"})


@pytest.fixture
def daemon():
    gt1 = source(channels=[AWKWARD])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(history, "_SPACING_SECONDS", 1e-6)
        with running(settings(gt1, update_seconds=4)) as client:
            push(gt1, quiet(8))
            client.once_processed(16_000)
            yield client


def test_the_api_is_as_the_manual_describes_it(daemon):
    def section(route):
        return MANUAL.split(f"### `{route}`")[1].split("###")[0]

    def listed(route):
        return set(re.findall(r"\w+", " ".join(re.findall(r"^\| (`.*?) \|", section(route), re.M))))

    def example(route):
        return json.loads(section(route).split("```")[1].removeprefix("json"))

    assert set(re.findall(r"^\| `(/api/.*?)`", MANUAL, re.M)) == set(API)
    assert listed("/api/v1/estimates") == daemon.estimates()[0].keys()
    assert listed("/api/v1/detail") == {field.name for field in fields(Detail)}
    assert example("/api/v1/history").keys() == daemon.json(f"/api/v1/history?{MODE}").keys()
    (shown,), (real,) = example("/api/v1/sources"), daemon.json("/api/v1/sources")
    assert shown.keys() == real.keys()
    assert real["modes"] == [shown["modes"][0] | {"channel": AWKWARD}]
    assert (real["up"], real["samples"]) == (True, 16_000)
    assert daemon.json("/api/v1/advice").keys() == {*Status, *Doubt}


def test_history_and_detail_of_one_mode(daemon):
    past = daemon.json(f"/api/v1/history?{MODE}")
    assert len(past["time"]) == 2
    assert past["nu"][-1] == pytest.approx(daemon.estimates()[0]["nu"])
    detail = daemon.json(f"/api/v1/detail?{MODE}")
    assert np.diff(detail["edges"]) @ detail["density"] == pytest.approx(1, abs=0.02)
    assert np.shape(detail["joint_counts"]) == (len(detail["density"]),) * 2
    for route in ("history", "detail"):
        assert daemon.fetch(f"/api/v1/{route}?source=gt1")[0] == 400
        assert daemon.fetch(f"/api/v1/{route}?{MODE}x")[0] == 404


def test_history_is_bounded(monkeypatch):
    checked, clock = config(settings(source())), [0.0]
    update, past = CurrentEstimates.blank(checked, checked.sources[0]).update, history.History()
    monkeypatch.setattr(history.time, "monotonic", lambda: clock[0])
    for clock[0] in np.arange(0, 2000, 0.1):
        past.add(update)
    times = past.of("a", "low")["time"]
    assert 600 <= len(times) <= len(past._points) <= 800
    assert times[-1] - times[0] == pytest.approx(600, abs=2)
