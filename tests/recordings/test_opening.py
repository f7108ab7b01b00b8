"""What holds for every format: choosing channels, refusals, and writing."""

import sys

import numpy as np
import pytest

from monitor.errors import InputError
from monitor.recordings import open_recording, write_recording
from tests.recordings.reading import facts, noise, refusal, samples

TABLE = "time,Inlet (Pa),1,can\n" + "".join(f"0.00{n},1.5,2.5,3.5\n" for n in range(5))


@pytest.mark.parametrize(
    ("wanted", "first_row"),
    [
        ([], [1.5, 2.5, 3.5]),
        (["can", "Inlet"], [3.5, 1.5]),
        (["3", "can"], [3.5]),
        (["1"], [2.5]),  # a name goes before a position
        (["inlet (pa)"], [1.5]),
    ],
)
def test_channels_by_name_or_position(saved, wanted, first_row):
    assert samples(open_recording(saved(TABLE), channels=wanted))[0].tolist() == first_row


@pytest.mark.parametrize(
    ("wanted", "hint"), [("cann", "(did you mean 'can'?)"), ("4", ""), ("0", "")]
)
def test_an_unknown_channel_lists_the_known(saved, wanted, hint):
    message = refusal(saved(TABLE), channels=[wanted])
    assert f"has no channel {wanted!r}" in message
    assert hint in message
    assert "1: 'Inlet', 2: '1', 3: 'can'" in message


@pytest.mark.parametrize("rate", [0, -1, float("nan"), float("inf")])
def test_a_bad_rate(saved, rate):
    with pytest.raises(InputError, match="--rate must be a positive number"):
        open_recording(saved(TABLE), rate_hz=rate)


@pytest.mark.parametrize(("rate", "is_doubted"), [(25.6, True), (0.0001, True), (25600, False)])
def test_a_rate_that_looks_like_kilohertz_or_a_step(saved, caplog, rate, is_doubted):
    assert open_recording(saved("1\n-1\n" * 50), rate_hz=rate).sample_rate_hz == rate
    assert ("25.6 kHz as 25600" in caplog.text) == is_doubted


@pytest.mark.parametrize("slow", ["load", "3"])
def test_a_column_is_set_aside_on_the_rows_of_the_rest(saved, slow):
    rows = (f"{n},{n / 1000},{p},{-p}\n" for n, (p,) in enumerate(noise(99, 1)) if n != 50)
    recording = open_recording(saved("load [MW],time,a,b\n" + "".join(rows)), slow=slow)
    assert (facts(recording), recording.slow.channels) == ((1000, ("a", "b"), ("", "")), ("load",))
    np.testing.assert_array_equal(samples(recording.slow)[49:52, 0], [49, np.nan, 51])


def test_a_slow_series_spans_the_signals(tmp_path):
    np.savez(tmp_path / "run.npz", p=noise(4000, 1), load=np.arange(8.0), fs=1000)
    recording = open_recording(tmp_path / "run.npz", slow="load")
    assert (recording.channels, recording.slow.sample_rate_hz) == (("p",), 2)
    assert samples(recording.slow)[:, 0].tolist() == list(range(8))
    assert "no channel left" in refusal(tmp_path / "run.npz", slow="p")


def test_what_is_no_file(tmp_path):
    assert refusal(tmp_path / "absent.wav") == "No such file or directory"
    assert "not a file" in refusal(tmp_path)


@pytest.mark.parametrize("suffix", ["wav", "tdms", "mat", "h5", "npy", "npz", "uff", "lvm"])
def test_a_file_that_is_not_what_its_name_says(saved, suffix):
    assert "cannot be read as" in refusal(saved("an error page\n" * 20, f"run.{suffix}"))


@pytest.mark.parametrize(
    ("suffix", "reader", "library", "package"),
    [
        ("tdms", "tdms", "nptdms", "npTDMS"),
        ("h5", "hdf5", "h5py", "h5py"),
        ("uff", "uff", "pyuff", "pyuff"),
        ("parquet", "parquet", "pyarrow", "pyarrow"),
    ],
)
def test_a_missing_library_gives_its_command(saved, monkeypatch, suffix, reader, library, package):
    monkeypatch.delitem(sys.modules, f"monitor.recordings.formats.{reader}", raising=False)
    monkeypatch.setitem(sys.modules, library, None)
    assert f"pip install {package}" in refusal(saved("...", f"run.{suffix}"))


@pytest.mark.parametrize(
    ("suffix", "names", "units", "dtype"),
    [
        ("npz", ("düse, 1", "02"), ("Pa", "Pa"), float),
        ("csv", ("düse, 1", "02"), ("Pa", "Pa"), float),
        ("wav", ("ch1", "ch2"), ("", ""), np.float32),
    ],
)
def test_what_is_written_reads_back(tmp_path, suffix, names, units, dtype):
    values = noise(1000) * np.pi * 1e3
    values[100:200] = np.nan
    path = tmp_path / f"run.{suffix}"
    write_recording(path, np.split(values, [0, 1, 640]), 25600, ["düse, 1", "02"], unit="Pa")
    recording = open_recording(path.rename(tmp_path / "no suffix"))
    assert facts(recording) == (25600, names, units)
    for _ in range(2):
        np.testing.assert_array_equal(samples(recording), values.astype(dtype))


def test_npz_is_plain_numpy_with_its_metadata(tmp_path):
    write_recording(tmp_path / "event.npz", [noise(9, 1)], 1e4 / 3, ["p"], metadata='{"nu": 6}')
    with np.load(tmp_path / "event.npz") as file:
        assert (file["metadata"], file["sample_rate_hz"]) == ('{"nu": 6}', 1e4 / 3)
        np.testing.assert_array_equal(file["samples"], noise(9, 1))
        np.savez(tmp_path / "newer.npz", **{**file, "afp_monitor_version": 2})
    assert open_recording(tmp_path / "event.npz").channels == ("p",)
    assert "newer afp-monitor" in refusal(tmp_path / "newer.npz")


def test_an_npz_of_known_length_needs_no_second_copy(tmp_path, monkeypatch):
    monkeypatch.delattr("tempfile.TemporaryFile")
    write_recording(tmp_path / "event.npz", np.split(noise(), 3), 1000, ["a", "b"], rows=300)
    with pytest.raises(ValueError, match="301 rows"):
        write_recording(tmp_path / "event.npz", [noise()], 1000, ["a", "b"], rows=301)
    np.testing.assert_array_equal(samples(open_recording(tmp_path / "event.npz")), noise())


@pytest.mark.parametrize("suffix", ["npz", "csv", "wav"])
def test_a_failed_write_leaves_the_old_file(saved, suffix):
    def failing():
        yield noise(10, 1)
        raise KeyboardInterrupt

    path = saved("old", f"run.{suffix}")
    with pytest.raises(KeyboardInterrupt):
        write_recording(path, failing(), 1000, ["p"])
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("name", "rate", "channel", "message"),
    [
        ("a.xlsx", 1000, "p", "must end in"),
        ("a.wav", 999.5, "p", "whole"),
        ("a.csv", 1000, "=A1", "formula"),
    ],
)
def test_what_a_format_cannot_hold_is_refused(tmp_path, name, rate, channel, message):
    with pytest.raises(InputError, match=message):
        write_recording(tmp_path / name, [noise(10, 1)], rate, [channel])
