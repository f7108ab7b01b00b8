"""NumPy, MATLAB and HDF5 files."""

import struct
import zlib

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from monitor.recordings import open_recording
from monitor.recordings.formats.matlab_elements import long_arrays
from tests.recordings.reading import facts, gaps, noise, refusal, samples

VALUES = noise(3000)
P1, P2 = VALUES.T
TIMES = np.arange(3000) / 8000


def save_hdf5(path, variables):
    with h5py.File(path, "w") as file:
        for name, value in variables.items():
            file[name] = value


def save_mat73(path, variables):
    """As MATLAB lays it out: a text header, arrays transposed, text as 16-bit numbers."""

    def store(file, name, value):
        if isinstance(value, list):
            cells = [store(file, f"#refs#/{name}{n}", text).ref for n, text in enumerate(value)]
            data, kind = np.array([cells], dtype=h5py.ref_dtype), "cell"
        elif isinstance(value, str):
            data, kind = np.array([[ord(letter) for letter in value]], np.uint16), "char"
        else:
            data, kind = np.atleast_2d(value), "double"
        dataset = file.create_dataset(name, data=data.T)
        dataset.attrs["MATLAB_class"] = np.bytes_(kind)
        return dataset

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            store(file, name, value)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def save_mat7(path, variables):
    cells = {k: np.array(v, dtype=object) for k, v in variables.items() if isinstance(v, list)}
    savemat(path, variables | cells, do_compression=True)


WRITERS = {
    "plain.npz": lambda path, variables: np.savez(path, **variables),
    "compressed.npz": lambda path, variables: np.savez_compressed(path, **variables),
    "v7.mat": save_mat7,
    "v73.mat": save_mat73,
    "run.h5": save_hdf5,
}


@pytest.fixture(params=WRITERS)
def stored(request, tmp_path):
    def save(**variables):
        WRITERS[request.param](tmp_path / request.param, variables)
        return tmp_path / request.param

    return save


@pytest.mark.parametrize(
    "variables",
    [
        {"data": VALUES, "fs": 8000},
        {"data": VALUES.T, "Fs": 8000.0},
        {"data": np.ascontiguousarray(VALUES.T), "dt": 1 / 8000},
        {"data": np.column_stack([TIMES, VALUES])},
        {"data": VALUES, "t": TIMES, "gains": np.array([1.0, 2.0])},
        {"data": VALUES, "time_ms": TIMES[:, None] * 1000},
        {"p2": P1[None, :], "p10": P2[:, None], "x": TIMES},
    ],
    ids=range(7),
)
def test_every_arrangement_gives_the_same_channels(stored, variables):
    recording = open_recording(stored(**variables))
    assert recording.sample_rate_hz == 8000
    np.testing.assert_array_equal(samples(recording), VALUES)


def test_names_and_units_come_from_variables(stored):
    path = stored(data=VALUES, t=TIMES, channel_names=["inlet", "can 2"], unit="mbar")
    assert facts(open_recording(path)) == (8000, ("inlet", "can 2"), ("mbar", "mbar"))


def test_a_jump_in_a_time_variable_is_a_gap(stored):
    path = stored(p=P1, t=TIMES + 0.01 * (TIMES >= 0.25), fs=8000)
    assert gaps(open_recording(path)) == {2000: 80}


def test_a_rate_that_the_times_contradict_is_refused(stored):
    path = stored(p=P1, t=TIMES, fs=16000)
    assert "says 16000 Hz, but its times give 8000 Hz: give --rate" in refusal(path)
    assert open_recording(path, rate_hz=8000).sample_rate_hz == 8000


def test_series_that_do_not_belong_together_are_listed(stored):
    path = stored(cold=P1[:1000], hot=VALUES, fs=8000)
    message = refusal(path)
    assert "--channel" in message
    assert "1: 'cold' (1,000 samples at 8000 Hz), 2: 'hot/ch1' (3,000 samples" in message
    np.testing.assert_array_equal(samples(open_recording(path, channels=["hot"])), VALUES)


def test_a_file_with_no_series_says_what_it_holds(stored):
    message = refusal(stored(image=np.zeros((4, 5, 6)), fs=8000))
    assert "holds no time series" in message
    assert "image (4 × 5 × 6 float64), fs" in message


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("dtype", ["<f4", ">f8", "<i2"])
@pytest.mark.parametrize("axes", [(0, 1), (1, 0)])
def test_npy_of_many_blocks_in_any_layout(tmp_path, order, dtype, axes):
    values = (noise(200_000, 3) * 100).astype(dtype)
    np.save(tmp_path / "run.npy", np.asarray(values.transpose(axes), order=order))
    recording = open_recording(tmp_path / "run.npy", rate_hz=1000, channels=["3", "1"])
    np.testing.assert_array_equal(samples(recording), values[:, [2, 0]])


