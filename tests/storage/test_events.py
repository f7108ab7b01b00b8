"""Event files and their quota."""

import json
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from monitor.config import EventSettings
from monitor.errors import InputError
from monitor.recordings import open_recording
from monitor.storage.catalogue import find_event, list_events, read_estimates, read_event
from monitor.storage.events import Event, write_event
from tests.daemon.rig import config, quiet, settings, source
from tests.support.daemon import COMMAND


def event(folder, blocks, rows, quota_megabytes=1):
    events = EventSettings(directory=folder, quota_megabytes=quota_megabytes)
    return Event(events, config(settings(source())).sources[0], 0.0, rows, blocks, [], [])


def test_blocks_are_cut_to_the_event_and_gaps_are_nan(tmp_path):
    blocks = [(first, np.arange(first, first + 3.0)[:, None]) for first in (-5, -2, 3, 7, 12)]
    with np.load(write_event(event(tmp_path, blocks, 9))) as archive:
        expected = [0, np.nan, np.nan, 3, 4, 5, np.nan, 7, 8]
        np.testing.assert_array_equal(archive["samples"][:, 0], expected)


def test_identify_reads_an_event_with_no_more_flags(tmp_path):
    path = write_event(
        event(tmp_path, [(0, quiet(9)[:10_000]), (10_500, quiet(9)[10_000:])], 18_500)
    )
    command = [*COMMAND, "identify", path, "--band", "120:180", "--json"]
    (estimate,) = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert (estimate["channel"], estimate["regime"]) == ("a", "stable")


def test_the_quota_deletes_the_oldest_events_and_nothing_else(tmp_path):
    own, oldest = tmp_path / "notes.npz", tmp_path / "event-20200101T000000.000000Z-gt1.npz"
    for path in (own, oldest):
        path.write_bytes(bytes(400_000))
    written = [write_event(event(tmp_path, [(0, quiet(5))], 45_000)) for _ in range(3)]
    assert set(tmp_path.iterdir()) == {own, *written[1:]}
    with pytest.raises(InputError, match="quota_megabytes"):
        write_event(event(tmp_path, [], 200_000))
    assert len(list(tmp_path.iterdir())) == 3


def test_recording_goes_on_when_the_disk_is_smaller_than_the_quota(tmp_path, monkeypatch):
    def usage(_folder):
        used = sum(path.stat().st_size for path in tmp_path.iterdir())
        return SimpleNamespace(free=disk_bytes - used)

    monkeypatch.setattr(shutil, "disk_usage", usage)
    disk_bytes = 900_000
    written = [write_event(event(tmp_path, [], 45_000, quota_megabytes=5)) for _ in range(5)]
    assert set(tmp_path.iterdir()) == set(written[-2:])
    # Others have filled the disk, so deleting the old events would gain nothing.
    disk_bytes = 100_000
    write_event(event(tmp_path, [], 45_000, quota_megabytes=5))
    assert all(path.exists() for path in written[-2:])


def test_a_version_1_event_still_opens(tmp_path):
    # The first release recorded it, as a mode at 150 Hz grew thirty times louder.
    path = tmp_path / "event-20261221T100117.948233Z-gt1.npz"
    shutil.copy(Path(__file__).with_name("event-v1.npz"), path)
    (entry,) = list_events(tmp_path)
    assert (entry.name, entry.crossings) == (path.name, (("can01", "low", "over_limit"),))
    first, *_, last = read_estimates(find_event(tmp_path, entry.name), "can01", "low")
    assert last["time"] == entry.time
    assert last["recent_rms"] > 10 * first["recent_rms"]
    assert read_estimates(path, None, "low") == []
    recording = open_recording(path)
    assert (recording.sample_rate_hz, tuple(recording.channels)) == (500, ("can01",))
    assert np.vstack(list(recording.blocks())).shape == (2000, 1)


def test_a_version_2_event_still_opens():
    # The second release recorded it, as one of two cans grew thirty times louder for a moment.
    stored = read_event(path := Path(__file__).with_name("event-v2.npz"))
    assert (stored.version, stored.settings, str(stored.unit)) == (2, None, "Pa rms")
    assert [(each["channel"], each["alarm"]) for each in stored.crossings] == [
        ("can01", "over_limit"),
        (None, "over_limit"),
    ]
    assert stored.operating_point[0]["values"] == {"load_mw": 40}
    assert max(each["peak_rms"] for each in read_estimates(path, None, "low")) > 5
    assert np.vstack(list(open_recording(path).blocks())).shape[1] == 2


def test_what_is_no_event_of_ours_is_named(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="is not an event"):
        read_event(Path(__file__).with_name("state-v2.npz"))
    monkeypatch.setattr("monitor.storage.events.VERSION", 99)
    with pytest.raises(InputError, match="newer version"):
        read_event(write_event(event(tmp_path, [], 10)))


def test_recordings_on_request_push_out_each_other_and_not_the_incidents(tmp_path):
    incident = write_event(event(tmp_path, [], 45_000))
    for _ in range(3):
        last = write_event(replace(event(tmp_path, [], 45_000), requests=[(0, "")]))
    assert set(tmp_path.iterdir()) == {incident, last}


def test_only_events_can_be_listed_and_fetched(tmp_path):
    folder, name = tmp_path / "events", "event-20200101T000000.000000Z-{}.npz".format
    folder.mkdir()
    for path in (tmp_path / name("outside"), folder / "notes.npz", folder / name("damaged")):
        path.write_text("text")
    (folder / name("link")).symlink_to(tmp_path / name("outside"))
    assert list_events(folder) == list_events(tmp_path / "absent") == []
    for wanted in ("notes.npz", name("link"), f"../{name('outside')}", str(tmp_path), "", "\0"):
        with pytest.raises(KeyError):
            find_event(folder, wanted)
