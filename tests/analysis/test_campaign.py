"""Many files: on one core, on several, and on a real Dask cluster that loses a worker."""

import contextlib
import json
import subprocess
import sys
from concurrent.futures.process import BrokenProcessPool

import numpy as np
from distributed import Client

from monitor.analysis import workers
from tests.analysis.conftest import RATE
from tests.support.commands import afp_monitor
from tests.support.daemon import COMMAND, free_port, wait_for

FLAGS = ("--band", "120:180", "--json")


def test_a_bad_file_is_reported_and_the_rest_finish_alike_on_one_core_or_two(saved, cans, tmp_path):
    (tmp_path / "bad.wav").write_text("RIFF")
    times = np.arange(8000) / RATE + (np.arange(8000) > 4000)
    np.savetxt(tmp_path / "gap.csv", np.c_[times, cans[:8000, 0]], delimiter=",", header="time,p")
    paths = [saved(cans), tmp_path / "bad.wav", tmp_path / "absent.wav", tmp_path / "gap.csv"]
    alone, together = (afp_monitor("identify", *paths, *FLAGS, "--jobs", jobs) for jobs in (1, 2))
    assert alone.status == 2
    assert [each["channel"] for each in json.loads(alone.out)] == ["quiet", "loud", "p"]
    assert [name in alone.err for name in ("bad.wav", "absent.wav", "jumps once")] == [True] * 3
    assert together == alone


def test_a_fault_of_ours_in_one_file_is_exit_status_1(saved, cans, monkeypatch):
    monkeypatch.setattr("monitor.analysis.campaign.identify_recording", lambda *_: 1 / 0)
    outcome = afp_monitor("identify", saved(cans), *FLAGS)
    assert outcome.status == 1
    assert "rig.npz: ZeroDivisionError" in outcome.err


def test_a_process_that_dies_fails_only_its_own_item():
    first, dead, last = workers.run_on_cores(eval, ["1", "__import__('os')._exit(9)", "3"], 2)
    assert (first, last) == (1, 3)
    assert isinstance(dead, BrokenProcessPool)


def test_an_absent_scheduler_gets_one_message(saved, cans, monkeypatch):
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 0.2)
    outcome = afp_monitor("identify", saved(cans), "--scheduler", f"tcp://127.0.0.1:{free_port()}")
    assert "cannot reach a Dask scheduler" in outcome.refusal()


@contextlib.contextmanager
def running(*command, **options):
    with subprocess.Popen(list(map(str, command)), **options) as process:
        try:
            yield process
        finally:
            process.kill()


def test_a_cluster_that_loses_a_worker_gives_the_local_results(saved, cans, tmp_path, monkeypatch):
    names = [saved(cans[2000 * step :][:8000], f"p{step}.npz").name for step in range(6)]
    port, stalled = free_port(), tmp_path / "stalled"
    address = f"tcp://127.0.0.1:{port}"
    dask = (sys.executable, "-m", "dask")
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    worker = (*dask, "worker", address, *local, "--no-nanny", "--nthreads", 1)
    worker += ("--local-directory", tmp_path)
    # This worker never finishes its first file, so that its death is surely midway.
    stall = (
        "import pathlib, time, monitor.analysis.campaign as campaign\n"
        "campaign.identify_recording = "
        f"lambda *_: (pathlib.Path({str(stalled)!r}).touch(), time.sleep(600))"
    )
    with (
        running(*dask, "scheduler", "--port", port, *local),
        running(*worker),
        running(*worker, "--preload", stall) as doomed,
        Client(address, timeout=90, set_as_default=False) as client,
    ):
        client.wait_for_workers(2, timeout=90)
        monkeypatch.chdir(tmp_path)
        command = (*COMMAND, "identify", *names, *FLAGS, "--scheduler", address)
        with running(*command, stdout=subprocess.PIPE) as remote:
            wait_for(stalled.exists, 90)
            doomed.kill()
            out, _ = remote.communicate(timeout=120)
    assert remote.returncode == 0
    assert json.loads(out) == afp_monitor("identify", *names, *FLAGS).json()
