"""The command `baseline`, its file, and `--baseline`."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

import monitor
from monitor.analysis.health import cautions
from monitor.analysis.request import Request
from monitor.pipeline.baseline import StandingLine
from monitor.storage.baseline import LARGEST_BYTES
from tests.analysis.conftest import RATE
from tests.support.commands import afp_monitor

BAND = ("--band", "120:180")


@pytest.fixture(scope="module")
def learnt(healthy):
    return monitor.learn_baseline(healthy, RATE, [(120, 180)])


@pytest.fixture
def file(learnt, tmp_path):
    monitor.write_baseline(learnt, tmp_path / "baseline.json")
    return tmp_path / "baseline.json"


def test_the_command_learns_what_python_learns_and_says_it(saved, healthy, learnt, tmp_path):
    path, out = saved(healthy, channels=("ch1", "ch2")), tmp_path / "out"
    outcome = afp_monitor("baseline", path, *BAND, "-o", out)
    assert monitor.read_baseline(out) == learnt
    assert "Band 120:180 Hz" in outcome.out
    assert ("only 20 s" in outcome.err, "not healthy" in outcome.err) == (True, False)
    records = afp_monitor("identify", path, "--baseline", out, "--json").json()
    estimates = monitor.identify(healthy, RATE, [(120, 180)], baseline=learnt)
    assert [each["nu"] for each in records] == [each.nu for each in estimates]


def test_an_engine_in_a_limit_cycle_is_called_out(saved, cans, tmp_path):
    outcome = afp_monitor("baseline", saved(cans), *BAND, "-o", tmp_path / "out")
    assert "not healthy" in outcome.err or "would be a limit cycle" in outcome.err


def test_a_ring_whose_weak_mode_no_single_can_shows_is_called_out(saved, tmp_path, seed):
    ring = monitor.simulate(
        monitor.Ring(cans=12, nu=-2), seconds=30, sample_rate_hz=RATE, seed=seed
    )
    path = saved(ring, channels=list("abcdefghijkl"))
    outcome = afp_monitor("baseline", path, "--band", "215:290", "-o", tmp_path / "out")
    (warning,) = (line for line in outcome.err.splitlines() if "not healthy" in line)
    assert re.search(r" at 25[56]\.\d Hz", warning)


def test_a_mode_that_is_not_well_damped_is_named_with_its_frequency(saved, healthy, tmp_path):
    flags = (*BAND, "--margin", 9, "-o", tmp_path / "out")
    outcome = afp_monitor("baseline", saved(healthy), *flags)
    assert re.search(r"the mode at 1[45]\d\.\d Hz was not well damped", outcome.err)
    assert "Check that each mode's frequency" in outcome.out


def test_one_doubtful_sensor_and_a_line_on_the_mode_are_named(learnt):
    first, second = learnt.bands
    hz = second.mode.frequency_hz
    weak = replace(first, mode=replace(first.mode, nu=-1))
    covered = replace(second, lines=(StandingLine(hz, hz, hz, 0.01, is_steady=False),))
    baseline, request = replace(learnt, bands=(weak, covered)), Request((first.band,))
    text = " ".join(cautions(baseline, [], request))
    assert "learnt on ch1 is not well damped" in text
    assert "lies on the mode, on ch2" in text


def test_a_file_that_an_editor_has_saved_again_is_the_same(file, learnt):
    text = json.dumps(json.loads(file.read_text()), indent=4, sort_keys=True)
    file.write_text(text.replace(".0,", ","), "utf-16", newline="\r\n")
    assert monitor.read_baseline(file) == learnt


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda data: data[: len(data) // 2], "cut short"),
        (lambda data: data.replace(b'"rms":0.', b'"rms":9.', 1), "damaged"),
        (lambda data: data.replace(b'"sha256"', b'"sum"'), "damaged"),
        (lambda data: data.replace(b'"version":1', b'"version":2'), "newer afp-monitor"),
        (lambda data: b"[" * 100_000 + data, "damaged"),
        (lambda data: np.random.default_rng(0).bytes(999), "not a baseline"),
        (lambda data: b"", "not a baseline"),
        (lambda data: data + b" " * LARGEST_BYTES, "32 MB at most"),
    ],
)
def test_a_damaged_file_is_named(file, spoil, words):
    file.write_bytes(spoil(file.read_bytes()))
    with pytest.raises(monitor.InputError, match=rf"baseline\.json: .*{words}"):
        monitor.read_baseline(file)


def test_other_bands_or_channels_are_refused(saved, healthy, file):
    path = saved(healthy)
    assert (
        "no band" in afp_monitor("track", path, "--band", "130:170", "--baseline", file).refusal()
    )
    assert (
        "no channel" in afp_monitor("identify", path, "--channel", 1, "--baseline", file).refusal()
    )


def test_a_mistake_gets_one_message_and_no_recording_is_replaced(saved, healthy, tmp_path):
    path, other, out = saved(healthy), saved(healthy[:, 0], "one.npz"), tmp_path / "out"
    assert "not a baseline" in afp_monitor("baseline", path, *BAND, "-o", other).refusal()
    assert "made alike" in afp_monitor("baseline", path, other, *BAND, "-o", out).refusal()
    assert "needs a band" in afp_monitor("baseline", path, "-o", out).refusal()
    assert not out.exists()
