"""A dashboard or a client written for the first release finds its routes, keys and metrics."""

import numpy as np
import pytest
from prometheus_client.parser import text_string_to_metric_families

import monitor
from monitor.streams.publisher import Publisher
from tests.promises.released import INTERFACE
from tests.support.daemon import Daemon, free_endpoint, wait_for

RATE_HZ = 2000
SECONDS = 200


@pytest.fixture(scope="module")
def answers(tmp_path_factory):
    """Every route's answer while the daemon holds a bistable mode, which has every metric."""
    mode = monitor.Oscillator(nu=-4, kappa=-7, mu=0.6)
    samples = monitor.simulate(mode, seconds=SECONDS, sample_rate_hz=RATE_HZ, channels=2, seed=1)
    endpoint = free_endpoint()
    source = {"name": "gt1", "bind": endpoint, "socket": "pull", "sample_rate_hz": RATE_HZ}
    limits = {"amplitude_limit_pascals": 500, "amplitude_floor_pascals": 0.01}
    settings = {
        "sources": [source | {"channels": ["can01", "can02"]}],
        "modes": [{"name": "low", "band_hz": [120, 180], "model": "quintic"} | limits],
        "window_seconds": SECONDS,
        "update_seconds": SECONDS / 4,
    }
    with (
        Daemon(tmp_path_factory.mktemp("promises"), settings) as daemon,
        Publisher(endpoint, RATE_HZ, push=True, bind=False, speed=0) as publisher,
    ):
        for block in np.split(samples, SECONDS):
            publisher.send(block)
        wait_for(lambda: daemon.metric("afp_monitor_samples_total") == len(samples))
        plain = ("/", "/-/healthy", "/-/ready", "/metrics")
        routes = ("/api/v1/estimates", "/api/v1/advice", *INTERFACE["routes"])
        return {path: daemon.get(path) for path in plain} | {
            path: daemon.json(path) for path in routes
        }


def test_every_metric_keeps_its_name_its_type_and_exactly_its_labels(answers):
    today = {
        (sample.name, family.type, *sorted(sample.labels))
        for family in text_string_to_metric_families(answers["/metrics"])
        for sample in family.samples
        if sample.name in INTERFACE["metrics"]
    }
    assert today == {(name, *rest) for name, rest in INTERFACE["metrics"].items()}


def test_the_estimates_are_still_one_record_for_each_channel_and_mode(answers):
    records = answers["/api/v1/estimates"]
    assert [each["channel"] for each in records] == ["can01", "can02"]
    assert all({"source", *INTERFACE["record"]} <= set(each) for each in records)


@pytest.mark.parametrize(("route", "keys"), INTERFACE["routes"].items())
def test_a_route_keeps_its_keys(answers, route, keys):
    answer = answers[route]
    assert set(keys) <= set(answer[0] if isinstance(answer, list) else answer)


def test_a_source_still_lists_each_channels_limits(answers):
    first, _ = answers["/api/v1/sources"][0]["modes"]
    assert (
        first.items()
        >= {
            "channel": "can01",
            "mode": "low",
            "band_hz": [120, 180],
            "margin_per_second": 5,
            "amplitude_limit_pascals": 500,
            "amplitude_floor_pascals": 0.01,
        }.items()
    )


def test_every_status_regime_and_warning_keeps_its_word(answers):
    words = INTERFACE["words"]
    assert {*words["status"], *words["warning"]} <= set(answers["/api/v1/advice"])
    for label in ("status", "regime"):
        assert all(f'{label}="{word}"' in answers["/metrics"] for word in words[label])
