"""State is restored whole, or set aside whole."""

import os
import shutil
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from monitor.pipeline.estimate import Alarm, Memory
from monitor.pipeline.pipeline import Pipeline
from monitor.storage import state as state_module
from monitor.storage.files import file_stem
from monitor.storage.state import State, StateFile
from tests.daemon.rig import LOW, config, push, quiet, running, settings, source


def state_file(folder, gt1=None, **changes):
    checked = config(settings(gt1 or source(), **changes))
    return StateFile(folder, checked, checked.sources[0])


def pipeline():
    checked = config(settings(source()))
    return Pipeline(checked.plan(checked.sources[0]))


@pytest.fixture(scope="module")
def windows():
    filled = pipeline()
    filled.absorb(quiet(5))
    return filled.save()


def assert_set_aside(file, caplog, fault):
    content = file.path.read_bytes()
    assert file.read() is None
    assert fault in caplog.messages[-1]
    assert not file.path.exists()
    assert Path(caplog.messages[-1].split("set aside as ")[1].split(";")[0]).read_bytes() == content


def test_what_is_written_is_read(tmp_path, windows):
    file = state_file(tmp_path)
    assert file.read() is None
    memories = [Memory("a", "low", (Alarm.ERODING,), {"kappa": [1.5, 2]}), Memory(None, "low")]
    file.write(State(windows, now := time.time(), memories))
    state = file.read()
    assert (state.time, state.memories) == (now, memories)
    np.testing.assert_array_equal(state.windows[0].envelope, windows[0].envelope)


def test_a_version_1_file_still_restores(tmp_path):
    # It holds 5 s of the simulator with ν = −12 and D = 5 at 150 Hz.
    shutil.copy(Path(__file__).with_name("state-v1.npz"), tmp_path / "gt1.npz")
    restored = pipeline()
    assert restored.restore(state_file(tmp_path, state_max_age_seconds=1e10).read().windows) == 1
    (estimate,) = restored.finish().estimates
    assert estimate.frequency_hz == pytest.approx(150, abs=1.5)
    assert estimate.nu == pytest.approx(-12, abs=11)
    assert estimate.diffusion == pytest.approx(5, rel=0.3)


def test_a_version_2_file_still_restores(tmp_path):
    # The second release saved it after 8 s of the same mode on two cans. One had just had a burst.
    shutil.copy(Path(__file__).with_name("state-v2.npz"), tmp_path / "gt1.npz")
    modes = [LOW | {"amplitude_limit_pascals": 5}]
    values = settings(source(channels=["a", "b"]), modes=modes, state_max_age_seconds=1e10)
    with running(values | {"state_dir": tmp_path}) as daemon:
        assert [each["alarms"] for each in daemon.estimates()] == [["over_limit"], []]
        push(values["sources"][0], quiet(9, 2)[16_000:])
        estimate = daemon.once_processed(2000)["b"]
    assert estimate["data_seconds"] > 7
    assert estimate["nu"] == pytest.approx(-12, abs=9)
    assert estimate["diffusion"] == pytest.approx(5, rel=0.3)
    assert not list(tmp_path.glob("*unused*"))


@pytest.mark.parametrize(("age_seconds", "fault"), [(301, "too old"), (-60, "in the future")])
def test_state_of_the_wrong_age(tmp_path, windows, caplog, age_seconds, fault):
    file = state_file(tmp_path)
    file.write(State(windows, time.time() - age_seconds))
    assert_set_aside(file, caplog, fault)


def test_state_of_a_newer_version(tmp_path, windows, caplog, monkeypatch):
    file = state_file(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(state_module, "VERSION", state_module.VERSION + 1)
        file.write(State(windows, time.time()))
    assert_set_aside(file, caplog, "newer version")


def test_state_of_other_settings(tmp_path, windows, caplog):
    for key, other in {
        "sample_rate_hz": state_file(tmp_path, source(sample_rate_hz=4000)),
        "channels": state_file(tmp_path, source(channels=[{"name": "a", "pascals_per_unit": 2}])),
        "modes": state_file(tmp_path, modes=[LOW | {"band_hz": [121, 181]}]),
        "window_seconds": state_file(tmp_path, window_seconds=20),
    }.items():
        state_file(tmp_path).write(State(windows, time.time()))
        assert_set_aside(other, caplog, f"other settings ({key})")
    assert len(list(tmp_path.iterdir())) == 4


def test_damaged_state(tmp_path, windows, caplog):
    file = state_file(tmp_path)
    file.write(State(windows, time.time()))
    whole = file.path.read_bytes()
    flipped = bytearray(whole)
    flipped[len(whole) // 2] ^= 1
    np.savez(file.path, header=np.array([{"version": 1}]))
    for content in (file.path.read_bytes(), b"", b"text", whole[:-100], flipped):
        file.path.write_bytes(content)
        assert_set_aside(file, caplog, "damaged")


def test_a_window_whose_name_is_not_text(tmp_path, windows, caplog):
    file = state_file(tmp_path)
    file.write(State([replace(windows[0], channel=["a"])], time.time()))
    assert_set_aside(file, caplog, "a name is not text")


def test_a_failed_write_leaves_the_last_state(tmp_path, windows, monkeypatch):
    def fail(_descriptor):
        raise OSError("no space")

    file = state_file(tmp_path)
    file.write(State(windows, now := time.time()))
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError, match="no space"):
        file.write(State([], now + 1))
    assert file.read().time == now
    assert list(tmp_path.iterdir()) == [file.path]


def test_any_name_gives_a_plain_file_name_of_its_own():
    names = ["gt1", "GT1", "../gt1", "..", "a/b", "a_b", "a\\b", "燃" * 100, "焼" * 100]
    stems = [file_stem(name) for name in names]
    assert stems[0] == "gt1"
    assert len({stem.lower() for stem in stems}) == len(names)
    assert all(stem.replace(".", "_", 1).isidentifier() and len(stem) < 60 for stem in stems)
