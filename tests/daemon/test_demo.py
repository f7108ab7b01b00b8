"""The demo, as a newcomer meets it."""

import os
import signal
import subprocess
from dataclasses import replace

import numpy as np

from monitor.cli.demo import learn_baseline
from monitor.config import Address
from monitor.daemon.demo_engine import (
    CANS,
    RATE_HZ,
    DemoEngine,
    demo_config,
    healthy_pressure,
    true_nu,
)
from monitor.pipeline.pipeline import Pipeline
from tests.support.daemon import Client, patched, wait_for

WITHOUT_NUMBA = patched("import sys; sys.modules['numba'] = None")


def test_it_prints_its_address_publishes_and_ends_cleanly_on_ctrl_c(tmp_path):
    command = [*WITHOUT_NUMBA, "demo", "--port", "0"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    with subprocess.Popen(
        command, cwd=tmp_path, env=os.environ | {"TMPDIR": str(tmp_path)}, **pipes
    ) as process:
        try:
            client = Client(process.stdout.readline().removeprefix("Live page:").strip())
            wait_for(lambda: client.metric("thermoacoustic_engine_growth_rate_per_second"))
            assert client.metric("afp_monitor_operating_point") > 0
            (source,) = client.json("/api/v1/sources")
            assert all(source[key] for key in ("baseline", "can_acknowledge", "can_record"))
            process.send_signal(signal.SIGINT)
            table, log = process.communicate(timeout=30)
        finally:
            process.kill()
    assert (process.returncode, log) == (0, "")
    assert all(can in table for can in CANS)
    assert list(tmp_path.iterdir()) == []


def test_the_engine_is_warned_of_while_it_is_quiet_then_rings_and_loses_a_sensor(tmp_path):
    config = demo_config("tcp://127.0.0.1:1", Address("127.0.0.1", 0), tmp_path, None)
    plan = replace(config.plan(config.sources[0]), update_seconds=4)
    plan = replace(plan, baseline=learn_baseline(healthy_pressure(seed=2), plan))
    updates = Pipeline(plan).push(DemoEngine(seed=1).read(132 * RATE_HZ))
    at = {update.time_s: update for update in updates}
    rumble, low, high = at[8].engine
    assert (rumble.status, low.status, high.status) == ("no_peak", "ok", "ok")
    assert "tone_removed" in high.warnings
    assert true_nu(np.array(44)) < 0
    story = [at[time_s].engine[1].alarms for time_s in (12, 44, 60, 132)]
    assert story == [(), ("eroding",), ("eroding", "unstable", "high"), ()]
    assert [can for can, faults in at[132].sensor_faults.items() if faults] == ["can9"]
    assert not any("model_rejected" in each.engine[1].warnings for each in updates)
    assert at[60].engine[1].order == len(CANS) // 2
    assert {onset.mode for update in updates for onset in update.onsets} == {"low"}
