"""Windows that outlive the process, and windows that are too old to."""

import signal
import time

import pytest

from monitor.daemon.fitting.tracker import Tracker
from monitor.daemon.receiving.backlog import Work
from monitor.daemon.writing import disk
from monitor.snapshot import Counters
from monitor.streams.events import Block
from tests.daemon.rig import config, push, quiet, running, settings, source
from tests.support.daemon import Daemon, patched, wait_for


def test_after_kill_9_the_first_update_has_a_full_window(tmp_path):
    gt1, saved = source(), tmp_path / "state" / "gt1.npz"
    values = settings(gt1, state_dir=str(saved.parent), window_seconds=30)
    eager = patched("from monitor.daemon.writing import disk; disk.SAVE_SECONDS = 0.2")
    with Daemon(tmp_path, values, command=eager) as daemon:
        push(gt1, quiet(40)[:70_000])
        before = daemon.once_processed(70_000)["a"]
        checked = config(values)
        file = disk.StateFile(saved.parent, checked, checked.sources[0])
        wait_for(lambda: (state := file.read()) and len(state.windows[0].envelope) > 7000)
        daemon.stop(signal.SIGKILL)
    with running(values) as restarted:
        assert restarted.estimates()[0]["nu"] is None
        push(gt1, quiet(40)[70_000:72_000])
        after = restarted.once_processed(2000)["a"]
    assert after["data_seconds"] > 28
    assert before["nu_low"] < after["nu"] < before["nu_high"]


def test_a_shutdown_saves(tmp_path, monkeypatch):
    assert disk.SAVE_SECONDS <= 10
    monkeypatch.setattr(disk, "SAVE_SECONDS", 1000)
    gt1 = source()
    values = settings(gt1, state_dir=tmp_path)
    for seconds, least_in_window in ((8, 7), (1, 8)):
        with running(values) as daemon:
            push(gt1, quiet(seconds))
            assert daemon.once_processed(2000 * seconds)["a"]["data_seconds"] > least_in_window


def test_a_failed_save_is_counted_and_the_stream_goes_on(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(disk, "SAVE_SECONDS", 0.1)
    gt1 = source()
    with running(settings(gt1, state_dir=tmp_path / "state")) as daemon:
        (tmp_path / "state" / "gt1.npz").mkdir()
        push(gt1, quiet(3))
        wait_for(lambda: daemon.metric("afp_monitor_state_write_failures_total"))
        assert daemon.once_processed(6000)["a"]["status"] == "ok"
    assert "cannot save the state" in caplog.text


@pytest.mark.parametrize(("silence_seconds", "status"), [(20, "ok"), (100, "warming_up")])
def test_windows_outlast_a_short_silence_but_not_a_long_one(silence_seconds, status):
    checked, now = config(settings(source())), time.monotonic()
    tracker = Tracker(checked, checked.sources[0], Counters())
    tracker.process(Work(Block(quiet(9)[:16_000], now - silence_seconds)))
    tracker.process(Work(Block(quiet(9)[16_000:], now)))
    assert tracker.current.update.estimates[0].status == status
