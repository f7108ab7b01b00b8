"""The real daemon between a real gateway and a real client, as the manual sets them up."""

import math
import re
import signal
import socket
import sys

import numpy as np
import pytest
import yaml

from monitor.modbus.records import ALARMS, NUMBERS, REGIMES, SENSOR_FAULTS, STATUSES, WARNINGS
from monitor.simulation.oscillator import Oscillator, Simulator
from monitor.streams.publisher import Publisher
from monitor.web.mode_metrics import MEASURED
from tests.modbus.plant import gateway, mbpoll, read_rows, words
from tests.support.commands import afp_monitor
from tests.support.daemon import Daemon, find_metric, free_endpoint, free_port, wait_for
from tests.support.feeding import RATE_HZ, pull_source
from tests.support.needs import ROOT

PAGE = (ROOT / "docs/modbus.md").read_text(encoding="utf-8")
SAFE_SECONDS = 40


class Rig:
    """The manual's example on free ports, with an engine whose second can goes unstable."""

    def __init__(self, folder):
        self.port, self.gateway_port, self.endpoint = free_port(), free_port(), free_endpoint()
        self.settings = yaml.safe_load(re.search(r"```yaml\n(.*?)```", PAGE, re.DOTALL)[1])
        self.settings["modbus"]["listen"] = f"127.0.0.1:{self.port}"
        self.settings["modes"][0]["amplitude_limit_pascals"] = 2
        (source,) = self.settings["sources"]
        source |= pull_source(self.endpoint, source["channels"]) | {"connect": None}
        source["operating_point"] |= {
            "gateway": f"127.0.0.1:{self.gateway_port}",
            "poll_seconds": 0.1,
            "max_age_seconds": 2,
        }
        self.daemon = Daemon(folder, self.settings)
        self._engine = Simulator([Oscillator(nu=self._growth_rates)], RATE_HZ, channels=2, seed=1)
        self._sent, self._maps = 0, {}

    @staticmethod
    def _growth_rates(times):
        return np.hstack([np.full_like(times, -20), np.where(times < SAFE_SECONDS, -20, 8)])

    def load(self, megawatts):
        return gateway(self.gateway_port, holding=[0] * 100 + words(">f", megawatts))

    def send(self, publisher, seconds):
        publisher.send(self._engine.read(seconds * RATE_HZ), {"fuel_split": 0.25})
        self._sent += seconds * RATE_HZ
        self.daemon.once_processed(self._sent)

    def map(self):
        rows = self._maps.setdefault(self.daemon.config.read_text(), {})
        if not rows:
            for row in afp_monitor("registers", self.daemon.config).csv():
                rows.setdefault((row["channel"], row["mode"]), []).append(row)
        return rows

    def read(self, quantity):
        rows = [row for row in self.map()["", ""] if row["quantity"] == quantity]
        return read_rows(self.port, rows)[quantity]

    def records(self, publisher=None):
        """Every estimate's registers, which must be what a scrape of the same moment says."""
        rows = {key: each for key, each in self.map().items() if key != ("", "")}

        def attempt():
            if publisher:
                self.send(publisher, 1)
            before = self._scraped(rows)
            read = {key: read_rows(self.port, each) for key, each in rows.items()}
            # On a slow machine, the source may go stale between the two.
            return repr(before) == repr(self._scraped(rows)) and (read, before)

        read, scraped = wait_for(attempt)
        for key in rows:
            assert read[key] == pytest.approx(scraped[key], rel=1e-5, nan_ok=True), key
        return read

    def _scraped(self, keys):
        scrape = self.daemon.get("/metrics")
        return {key: as_registers(scrape, *key) for key in keys}


def as_bits(flags):
    return sum(2**bit for bit, flag in enumerate(flags) if flag)


def as_registers(scrape, channel, mode):
    def metric(name, **labels):
        if channel == "engine":
            return find_metric(scrape, f"thermoacoustic_engine_{name}", mode=mode, **labels)
        return find_metric(scrape, f"thermoacoustic_{name}", channel=channel, mode=mode, **labels)

    numbers = {name: metric(MEASURED[name][0]) for name in NUMBERS}
    alarms = [metric("alarm", alarm=alarm) for alarm in ALARMS]
    evidence = [*numbers.values(), None, *alarms]
    return {name: math.nan if value is None else value for name, value in numbers.items()} | {
        "status": [metric("estimate_status", status=each) for each in STATUSES].index(1),
        "regime": [metric("regime", regime=each) for each in REGIMES].index(1),
        "alarms": as_bits(alarms),
        "valid": as_bits(value is not None for value in evidence),
        "warnings": as_bits(metric("warning", warning=each) for each in WARNINGS)
        | 2**15 * (numbers["nu"] is None and metric("regime", regime="unknown") == 1),
        "sensor_faults": as_bits(
            find_metric(scrape, "afp_monitor_sensor_fault", channel=channel, fault=each)
            for each in SENSOR_FAULTS
        ),
    }


