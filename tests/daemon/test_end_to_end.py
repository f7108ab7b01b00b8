"""From a real socket, through the daemon's own process, to a real Prometheus."""

import math
import subprocess

import numpy as np
import pytest

from monitor.simulation.oscillator import Oscillator, Simulator
from tests.daemon.rig import NU, RATE_HZ, sender, settings, source
from tests.support.daemon import COMMAND, Daemon, free_endpoint, patched, wait_for
from tests.support.needs import program, shared
from tests.support.prometheus import Prometheus


def test_prometheus_gets_the_papers_case_and_loses_it_when_samples_stop(tmp_path):
    gt1, seconds = source(channels=["paper", "stable"]), 200
    values = settings(gt1, window_seconds=seconds, update_seconds=20)
    hasty = patched("from monitor.daemon.fitting import current as c; c.STALE_SECONDS = 3")
    with (
        Daemon(tmp_path, values, command=hasty) as daemon,
        Prometheus(tmp_path, [daemon.address]) as prometheus,
    ):
        mode = Oscillator(nu=lambda times: np.array([6.0, -10.0]) + 0 * times)
        samples = Simulator([mode], RATE_HZ, channels=2, seed=3).read((seconds + 5) * RATE_HZ)
        wait_for(lambda: prometheus.value("up"))
        with sender(gt1) as send:
            send(samples)
        wait_for(lambda: prometheus.value("afp_monitor_samples_total") == len(samples))

        def last(name, channel):
            return prometheus.value(f'last_over_time({name}{{channel="{channel}"}}[1m])')

        # The Cramér-Rao bounds at 30 s are 0.51 and 1.04 1/s.
        assert last(NU, "paper") == pytest.approx(6, abs=4 * 0.51 * math.sqrt(30 / seconds))
        assert last(NU, "stable") == pytest.approx(-10, abs=4 * 1.04 * math.sqrt(30 / seconds))
        assert last("thermoacoustic_saturation_coefficient", "paper") == pytest.approx(2, rel=0.1)
        gamma = 4 * (2 * math.pi * 150) ** 2 * 5
        assert last("thermoacoustic_noise_intensity", "paper") == pytest.approx(gamma, rel=0.1)
        lint = [program("promtool"), "check", "metrics"]
        subprocess.run(lint, input=daemon.get("/metrics"), text=True, check=True)

        wait_for(lambda: prometheus.value("afp_monitor_source_up") == 0)
        assert prometheus.query(NU) == []
        assert prometheus.value('sum(thermoacoustic_estimate_status{status="stale"})') == 2
        assert prometheus.value("min(thermoacoustic_estimate_age_seconds)") >= 3
        assert daemon.json("/api/v1/detail?source=gt1&channel=paper&mode=low") is None

        # The first samples to come back must not bring the old estimate back with them.
        with sender(gt1) as send:
            send(samples[:200])
        assert daemon.once_processed(len(samples) + 200)["paper"]["status"] == "stale"
        assert daemon.metric("afp_monitor_source_up") == 1


def test_real_recordings_replayed_into_the_daemon(tmp_path):
    records = {
        "pressure_downsampled": (6000, [240, 300], 231_312, ["--rate", "6000"]),
        "p1": (10_000, [101, 161], 30_000, ["--channel", "2"]),
        "p23": (10_000, [91, 151], 30_000, ["--channel", "2"]),
    }
    files = {name: shared(f"recordings/combustor/{name}.txt") for name in records}
    sources = {
        name: {
            "name": name,
            "connect": free_endpoint(),
            "sample_rate_hz": rate_hz,
            "channels": [name],
        }
        for name, (rate_hz, *_) in records.items()
    }
    modes = [{"name": name, "band_hz": records[name][1], "channels": [name]} for name in records]
    found = {}
    with Daemon(tmp_path, settings(*sources.values(), modes=modes)) as daemon:
        for name, (*_, rows, flags) in records.items():
            replay = ["replay", files[name], "--bind", sources[name]["connect"], "--speed", "50"]
            with subprocess.Popen([*COMMAND, *replay, *flags]) as process:
                try:
                    found |= daemon.once_processed(rows, name)
                finally:
                    process.terminate()
    ramp = found["pressure_downsampled"]
    assert (ramp["status"], ramp["regime"]) == ("ok", "stable")
    assert ramp["frequency_hz"] == pytest.approx(270, abs=5)
    assert -50 < ramp["nu"] < -15
    assert (found["p1"]["regime"], found["p23"]["regime"]) == ("stable", "unstable")
