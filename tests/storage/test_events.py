"""Event files and their quota."""

import json
import subprocess

import numpy as np
import pytest

from monitor.config import EventSettings
from monitor.errors import InputError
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
    path = write_event(event(tmp_path, [(0, quiet(5)), (10_500, quiet(4))], 18_500))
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
