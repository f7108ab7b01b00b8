"""Other people's files, against the values that an independent reading gives."""

import numpy as np
import pytest
import pyuff
from nptdms import TdmsFile
from scipy.io import loadmat, wavfile

from monitor.recordings import open_recording
from tests.recordings.reading import facts, gaps, refusal, samples
from tests.support.needs import shared

COMBUSTOR = [f"combustor/p{n}" for n in (1, 5, 7, 9, 13, 15, 19, 21, 23, 25)]


@pytest.mark.parametrize("name", [*COMBUSTOR, "rijke/ramp-15", "rijke/steady-9", "rijke/steady-15"])
def test_recordings_with_absolute_times(name):
    path = shared(f"recordings/{name}.txt")
    recording = open_recording(path)
    assert (recording.sample_rate_hz, gaps(recording)) == (10_000, {})
    np.testing.assert_array_equal(samples(recording), np.loadtxt(path)[:, 1:])


def test_a_bare_column_needs_its_rate():
    path = shared("recordings/combustor/pressure_downsampled.txt")
    assert "give --rate" in refusal(path)
    np.testing.assert_array_equal(
        samples(open_recording(path, rate_hz=6000))[:, 0], np.loadtxt(path)
    )


@pytest.mark.parametrize(
    "name", ["44100Hz-le-1ch-4bytes", "48000Hz-2ch-64bit-float-le-wavex", "8000Hz-le-3ch-5S-24bit"]
)
@pytest.mark.filterwarnings("ignore::scipy.io.wavfile.WavFileWarning")
def test_wav(name):
    path = shared(f"formats/wav/test-{name}.wav")
    rate, data = wavfile.read(path)
    recording = open_recording(path)
    assert recording.sample_rate_hz == rate
    full_scale = 2**31 if data.dtype.kind == "i" else 1
    np.testing.assert_array_equal(samples(recording), data.reshape(len(data), -1) / full_scale)


@pytest.mark.parametrize(
    ("name", "rate"), [("big_endian", 1000), ("raw1", 50_000), ("raw_timestamps", 1000)]
)
def test_tdms(name, rate, caplog):
    path = shared(f"formats/tdms/{name}.tdms")
    channels = TdmsFile.read(path).groups()[0].channels()
    recording = open_recording(path)
    assert facts(recording)[:2] == (rate, tuple(channel.name for channel in channels))
    np.testing.assert_array_equal(samples(recording).T, [channel[:] for channel in channels])
    assert not caplog.text


@pytest.mark.parametrize(
    ("name", "rate", "unit"),
    [
        ("Sample_UFF58_ascii", 65536, "Pa"),
        ("binary8byte", 100, "g"),
        ("time-history-not-all-columns-filled", 20_000, "m/s²"),
    ],
)
def test_uff(name, rate, unit, caplog):
    path = shared(f"formats/uff/{name}.uff")
    recording = open_recording(path)
    assert (recording.sample_rate_hz, recording.units) == (rate, (unit,))
    np.testing.assert_array_equal(
        samples(recording)[:, 0], pyuff.UFF(str(path)).read_sets()["data"]
    )
    assert not caplog.text


@pytest.mark.parametrize(
    ("name", "rate", "header"), [("short", 25600, 23), ("long_single_header_multi_ch", 1024, 22)]
)
def test_lvm(name, rate, header):
    path = shared(f"formats/lvm/{name}.lvm")
    recording = open_recording(path)
    assert recording.sample_rate_hz == rate
    lines = path.read_text().replace(",", ".").splitlines()
    np.testing.assert_array_equal(samples(recording), np.loadtxt(lines[header:]))


@pytest.mark.parametrize(
    ("name", "channels"),
    [("testdouble_6.5.1", []), ("testhdf5_7.4", []), ("testmulti_7.4", ["theta"])],
)
def test_mat(name, channels):
    expected = loadmat(shared("formats/mat/testdouble_6.5.1_GLNX86.mat"))["testdouble"].T
    path = shared(f"formats/mat/{name}_GLNX86.mat")
    assert ("--channel" if channels else "--rate") in refusal(path)
    np.testing.assert_array_equal(
        samples(open_recording(path, rate_hz=1000, channels=channels)), expected
    )


def test_mat_structure_offers_its_one_real_vector():
    assert "1: 'doublefield' (3 samples)" in refusal(
        shared("formats/mat/teststruct_7.4_GLNX86.mat")
    )
