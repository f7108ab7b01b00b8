"""Fits that are slow, hang or fail."""

import threading
import time

import numpy as np
import pytest

from monitor.daemon import source as monitored
from monitor.daemon import task
from monitor.daemon.fitting import current
from monitor.daemon.log import SourceLog
from monitor.daemon.receiving import backlog
from monitor.daemon.receiving.backlog import Backlog
from monitor.pipeline.pipeline import Pipeline
from monitor.streams.events import Block, Gap
from tests.daemon.rig import NU, RATE_HZ, config, push, quiet, running, sender, settings, source
from tests.support.daemon import wait_for


@pytest.fixture
def gate(monkeypatch):
    """While it is clear, every fit of a one-channel source hangs."""
    gate, real_push = threading.Event(), Pipeline.push

    def gated_push(pipeline, samples, **options):
        if samples.shape[1] == 1:
            gate.wait()
        return real_push(pipeline, samples, **options)

    monkeypatch.setattr(Pipeline, "push", gated_push)
    gate.set()
    yield gate
    gate.set()


def test_behind_the_stream_samples_are_kept_and_stale_fits_skipped(gate, monkeypatch):
    monkeypatch.setattr(backlog, "LATE_SECONDS", 0.1)
    slow, other = source(), source("other", ["a", "b"])
    with running(settings(slow, other)) as daemon, sender(slow) as send:
        gate.clear()
        send(quiet(10))
        push(other, quiet(4, 2))
        assert daemon.once_processed(4 * RATE_HZ, "other")["a"]["status"] == "ok"
        wait_for(lambda: daemon.metric("afp_monitor_processing_lag_seconds", source="gt1") > 2.2)
        gate.set()
        assert daemon.once_processed(10 * RATE_HZ)["a"]["data_seconds"] > 9
        made = daemon.metric("afp_monitor_fits_total", source="gt1")
        skipped = daemon.metric("afp_monitor_fits_skipped_total", source="gt1")
        assert made + skipped == 10
        assert skipped >= 6
        wait_for(lambda: daemon.metric("afp_monitor_processing_lag_seconds") == 0)


def test_a_hung_fit_neither_blocks_a_scrape_nor_freezes_its_numbers(gate, monkeypatch):
    gt1 = source()
    with running(settings(gt1)) as daemon, sender(gt1) as send:
        send(quiet(5)[:8000])
        daemon.once_processed(8000)
        gate.clear()
        send(quiet(5)[8000:])
        wait_for(lambda: daemon.metric("afp_monitor_processing_lag_seconds"))
        assert daemon.metric(NU) < 0
        monkeypatch.setattr(monitored, "STALE_SECONDS", 0.2)
        wait_for(lambda: daemon.metric(NU) is None)
        gate.set()


def test_a_trickle_of_samples_does_not_keep_an_old_estimate_up(monkeypatch):
    gt1 = source()
    with running(settings(gt1, update_seconds=0.25)) as daemon, sender(gt1) as send:
        send(quiet(4))
        assert daemon.once_processed(8000)["a"]["status"] == "ok"
        monkeypatch.setattr(monitored, "STALE_SECONDS", 1000)
        monkeypatch.setattr(current, "STALE_SECONDS", 0)
        wait_for(lambda: send(quiet(4)[:1]) or daemon.estimates()[0]["status"] == "stale")
        assert (daemon.metric(NU), daemon.metric("afp_monitor_source_up")) == (None, 1)


def test_a_reload_gets_its_turn_while_fits_never_pause(monkeypatch):
    gt1, real_push = source(), Pipeline.push
    monkeypatch.setattr(backlog, "LATE_SECONDS", 1000)
    with running(settings(gt1)) as daemon:
        with monkeypatch.context() as patch:
            patch.setattr(Pipeline, "push", lambda *a, **k: time.sleep(0.1) or real_push(*a, **k))
            push(gt1, np.tile(quiet(10), (20, 1)))
            wait_for(lambda: daemon.metric("afp_monitor_samples_total"))
            daemon.daemon.apply(config(settings(gt1, update_seconds=100)))
            assert daemon.metric("afp_monitor_samples_total") < 200 * RATE_HZ
        daemon.once_processed(200 * RATE_HZ)