def test_a_table_with_named_fields_and_dates(tmp_path):
    dates = np.datetime64("2024-03-01T12:00") + np.arange(3000) * np.timedelta64(125, "us")
    np.save(tmp_path / "run.npy", np.rec.fromarrays([P1, dates, P2], names="a,when,b"))
    recording = open_recording(tmp_path / "run.npy")
    assert facts(recording) == (8000, ("a", "b"), ("", ""))
    np.testing.assert_array_equal(samples(recording), VALUES)


def test_nothing_is_unpickled(tmp_path):
    class Marker:
        def __reduce__(self):
            return (tmp_path / "unpickled").touch, ()

    np.save(tmp_path / "objects.npy", np.array([Marker()]))
    np.savez(tmp_path / "mixed.npz", p=P1, fs=8000, notes=np.array([Marker()]))
    assert "pickled" in refusal(tmp_path / "objects.npy")
    assert open_recording(tmp_path / "mixed.npz").channels == ("p",)
    assert not (tmp_path / "unpickled").exists()


def test_a_matlab_structure_as_simulink_saves_it(tmp_path):
    savemat(tmp_path / "run.mat", {"out": {"time": TIMES, "signals": {"values": VALUES}}})
    recording = open_recording(tmp_path / "run.mat")
    assert recording.sample_rate_hz == 8000
    np.testing.assert_array_equal(samples(recording), VALUES)


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize(("dtype", "axes"), [("f8", (0, 1)), ("i2", (1, 0))])
def test_a_long_matlab_array_is_read_in_pieces(tmp_path, compressed, dtype, axes):
    values = (noise(150_001) * 100).astype(dtype)
    variables = {"note": "run 4", "p": values.transpose(axes), "fs": 8000, "spectrum": values * 1j}
    savemat(tmp_path / "run.mat", variables, do_compression=compressed)
    assert [variable.path for variable in long_arrays(tmp_path / "run.mat")] == ["p"]
    recording = open_recording(tmp_path / "run.mat")
    assert facts(recording) == (8000, ("ch1", "ch2"), ("", ""))
    np.testing.assert_array_equal(samples(recording), values)


def test_a_damaged_matlab_file_is_refused_before_scipy_can_crash_on_it(tmp_path, saved):
    savemat(tmp_path / "run.mat", {"run": {"p": P1}})
    data = bytearray((tmp_path / "run.mat").read_bytes())
    assert "cut short" in refusal(saved(bytes(data[:-100]), "cut.mat"))
    data[-P1.nbytes - 8] = 200  # the type of the values
    assert "damaged near byte" in refusal(saved(bytes(data), "damaged.mat"))


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("value", [{"p": P1}, np.array(["a"], object), ""], ids=range(3))
def test_matlab_dimensions_that_would_fill_the_memory_are_refused(
    tmp_path, saved, value, compressed
):
    savemat(tmp_path / "run.mat", {"run": value})
    data = bytearray((tmp_path / "run.mat").read_bytes())
    struct.pack_into("<i", data, 160, 2**30)
    if compressed:
        packed = zlib.compress(data[128:])
        data[128:] = struct.pack("<II", 15, len(packed)) + packed
    assert "damaged near byte" in refusal(saved(bytes(data), "damaged.mat"))


def test_hdf5_attributes_and_groups(tmp_path):
    with h5py.File(tmp_path / "run.h5", "w") as file:
        file.attrs["SampleRate"] = 8000
        file.create_dataset("cold/p", data=P1, compression="gzip").attrs["units"] = "Pa"
        file.create_dataset("hot/p", data=P2).attrs.update(units=np.bytes_("kPa"), fs=4000)
    assert "2: 'hot/p' (3,000 samples at 4000 Hz)" in refusal(tmp_path / "run.h5")
    for group, expected in {
        "cold": (8000, ("cold/p",), ("Pa",)),
        "/hot/p": (4000, ("hot/p",), ("kPa",)),
    }.items():
        assert facts(open_recording(tmp_path / "run.h5", channels=[group])) == expected
