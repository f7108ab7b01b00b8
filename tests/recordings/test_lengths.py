"""Headers that understate the length, as a recorder that dies leaves them."""

import re
import struct
import zipfile

import h5py
import numpy as np
import openpyxl
import pytest
import soundfile
from scipy.io import savemat

from monitor.recordings import open_recording
from tests.recordings.reading import noise, refusal, samples
from tests.recordings.test_instruments import write_tdms, write_uff

VALUES = (noise(20_000) * 2000).round() / 2**15
TAGS = b"LIST" + struct.pack("<I", 12) + b"INFOINAM\0\0\0\0"


def assert_whole(path, caplog, values=VALUES, **options):
    np.testing.assert_allclose(samples(open_recording(path, **options)), values, atol=1e-11)
    assert re.search("its header says|understates", caplog.text)


@pytest.fixture
def sound(tmp_path):
    def encode(rows, container="WAV", subtype="PCM_16", endian=None):
        soundfile.write(tmp_path / "sound", VALUES[:rows], 8000, subtype, endian, container)
        return (tmp_path / "sound").read_bytes()

    return encode


@pytest.mark.parametrize("stated", [0, 6000])
@pytest.mark.parametrize(
    "form",
    [("WAV",), ("WAV", "PCM_24", "BIG"), ("WAVEX", "FLOAT"), ("RF64",), ("W64", "DOUBLE")],
    ids=str,
)
def test_a_sound_file_with_an_old_header(sound, saved, caplog, form, stated):
    start = len(sound(0, *form))
    assert_whole(saved(sound(stated, *form)[:start] + sound(None, *form)[start:]), caplog)
    assert f"says {stated:,} rows, but it holds 20,000" in caplog.text


@pytest.mark.parametrize("stated", [0, 6000])
def test_a_flac_with_an_old_header(sound, saved, caplog, stated):
    data = sound(None, "FLAC")
    assert_whole(saved(data[:22] + stated.to_bytes(4) + data[26:]), caplog)


def test_a_flac_cut_short_gives_its_whole_frames(sound, saved, caplog):
    found = samples(open_recording(saved(sound(None, "FLAC")[:-100])))
    np.testing.assert_array_equal(found, VALUES[: 4 * 4096])
    assert "cut short" in caplog.text


@pytest.mark.parametrize("tail", [TAGS, bytes(5000)], ids=["tags", "zeros"])
def test_what_follows_unlisted_samples_is_no_sample(sound, saved, caplog, tail):
    assert_whole(saved(sound(10)[:44] + sound(None)[44:] + tail), caplog)


@pytest.mark.parametrize(
    "tail",
    [TAGS, TAGS[:-5], b"rig4\1\0\0\0x\0", b"TAG" + b"x" * 125, bytes(5000), b"\n"],
    ids=range(6),
)
def test_what_follows_a_whole_wav_is_no_sample(sound, saved, caplog, tail):
    np.testing.assert_array_equal(samples(open_recording(saved(sound(None) + tail))), VALUES)
    assert not caplog.text


def test_joined_wavs_are_refused(sound, saved):
    assert "another recording" in refusal(saved(sound(100) + sound(200)))


@pytest.mark.parametrize("tail", [b"", TAGS], ids=["bare", "tagged"])
def test_a_wav_whose_length_wrapped_at_4_gib(sound, saved, caplog, tail):
    path = saved(sound(100))
    with path.open("r+b") as file:  # sparse, so it takes no room
        file.seek(44 + 2**32)
        file.write(sound(100)[44:] + tail)
    assert open_recording(path).rows == 2**30 + 100
    assert "says 100 rows" in caplog.text