def test_mbpoll_reads_what_a_scrape_says_through_an_onset_a_stop_a_reload_and_a_dead_source(
    tmp_path,
):
    rig = Rig(tmp_path)
    daemon, unstable = rig.daemon, 0b010

    def point(name):
        series = rf'^afp_monitor_operating_point{{.*name="{name}".*}} (\S+)'
        found = re.search(series, daemon.get("/metrics"), re.MULTILINE)
        return found and float(found[1])

    def is_running_and_stale():
        return tuple(
            daemon.metric(f"afp_monitor_{name}")
            for name in ("source_running", "operating_point_stale")
        )

    with daemon, Publisher(rig.endpoint, RATE_HZ, push=True, bind=False, speed=0) as publisher:
        assert is_running_and_stale() == (1, 1)
        first_beat = rig.read("heartbeat")
        with rig.load(41.5):
            wait_for(lambda: (point("load_mw"), is_running_and_stale()) == (41.5, (1, 0)))
            rig.send(publisher, SAFE_SECONDS - 10)
            healthy = rig.records(publisher)["can02", "low"]
            assert (healthy["nu_high"] < -5, healthy["alarms"]) == (True, 0)
            (arguments,) = re.findall(r"^mbpoll (.*) -p 5020 127.0.0.1$", PAGE, re.MULTILINE)
            assert re.search(r"\[220\]:\s+-\d", mbpoll(rig.port, *arguments.split()))
            wait_for(lambda: rig.send(publisher, 1) or point("fuel_split") == 0.25)
            rig.send(publisher, 40)
            read = rig.records(publisher)
            raised = [int(read[each, "low"]["alarms"]) & unstable for each in ("can02", "engine")]
            assert raised == [unstable, unstable]

        # The gateway returns with a stopped engine; when it drops, the engine counts as running.
        with rig.load(0):
            wait_for(lambda: is_running_and_stale() == (0, 0) and rig.read("running") == 0)
            rig.send(publisher, 2)
            assert rig.records(publisher)["can02", "low"]["alarms"] == 0b100
        wait_for(lambda: is_running_and_stale() == (1, 1))
        assert (point("load_mw"), rig.read("running")) == (None, 1)
        rig.send(publisher, 5)
        assert int(rig.records(publisher)["can02", "low"]["alarms"]) & unstable
        assert "does not answer" in daemon.log
        with gateway(rig.gateway_port, holding=[0] * 100 + words(">f", 41.5)[::-1]):
            wait_for(lambda: "check the value's word_order" in daemon.log, seconds=20)
            assert is_running_and_stale() == (1, 1)

        with socket.create_connection(("127.0.0.1", rig.port), timeout=30) as control_system:
            reload(rig, [*rig.settings["modes"], {"name": "high", "band_hz": [400, 460]}])
            control_system.sendall(bytes.fromhex("0001 0000 0006 01 04 0000 0001"))
            assert len(control_system.recv(100)) == 11
        assert "moves" not in daemon.log
        reload(rig, rig.settings["modes"][::-1])
        assert "gt1 low moves from address 200 to 1500" in daemon.log
        assert int(rig.records(publisher)["can02", "low"]["alarms"]) & unstable

        wait_for(lambda: rig.read("up") == 0)
        dead = rig.records()["can02", "low"]
        assert all(math.isnan(dead[name]) for name in NUMBERS)
        assert (dead["status"], dead["regime"], int(dead["valid"]) & 0xFF) == (0, 0, 0)
        assert rig.read("heartbeat") != first_beat
        assert daemon.stop() == 0
    assert "Traceback" not in daemon.log


def reload(rig, modes):
    reloads = rig.daemon.log.count("reloaded")
    rig.settings["modes"] = modes
    rig.daemon.configure(rig.settings)
    rig.daemon.process.send_signal(signal.SIGHUP)
    wait_for(lambda: rig.daemon.log.count("reloaded") > reloads)


def test_check_names_a_port_in_use_a_missing_library_and_an_open_door(tmp_path, monkeypatch):
    rig = Rig(tmp_path)

    def check(listen):
        rig.daemon.configure(rig.settings | {"modbus": {"listen": listen}})
        return afp_monitor("check", rig.daemon.config, *["--no-ports"] * ("127" not in listen))

    assert "no authentication" in check("0.0.0.0:5020").err
    with socket.create_server(("127.0.0.1", 0)) as holder:
        refusal = check(f"127.0.0.1:{holder.getsockname()[1]}").refusal()
    assert re.search(r"modbus\.listen: .*port is in use", refusal)
    monkeypatch.setitem(sys.modules, "pymodbus", None)
    assert "pip install pymodbus" in check(f"127.0.0.1:{rig.port}").refusal()
