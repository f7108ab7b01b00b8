"""The routes of a running daemon."""

import json
import re
import time
from dataclasses import fields
from urllib.parse import urlencode

import numpy as np
import pytest

from monitor.pipeline.estimate import Detail, Doubt, Status
from monitor.snapshot import Kind
from monitor.web.api import API
from monitor.web.writes import WRITES
from tests.daemon.rig import LOW, push, quiet, running, settings, source
from tests.support.daemon import wait_for
from tests.web.subject import AWKWARD
from tests.web.test_metrics import MANUAL

SENSOR = urlencode({"source": "gt1", "channel": AWKWARD})
MODE = f"{SENSOR}&mode=low"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("events")


@pytest.fixture(scope="module")
def daemon(folder):
    """A daemon whose first channel has passed its limit."""
    gt1 = source(channels=[AWKWARD, "engine"])
    values = settings(
        gt1,
        modes=[LOW | {"amplitude_limit_pascals": 5}],
        events={"directory": folder, "seconds_before": 4, "seconds_after": 1},
        update_seconds=4,
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("monitor.daemon.source.STALE_SECONDS", 600)
        with running(values) as client:
            push(gt1, quiet(8, channels=2) * [20, 1])
            client.once_processed(16_000)
            wait_for(lambda: client.json("/api/v1/events"))
            yield client


def test_the_api_is_as_the_manual_describes_it(daemon):
    def section(route):
        return MANUAL.split(f"### `{route}`")[1].split("###")[0]

    def listed(route):
        return set(re.findall(r"\w+", " ".join(re.findall(r"^\| (`.*?) \|", section(route), re.M))))

    def example(route):
        return json.loads(section(route).split("```")[1].removeprefix("json"))

    assert set(re.findall(r"^\| `(/api/.*?)`", MANUAL, re.M)) == {*API, *WRITES}
    bounds = {
        f"{name}_{end}" for name in ("nu", "kappa", "gamma", "diffusion") for end in ("low", "high")
    }
    assert listed("/api/v1/estimates") | bounds == daemon.estimates()[0].keys()
    assert listed("/api/v1/detail") == {field.name for field in fields(Detail)}
    assert listed("/api/v1/history") == daemon.json(f"/api/v1/history?{MODE}&start=0").keys()
    assert listed("/api/v1/alarms") == daemon.json("/api/v1/alarms")[0].keys()
    assert listed("/api/v1/journal") == {"kind", *Kind}
    (shown,), (real,) = example("/api/v1/sources"), daemon.json("/api/v1/sources")
    assert shown.keys() == real.keys()
    assert real["modes"][0] == shown["modes"][0] | {
        "channel": AWKWARD,
        "amplitude_limit_pascals": 5,
    }
    assert real["channels"][0].keys() == shown["channels"][0].keys()
    assert (real["up"], real["samples"]) == (True, 16_000)
    assert daemon.json("/api/v1/advice").keys() == {*Status, *Doubt}


def test_history_and_detail_of_one_mode(daemon):
    past = daemon.json(f"/api/v1/history?{MODE}")
    assert past["time"][-1] == pytest.approx(time.time(), abs=120)
    assert past["nu"][-1] >= daemon.estimates()[0]["nu"] - 1e-4
    detail = daemon.json(f"/api/v1/detail?{MODE}")
    assert np.diff(detail["edges"]) @ detail["density"] == pytest.approx(1, abs=0.02)
    assert np.shape(detail["joint_counts"]) == (len(detail["density"]),) * 2
    for route in ("history", "detail"):
        assert daemon.fetch(f"/api/v1/{route}?source=gt1")[0] == 400
        assert daemon.fetch(f"/api/v1/{route}?{MODE}x")[0] == 404


def test_the_engine_is_told_from_a_channel_of_that_name(daemon):
    (engine,) = daemon.json("/api/v1/engine")
    assert engine.keys() > daemon.estimates()[0].keys()
    assert (engine["source"], engine["channel"]) == ("gt1", "engine")
    assert "over_limit" in engine["alarms"]
    whole, can = (
        daemon.json(f"/api/v1/history?source=gt1&mode=low{channel}")
        for channel in ("", "&channel=engine")
    )
    assert whole["peak_rms"][-1] >= 0.9999 * engine["peak_rms"]
    assert can["peak_rms"][-1] < 5 < whole["peak_rms"][-1]
    assert daemon.json("/api/v1/rules")[engine["regime_rule"]].endswith(".")


def test_the_spectrum_reaches_the_nyquist_frequency(daemon):
    answer = daemon.json(f"/api/v1/spectrum?{SENSOR}")
    frequencies_hz, spectrum = answer["frequencies_hz"], answer["spectrum"]
    assert frequencies_hz[-1] == pytest.approx(1000, rel=0.01)
    assert frequencies_hz[np.argmax(spectrum)] == pytest.approx(150, abs=5)
    fall = daemon.json(f"/api/v1/waterfall?{SENSOR}")
    assert np.shape(fall["decibels"]) == (len(fall["time"]), len(fall["frequencies_hz"]))


def test_an_alarm_leads_to_its_event(daemon, folder):
    alarms, (event,) = daemon.json("/api/v1/alarms"), daemon.json("/api/v1/events")
    assert {each["channel"] for each in alarms} == {AWKWARD, None}
    assert {"channel": AWKWARD, "mode": "low", "alarm": "over_limit"} in event["crossings"]
    name = urlencode({"name": event["name"]})
    assert daemon.fetch(f"/api/v1/events/file?{name}")[2] == (folder / event["name"]).read_bytes()
    assert "over_limit" in daemon.json(f"/api/v1/events/estimates?{name}&{MODE}")[0]["alarms"]


@pytest.mark.parametrize(
    ("request_", "status", "hint"),
    [
        ("spectrum?source=gt1", 400, "channel"),
        ("spectrum?source=gt1&channel=", 404, "sources"),
        ("waterfall?source=gt2&channel=engine", 404, "sources"),
        (f"history?{MODE}&span=week", 400, "long"),
        (f"history?{MODE}&start=yesterday", 400, "Unix seconds"),
        (f"history?{MODE}&start=20&end=10", 400, "after end"),
        ("trends?source=gt1&mode=low&points=0", 400, "1 to 5000"),
        ("trends?source=gt1&mode=lo", 404, "sources"),
        ("alarms?end=nan", 400, "Unix seconds"),
        ("alarms?source=gt2", 404, "sources"),
        ("events/report?name=notes.txt", 404, "events"),
        ("events/file", 400, "name"),
        ("events/file?name=notes.txt", 404, "events"),
        ("events/file?name=./notes.txt%00", 404, "events"),
        ("events/estimates?name=notes.txt&mode=low", 404, "events"),
    ],
)
def test_a_wrong_request_is_told_what_to_mend(daemon, folder, request_, status, hint):
    (folder / "notes.txt").touch()
    answer = daemon.fetch(f"/api/v1/{request_}")
    assert answer[0] == status
    assert hint in json.loads(answer[2])["error"]
