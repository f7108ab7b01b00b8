"""The public Python interface."""

import subprocess
import sys

import numpy as np
import pytest

import monitor
from monitor.pipeline.plan import Method
from tests.analysis.conftest import RATE
from tests.support.commands import afp_monitor

BANDS = [(120, 180)]


def test_every_public_name_exists_and_no_other():
    assert all(getattr(monitor, name).__doc__ for name in monitor.__all__)
    assert not hasattr(monitor, "Pipeline")


def test_the_command_line_starts_without_numpy():
    code = "import sys, monitor.cli; sys.exit(bool({'numpy', 'rich', 'zmq'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_an_array_gives_what_its_file_gives(saved, cans):
    records = afp_monitor("identify", saved(cans), "--json").json()
    assert [each.nu for each in monitor.identify(cans, RATE)] == [each["nu"] for each in records]


@pytest.mark.parametrize("method", list(Method))
def test_every_method_finds_a_stable_mode_stable(cans, method):
    (estimate,) = monitor.identify(cans[:, 0], RATE, BANDS, method=method.value)
    assert -25 < estimate.nu < 0


def test_lists_integers_and_masks_are_samples(cans):
    counts = np.round(1000 * cans[:, 1]).astype(np.int16)
    (whole,) = monitor.identify(counts, RATE, BANDS)
    assert monitor.identify(counts.tolist(), RATE, BANDS) == [whole]
    (half,) = monitor.identify(np.ma.array(counts, mask=np.arange(40000) < 20000), RATE, BANDS)
    assert half.data_seconds == pytest.approx(whole.data_seconds / 2, abs=1)


def test_track_gives_an_estimate_for_each_update(cans):
    timed = list(monitor.track(cans[:, 1], RATE, BANDS, window_seconds=10, update_seconds=5))
    assert [time_s for time_s, _ in timed] == [5, 10, 15, 20]
    assert timed[-1][1].regime == "unstable"


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda cans: monitor.identify(cans.T, RATE), "samples, channels"),
        (lambda cans: monitor.identify([], RATE), "samples, channels"),
        (lambda cans: monitor.identify(cans * 1j, RATE), "real numbers"),
        (lambda cans: monitor.identify(cans, 0), "sample rate"),
        (lambda cans: monitor.identify(cans, RATE, (120, 180)), "list of pairs"),
        (lambda cans: monitor.track(cans, RATE, []), "needs a band"),
        (lambda cans: monitor.simulate(seconds=-1, sample_rate_hz=RATE), "duration"),
        (
            lambda cans: monitor.identify(np.broadcast_to(0.0, (10**9, 99)), RATE, BANDS),
            "the limit is 8 GB",
        ),
    ],
)
def test_a_mistake_raises_at_once(cans, call, words):
    with pytest.raises(monitor.InputError, match=words):
        call(cans)