@pytest.mark.parametrize("segment", [0, 1])
def test_a_tdms_segment_that_grew(tmp_path, caplog, segment):
    values = VALUES[:, 0].copy()
    pieces = np.split(values, [1000, 2000] if segment else [1000, 19_000])
    first, second = pieces[:2] if segment else pieces[::2]
    data = write_tdms(tmp_path / "run.tdms", [{"g/p": first}, {"g/p": second}]).read_bytes()
    at = len(data) if segment else data.rindex(b"TDSm")
    (tmp_path / "run.tdms").write_bytes(data[:at] + pieces[1 + segment].tobytes() + data[at:])
    assert_whole(tmp_path / "run.tdms", caplog, values[:, None])


@pytest.mark.parametrize("stated", ["0", "1", "6000"])
def test_an_npy_that_grew(tmp_path, saved, caplog, stated):
    np.save(tmp_path / "run.npy", VALUES)
    data = (tmp_path / "run.npy").read_bytes()
    assert_whole(saved(data.replace(b"20000", stated.rjust(5).encode(), 1)), caplog, rate_hz=1e3)


def test_an_npy_that_cannot_have_grown_is_refused(tmp_path, saved):
    np.save(tmp_path / "run.npy", VALUES.T.copy())
    data = (tmp_path / "run.npy").read_bytes().replace(b"20000", b" 6000", 1)
    assert "40,000 values in an array whose header says 2 × 6000" in refusal(saved(data))


def test_arrays_saved_one_after_another_are_warned_of(tmp_path, saved, caplog):
    np.save(tmp_path / "run.npy", VALUES)
    assert (
        open_recording(saved((tmp_path / "run.npy").read_bytes() * 2), rate_hz=1e3).rows == 20_000
    )
    assert "several arrays" in caplog.text


@pytest.mark.parametrize("rows", [20_000, 120_000])
def test_a_matlab_array_with_old_dimensions(tmp_path, saved, caplog, rows):
    savemat(tmp_path / "run.mat", {"p": noise(rows, 1), "fs": 8000})
    data = (tmp_path / "run.mat").read_bytes()
    old = data.replace(struct.pack("<ii", rows, 1), struct.pack("<ii", 6000, 1), 1)
    assert_whole(saved(old), caplog, noise(rows, 1))


@pytest.mark.parametrize("binary", [0, 1])
def test_a_uff_with_too_low_a_count(tmp_path, saved, caplog, binary):
    data = write_uff(tmp_path / "run.uff", binary).read_bytes()
    assert_whole(saved(data.replace(b"      1000  ", b"       300  ")), caplog, noise(1000))


@pytest.mark.parametrize("options", [{}, {"libver": "v108"}, {"userblock_size": 512}], ids=str)
def test_what_an_hdf5_recorder_wrote_after_its_last_flush_is_warned_of(
    tmp_path, saved, caplog, options
):
    with h5py.File(tmp_path / "run.h5", "w", rdcc_nbytes=0, **options) as file:
        values = file.create_dataset("p", data=VALUES[:6000], maxshape=(None, 2), chunks=(1000, 2))
        file.flush()
        assert open_recording(saved((tmp_path / "run.h5").read_bytes(), "a.h5"), rate_hz=1e3).rows
        assert not caplog.text
        values.resize(20_000, axis=0)
        values[6000:] = VALUES[6000:]
        left = saved((tmp_path / "run.h5").read_bytes(), "b.h5")
    assert open_recording(left, rate_hz=1e3).rows == 6000
    assert "leaves out the last 224,000 bytes" in caplog.text


def test_a_sheet_with_old_dimensions(tmp_path):
    book = openpyxl.Workbook()
    for row in noise().tolist():
        book.active.append(row)
    book.save(tmp_path / "run.xlsx")
    with (
        zipfile.ZipFile(tmp_path / "run.xlsx") as new,
        zipfile.ZipFile(tmp_path / "old", "w") as old,
    ):
        for name in new.namelist():
            old.writestr(name, new.read(name).replace(b'"A1:B300"', b'"A1:A30"'))
    np.testing.assert_array_equal(samples(open_recording(tmp_path / "old", rate_hz=1e3)), noise())