def test_a_failed_pipeline_starts_anew(monkeypatch, caplog):
    gt1 = source()
    with running(settings(gt1)) as daemon, sender(gt1) as send:
        send(quiet(4))
        daemon.once_processed(8000)
        with monkeypatch.context() as patch:
            patch.setattr(Pipeline, "push", lambda *_, **__: 1 / 0)
            send(quiet(0.1))
            assert daemon.once_processed(8200)["a"]["status"] == "warming_up"
        send(quiet(4))
        assert daemon.once_processed(16_200)["a"]["status"] == "ok"
        assert daemon.metric("afp_monitor_pipeline_failures_total") == 1
    assert "ZeroDivisionError" in caplog.text


def test_a_full_backlog_makes_a_pusher_wait_and_loses_nothing(gate, monkeypatch):
    monkeypatch.setattr(backlog, "CAPACITY_BYTES", 1)
    gt1, samples = source(), np.tile(quiet(10), (20, 1))
    with running(settings(gt1, update_seconds=50)) as daemon:
        gate.clear()
        producer = threading.Thread(target=push, args=(gt1, samples))
        producer.start()
        wait_for(lambda: daemon.metric("afp_monitor_processing_lag_seconds") > 0.3)
        assert daemon.daemon._sources["gt1"]._backlog.rows < len(samples) / 3
        gate.set()
        daemon.once_processed(len(samples))
        producer.join()
        assert daemon.metric("afp_monitor_samples_lost_total") == 0


@pytest.mark.parametrize("lossy", [False, True])
def test_a_crowded_backlog_hurries_only_if_the_sender_would_drop(lossy):
    queue, samples = Backlog(1000, lossy=lossy), np.zeros((backlog.CAPACITY_BYTES // 8, 1))
    queue.put(Block(samples, time.monotonic()))
    assert not queue.wait_for_room(0)
    work = queue.take(0)
    assert (work.hurried, len(work.item.samples)) == (
        (True, len(samples)) if lossy else (False, 1000)
    )


def test_the_backlog_keeps_order_and_time_stamps_as_it_joins_and_splits():
    queue, now, rows = Backlog(10, lossy=False), time.monotonic(), np.arange(37.0)[:, None]
    for item in (Block(rows[:3], now, 50.0), Block(rows[3:35], now, 50.3), Gap(5)):
        queue.put(item)
    queue.put(Block(rows[35:], now))
    *before, gap, after = (work.item for work in iter(lambda: queue.take(0), None))
    assert gap == Gap(5)
    assert len(before) > 1
    assert np.array_equal(np.concatenate([block.samples for block in (*before, after)]), rows)
    assert [block.time for block in before] == [50 + block.samples[0, 0] / 10 for block in before]


@pytest.mark.parametrize("may_hang", [False, True])
def test_a_stuck_thread_is_a_fault_unless_it_waits_on_a_disk(may_hang):
    release = threading.Event()
    stuck = task.Task("waits", release.wait, may_hang=may_hang)
    faults = [stuck.check() for _ in range(round(task.STUCK_SECONDS / task.CHECK_SECONDS) + 2)]
    release.set()
    assert stuck.join(30)
    assert faults[0] is None
    assert faults[-1] == (None if may_hang else "the thread that waits has been stuck for 60 s")


def test_a_flood_of_faults_makes_few_lines(caplog, monkeypatch):
    log, later = SourceLog("gt1"), time.monotonic() + 61
    for _ in range(100):
        log.warn("header", "bad")
    monkeypatch.setattr(time, "monotonic", lambda: later)
    log.warn("header", "bad")
    assert caplog.messages == [
        "source gt1: bad",
        "source gt1: bad (99 more since the last such line)",
    ]


def test_a_huge_jump_of_the_counter_does_not_hold_up_an_engine_with_a_long_window():
    gt1 = source(channels=["a", "b"], sample_rate_hz=51_200)
    noise = np.random.default_rng(0).standard_normal((51_200, 2))
    with running(settings(gt1, window_seconds=3600)) as daemon, sender(gt1) as send:
        send(noise)
        send.skip(10**12)
        send(noise)
        daemon.once_processed(2 * len(noise))
        assert daemon.metric("afp_monitor_samples_lost_total") == 10**12
        assert daemon.metric("afp_monitor_pipeline_failures_total") == 0
