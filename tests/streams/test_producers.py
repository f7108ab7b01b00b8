"""Producers that we did not write, and those of the manual, into the real daemon."""

import json
import re
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
import yaml
import zmq

from monitor.streams.assembly import Assembler
from monitor.streams.events import Reason
from tests.streams.producers import MODES, SIGNAL, bound, manual, source, source_settings
from tests.support.daemon import Daemon, free_port, wait_for
from tests.support.needs import ROOT, program

SINKS = [
    (kind, key, pass_tags, channels)
    for kind, key in (("pub", ""), ("pub", "gt1"), ("push", ""))
    for pass_tags in (False, True)
    for channels in (1, 2)
]


@contextmanager
def running(*command):
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            yield process
        finally:
            process.kill()


def assert_the_signal_is_measured(daemon, count):
    """Each channel has its own frequency and amplitude, so a misread byte would show."""

    def measured():
        estimates = daemon.estimates()
        return len(estimates) == count and all(one["nu"] for one in estimates) and estimates

    for estimate in wait_for(measured):
        column = "ab".index(estimate["channel"])
        assert estimate["frequency_hz"] == pytest.approx((145, 155)[column], abs=2)
        assert estimate["rms"] == pytest.approx(SIGNAL[:, column].std(), rel=0.25)
    assert not daemon.metric("afp_monitor_messages_rejected_total")
    assert daemon.metric("afp_monitor_stream_restarts_total") == 0


def test_gnu_radio(tmp_path):
    # GNU Radio's modules belong to the Python that its own scripts name.
    python = Path(program("grcc")).read_text().splitlines()[0].removeprefix("#!").split()
    np.save(tmp_path / "signal.npy", SIGNAL)
    script = Path(__file__).with_name("flowgraphs.py")
    with running(*python, script, tmp_path / "signal.npy", json.dumps(SINKS)) as radio:
        endpoints = json.loads(radio.stdout.readline())
        sources = [
            source_settings(
                name=f"{kind} {key} {pass_tags} {channels}",
                connect=endpoint,
                socket="sub" if kind == "pub" else "pull",
                format="gnuradio" if pass_tags else "raw",
                topic=key if key and pass_tags else None,
                channels=["a", "b"][:channels],
            )
            for (kind, key, pass_tags, channels), endpoint in zip(SINKS, endpoints, strict=True)
        ]
        with Daemon(tmp_path, {"sources": sources, "modes": MODES, "update_seconds": 8}) as daemon:
            assert_the_signal_is_measured(daemon, 18)
            assert daemon.metric("afp_monitor_samples_lost_total") == 0


def test_pyzmqs_numpy_recipe_with_calibrated_big_endian_counts(tmp_path, make_socket):
    socket = make_socket(zmq.PUSH)
    channels = [{"name": "a", "pascals_per_unit": 0.001}, {"name": "b", "pascals_per_unit": 0.01}]
    pull = source_settings(connect=bound(socket), socket="pull", channels=channels)
    with Daemon(tmp_path, {"sources": [pull], "modes": MODES}) as daemon:
        for array in np.split((SIGNAL * [1000, 100]).astype(">i2"), 10):
            socket.send_json({"dtype": str(array.dtype), "shape": array.shape}, zmq.SNDMORE)
            socket.send(array, copy=False)
        wait_for(lambda: daemon.metric("afp_monitor_samples_total") == len(SIGNAL))
        assert_the_signal_is_measured(daemon, 2)


def test_the_manuals_producer_feeds_the_minimal_configuration(tmp_path):
    port = str(free_port())
    code = manual("python")[0].replace("5555", port)
    settings = yaml.safe_load((ROOT / "config/minimal.yaml").read_text().replace("5555", port))
    assert len(code.splitlines()) == 10
    with running(sys.executable, "-c", code), Daemon(tmp_path, settings) as daemon:
        wait_for(lambda: daemon.metric("afp_monitor_samples_total") >= 3000)
        assert daemon.metric("afp_monitor_samples_lost_total") == 0


@pytest.mark.parametrize("example", [0, 1])
def test_the_manuals_bytes(example):
    header, samples = manual("text")[example].splitlines()
    frames = [memoryview(header.encode()), memoryview(bytes.fromhex(samples))]
    [block] = Assembler(source()).take(frames, 0.0)
    assert block.samples.tolist() == [[1, -2], [0.5, 4]]


def test_the_manual_lists_every_reason():
    page = (ROOT / "docs/sources.md").read_text(encoding="utf-8")
    table = page.split("| `reason` |")[1].split("\n\n")[0]
    assert re.findall(r"(?m)^\| `(\w+)`", table) == list(Reason)
