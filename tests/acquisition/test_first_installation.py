"""The commands of docs/first-installation.md, from a sound device to a raised alarm."""

import re
import shlex
import subprocess

import numpy as np
import pytest
import yaml

import monitor
from tests.acquisition.sound import RATE_HZ, SoundServer, running
from tests.support.commands import afp_monitor
from tests.support.daemon import COMMAND, Daemon, free_endpoint, wait_for
from tests.support.needs import ROOT

PAGE = (ROOT / "docs/first-installation.md").read_text("utf-8")
FULL_SCALE = 20


def pressure(nu, seconds, seed):
    mode = monitor.Oscillator(nu=nu)
    options = {"sample_rate_hz": RATE_HZ, "channels": 2, "noise_rms": 0.05, "seed": seed}
    return monitor.simulate(mode, seconds=seconds, **options) / FULL_SCALE


def test_the_road_leads_from_a_sound_device_to_an_alarm(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    endpoint = free_endpoint()
    ours = {"USB": "pulse", "48000": RATE_HZ, "300": 11, "tcp://127.0.0.1:5555": endpoint}
    ours |= {"45980": FULL_SCALE}
    lines = re.findall(r"(?m)^ *afp-monitor (.*?)(?: > .*)?$", PAGE)
    steps = [[str(ours.get(word, word)) for word in shlex.split(line)] for line in lines]
    listing, saving, commissioning, _, publishing, *_ = steps
    with SoundServer() as server:

        def acquire(step):
            options = {"env": server.environment, "capture_output": True, "text": True}
            return subprocess.run([*COMMAND, *step], check=True, timeout=120, **options).stdout

        with server.playing(pressure(-14, 60, seed=1)):
            assert "pulse" in acquire(listing)
            acquire(saving)
        assert "No alarm was raised" in afp_monitor(*commissioning).out
        settings = yaml.safe_load((tmp_path / "gt1.yaml").read_text("utf-8"))
        assert np.mean(settings["modes"][0]["band_hz"]) == pytest.approx(150, abs=5)
        settings["sources"][0]["connect"] = endpoint
        del settings["listen"]

        onset = pressure(lambda seconds: np.where(seconds < 8, -14, 10), 40, seed=2)
        with (
            Daemon(tmp_path, settings) as daemon,
            server.playing(onset),
            running([*COMMAND, *publishing], env=server.environment),
        ):
            wait_for(lambda: any("unstable" in each["alarms"] for each in daemon.estimates()))
    assert list((tmp_path / "events").glob("event-*.npz"))
