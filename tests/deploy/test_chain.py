"""The whole chain, on the shipped files: ramp, daemon, Prometheus, Alertmanager, webhook.

It is one test because the ramp takes real time, which the rules count in.
"""

import re
import signal
from contextlib import ExitStack
from string import Template

import numpy as np

from monitor.simulation.oscillator import Oscillator, Simulator
from tests.deploy.alertmanager import alertmanager
from tests.deploy.files import RULE_FILES, dashboard, read
from tests.support.daemon import Daemon, free_endpoint, wait_for
from tests.support.feeding import RATE_HZ, feeding, pull_source
from tests.support.prometheus import Prometheus

WARNING, CRITICAL = "ThermoacousticMarginEroding", "ThermoacousticUnstable"
VARIABLES = {"source": "gt1", "channel": "can01", "mode": "low", "__rate_interval": "10s"}


def growth_rates(times):
    """The first can goes through onset, and the second stays well damped."""
    return np.hstack([np.minimum(-12 + 0.1 * times, 6), np.full_like(times, -25)])


def test_a_ramp_warns_before_it_turns_critical_and_shows_on_every_panel(tmp_path):
    endpoint = free_endpoint()
    settings = {
        "sources": [pull_source(endpoint, ["can01", "can02"])],
        "modes": [{"name": "low", "band_hz": [120, 180], "amplitude_limit_pascals": 100}],
    }
    with ExitStack() as stack:
        daemon = stack.enter_context(Daemon(tmp_path, settings))
        address, notifications = stack.enter_context(alertmanager(tmp_path))
        plant, centre = start_fleet(stack, tmp_path, daemon.address, address)
        engine = Simulator([Oscillator(nu=growth_rates)], RATE_HZ, channels=2, seed=4)
        stack.enter_context(feeding(endpoint, engine, speed=7))

        wait_for(lambda: (CRITICAL,) in on_combustor(notifications), seconds=120)
        # The warning came alone and first, and the critical alert then took its place.
        assert on_combustor(notifications) == [(WARNING,), (CRITICAL,)]
        assert notifications[-1]["groupLabels"] == {"site": "north", "source": "gt1"}
        assert plant.value(f'ALERTS{{alertname="{WARNING}", alertstate="firing"}}') == 1

        assert_every_query_has_data(dashboard("engine"), plant)
        assert_every_query_has_data(dashboard("mode"), plant)
        assert_every_query_has_data(dashboard("engine"), centre)

        # A dead daemon's ν leaves the centre too, while its modes are remembered for the latches.
        daemon.stop(signal.SIGKILL)
        wait_for(lambda: centre.value("up") == 0)
        wait_for(lambda: not centre.query("thermoacoustic_growth_rate_per_second"))
        wait_for(lambda: plant.query('ALERTS{alertname="AfpMonitorDown"}'))
        assert plant.value("count(mode:thermoacoustic_watched:present)") == 2


def start_fleet(stack, folder, daemon_address, alertmanager_address):
    """A plant's Prometheus on fleet.yml, with only its addresses changed, and the centre's."""
    for name in ("plant", "centre"):
        (folder / name).mkdir()
    receiving = ["--web.enable-remote-write-receiver"]
    centre = stack.enter_context(Prometheus(folder / "centre", [], flags=receiving))
    settings = read("prometheus/fleet.yml") | {"rule_files": list(map(str, RULE_FILES))}
    settings["scrape_configs"][0]["static_configs"] = [{"targets": [daemon_address]}]
    settings["alerting"]["alertmanagers"][0]["static_configs"] = [
        {"targets": [alertmanager_address]}
    ]
    settings["remote_write"][0]["url"] = f"{centre.url}/api/v1/write"
    return stack.enter_context(Prometheus(folder / "plant", [], settings=settings)), centre


def on_combustor(notifications):
    """The combustor's alerts in each notification that changed them. All must be on the ramp."""
    changes = []
    for notification in notifications:
        firing = [
            alert["labels"] for alert in notification["alerts"] if alert["status"] == "firing"
        ]
        alerts = [labels for labels in firing if labels["alertname"].startswith("Thermoacoustic")]
        assert all(labels["channel"] == "can01" for labels in alerts)
        names = tuple(labels["alertname"] for labels in alerts)
        if names and [names] != changes[-1:]:
            changes.append(names)
    return changes


def assert_every_query_has_data(board, prometheus):
    queries = [target["expr"] for panel in board["panels"] for target in panel["targets"]]
    for variable in board["templating"]["list"][1:]:
        series, label = re.fullmatch(r"label_values\((.*), (\w+)\)", variable["query"]).groups()
        queries.append(f'group by ({label}) ({series}) and on ({label}) {{{label}="${label}"}}')
    for query in queries:
        expression = Template(query).safe_substitute(VARIABLES)
        assert prometheus.query(expression), expression
