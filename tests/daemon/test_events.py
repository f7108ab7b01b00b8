"""Recording of the samples around a crossing."""

import errno
import json
import threading

import numpy as np

from monitor.daemon.writing import disk
from monitor.recordings import open_recording
from tests.daemon.rig import LOW, RATE_HZ, push, quiet, running, sender, settings, source
from tests.support.daemon import wait_for

LOUD_FROM = 12 * RATE_HZ


def recording_settings(gt1, folder, **events):
    mode = LOW | {"amplitude_limit_pascals": 5, "margin_per_second": 0}
    events = {"directory": folder, "seconds_before": 5, "seconds_after": 2} | events
    return settings(gt1, modes=[mode], events=events)


def turning_loud(seconds=20):
    samples = quiet(20).copy()
    samples[LOUD_FROM:] *= 30
    return samples[: seconds * RATE_HZ]


def test_an_event_holds_the_samples_around_the_crossing(tmp_path):
    gt1, samples = source("../GT 1"), turning_loud()
    with running(recording_settings(gt1, tmp_path)) as daemon, sender(gt1) as send:
        send(samples[:20_000])
        send.skip(300)
        send(samples[20_300:])
        wait_for(lambda: daemon.metric("afp_monitor_events_total"))
        daemon.once_processed(len(samples) - 300, "../GT 1")
    path = min(tmp_path.iterdir())
    with np.load(path) as archive:
        saved, facts = archive["samples"], json.loads(archive["metadata"].item())
    samples[20_000:20_300] = np.nan
    # The update that sees the step ends at 13 s.
    assert len(saved) >= 7 * RATE_HZ
    np.testing.assert_array_equal(saved, samples[8 * RATE_HZ :][: len(saved)])
    assert facts["source"] == "../GT 1"
    crossing = {"time_s": 5, "channel": "a", "mode": "low"}
    assert crossing | {"threshold": "amplitude", "alarm": "over_limit"} in facts["crossings"]
    assert [each["time_s"] for each in facts["estimates"]][:7] == [1, 2, 3, 4, 5, 6, 7]
    recording = open_recording(path)
    assert (recording.sample_rate_hz, tuple(recording.channels)) == (RATE_HZ, ("a",))


def test_a_stream_that_ends_at_the_crossing_still_leaves_its_event(tmp_path):
    gt1 = source()
    with running(recording_settings(gt1, tmp_path, seconds_after=60)) as daemon:
        push(gt1, turning_loud(14))
        daemon.once_processed(14 * RATE_HZ)
    (path,) = tmp_path.iterdir()
    with np.load(path) as archive:
        assert len(archive["samples"]) == 6 * RATE_HZ


def test_a_slow_and_full_disk_does_not_stall_the_stream(tmp_path, monkeypatch, caplog):
    release = threading.Event()

    def full_disk(_event):
        release.wait(60)
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(disk, "write_event", full_disk)
    gt1 = source()
    with running(recording_settings(gt1, tmp_path)) as daemon:
        push(gt1, turning_loud())
        daemon.once_processed(20 * RATE_HZ)
        release.set()
        wait_for(lambda: daemon.metric("afp_monitor_event_write_failures_total"))
    assert "cannot record an event: [Errno 28] No space left on device" in caplog.text
