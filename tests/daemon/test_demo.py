"""The demo, as a newcomer meets it."""

import signal
import subprocess
from dataclasses import replace

from monitor.config import Address
from monitor.daemon import demo
from monitor.pipeline.pipeline import Pipeline
from monitor.pipeline.plan import Mode, Plan
from monitor.simulation.oscillator import Simulator
from tests.daemon.rig import NU
from tests.support.daemon import COMMAND, Client, wait_for


def test_it_prints_its_address_publishes_and_ends_cleanly_on_ctrl_c(tmp_path):
    command = [*COMMAND, "demo", "--listen", "127.0.0.1:0"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    with subprocess.Popen(command, cwd=tmp_path, **pipes) as process:
        try:
            client = Client(process.stdout.readline().removeprefix("Live page:").strip())
            wait_for(lambda: client.metric(NU, channel=demo.DRIFTING_CAN, mode="low"))
            process.send_signal(signal.SIGINT)
            table, log = process.communicate(timeout=30)
        finally:
            process.kill()
    assert (process.returncode, log) == (0, "")
    assert all(can in table for can in demo.CANS)
    assert list(tmp_path.iterdir()) == []


def test_one_can_passes_onset_within_a_minute_and_comes_back():
    config = demo.demo_config("tcp://127.0.0.1:1", Address("127.0.0.1", 0))
    can = demo.CANS.index(demo.DRIFTING_CAN)
    mode = replace(demo.LOW_MODE, nu=lambda times: demo.low_mode_nu(times)[:, [can]])
    engine = Simulator([mode], demo.RATE_HZ, noise_rms=demo.NOISE_PASCALS, seed=1)
    low = Mode("low", config.modes[0].band, ("can",))
    plan = Plan(demo.RATE_HZ, ("can",), (low,), config.window_seconds, update_seconds=2)
    updates = Pipeline(plan).push(engine.read(90 * demo.RATE_HZ))
    regimes = {update.time_s: update.estimates[0].regime for update in updates}
    assert [regimes[time_s] for time_s in (12, 58, 90)] == ["stable", "unstable", "stable"]
