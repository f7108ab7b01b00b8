"""A dashboard, a rule file or a client of any release finds its routes, keys and metrics."""

import json
import re

import pytest
import yaml

from tests.deploy.files import rules
from tests.promises import observing
from tests.promises.released import FIRST, FOLDERS, INTERFACES, each_release, entries
from tests.support.needs import ROOT


@pytest.fixture(scope="module")
def answers(tmp_path_factory):
    routes = {route for interface in INTERFACES.values() for route in interface["routes"]}
    plain = "/", "/-/healthy", "/-/ready", "/metrics", "/api/v1/advice", "/api/v1/rules"
    return observing.answers(tmp_path_factory.mktemp("promises"), {*routes, *plain})


@each_release
def test_every_metric_keeps_its_name_its_type_and_exactly_its_labels(answers, interface):
    """The pinned scrape holds the metrics that this daemon has no cause to export."""
    scrapes = answers["/metrics"], (ROOT / "tests/web/scrape.txt").read_text()
    today = set().union(*map(observing.series, scrapes))
    released = interface["metrics"]
    assert {each for each in today if each[0] in released} == {
        (name, *rest) for name, rest in released.items()
    }


def test_the_estimates_are_still_one_record_for_each_channel_and_mode(answers):
    records = json.loads(answers["/api/v1/estimates"])
    assert [each["channel"] for each in records] == ["can01", "can02"]
    assert all({"source", *INTERFACES[FIRST]["record"]} <= set(each) for each in records)


@pytest.mark.parametrize(("route", "keys"), entries("routes"))
def test_a_route_keeps_its_keys(answers, route, keys):
    assert set(keys) <= set(observing.keys(answers[route]))


def test_a_source_still_lists_each_channels_limits(answers):
    first, _ = json.loads(answers["/api/v1/sources"])[0]["modes"]
    released = {
        "channel": "can01",
        "mode": "low",
        "band_hz": [120, 180],
        "margin_per_second": 5,
        "amplitude_limit_pascals": 0.5,
        "amplitude_floor_pascals": 0.01,
    }
    assert first.items() >= released.items()


@each_release
def test_every_status_regime_warning_and_alarm_keeps_its_word(answers, interface):
    words = interface["words"]
    assert {*words["status"], *words["warning"]} <= set(json.loads(answers["/api/v1/advice"]))
    for label in {"status", "regime", "alarm"} & set(words):
        assert all(f'{label}="{word}"' in answers["/metrics"] for word in words[label])


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_deployed_rules_read_only_promised_metrics_and_their_alerts_stay(folder):
    """tests/deploy/test_day.py runs these files against the daemon."""
    released = [
        rule
        for path in folder.glob("*.rules.yml")
        for group in yaml.safe_load(path.read_text())["groups"]
        for rule in group["rules"]
    ]
    expressions = " ".join(rule["expr"] for rule in released)
    read = set(re.findall(r"(?<![:\w])(?:thermoacoustic|afp_monitor)_\w+", expressions))
    assert {"afp_monitor_source_up"} < read <= set(INTERFACES[folder]["metrics"])

    def alerts(of):
        severities = {each["alert"]: each["labels"]["severity"] for each in of if "alert" in each}
        return {
            name: re.findall("critical|warning|info", text) for name, text in severities.items()
        }

    assert alerts(released).items() <= alerts(rules()).items()
