"""WAV, TDMS and UFF files."""

import numpy as np
import pytest
import pyuff
import soundfile
from nptdms import ChannelObject, TdmsWriter
from scipy.io import wavfile

from monitor.recordings import open_recording
from tests.recordings.reading import facts, gaps, noise, refusal, samples

VALUES = noise(1000)
TONE = 0.5 * np.sin(2 * np.pi * 150 * np.arange(800) / 8000)[:, None]


@pytest.mark.parametrize("container", ["WAV", "WAVEX", "RF64"])
@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"])
def test_one_tone_has_one_amplitude_in_every_wav(tmp_path, container, subtype):
    soundfile.write(tmp_path / "tone.WAV", TONE, 8000, subtype, format=container)
    recording = open_recording(tmp_path / "tone.WAV")
    assert recording.sample_rate_hz == 8000
    np.testing.assert_allclose(samples(recording), TONE, atol=2**-7 if "8" in subtype else 2**-15)


def test_wav_of_64_bit_integers(tmp_path):
    wavfile.write(tmp_path / "tone.wav", 8000, (TONE * 2**63).astype(np.int64))
    np.testing.assert_allclose(samples(open_recording(tmp_path / "tone.wav")), TONE, atol=1e-15)


@pytest.mark.parametrize("container", ["WAV", "RF64"])
def test_a_wav_cut_short_is_read_with_a_warning(tmp_path, saved, caplog, container):
    soundfile.write(tmp_path / "tone.wav", TONE, 8000, "DOUBLE", format=container)
    path = saved((tmp_path / "tone.wav").read_bytes()[:-803], "cut.wav")
    np.testing.assert_array_equal(samples(open_recording(path)), TONE[:699])
    assert "cut short" in caplog.text


def write_tdms(path, segments, **properties):
    properties = {"wf_increment": 1 / 25600, "unit_string": "Pa"} | properties
    with TdmsWriter(str(path), index_file=True) as writer:
        for segment in segments:
            writer.write_segment(
                [ChannelObject(*name.split("/"), v, properties) for name, v in segment.items()]
            )
    return path


@pytest.fixture
def tdms(tmp_path):
    segments = [{"rig/p1": part[:, 0], "rig/p2": part[:, 1]} for part in np.split(VALUES, 4)]
    return write_tdms(tmp_path / "run.tdms", segments)


def test_tdms(tdms, caplog):
    recording = open_recording(tdms)
    assert facts(recording) == (25600, ("p1", "p2"), ("Pa", "Pa"))
    np.testing.assert_array_equal(samples(recording), VALUES)
    assert not caplog.text


@pytest.mark.parametrize("zeros", [0, 100_000], ids=["ends", "zero-filled"])
@pytest.mark.parametrize(
    ("lost_bytes", "rows"),
    [(83, 989), (2500, 750), (4010, 750), (None, 750)],
    ids=["second channel", "first channel", "metadata", "lead-in"],
)
def test_a_tdms_cut_short_gives_its_whole_part(tdms, caplog, lost_bytes, rows, zeros):
    data = tdms.read_bytes()
    end = data.rindex(b"TDSm") + 10 if lost_bytes is None else len(data) - lost_bytes
    tdms.write_bytes(data[:end] + bytes(zeros))
    np.testing.assert_array_equal(samples(open_recording(tdms)), VALUES[:rows])
    assert [record.message for record in caplog.records] == [
        f"{tdms}: cut short, as by a power failure; reading the part that is whole"
    ]


def test_tdms_channels_written_in_unequal_pieces(tmp_path):
    values = noise(300_000)
    a, b = values.T.copy()
    segments = [{"g/a": a[:200_000], "g/b": b[:7]}, {"g/b": b[7:]}, {"g/a": a[200_000:]}]
    recording = open_recording(write_tdms(tmp_path / "run.tdms", segments))
    np.testing.assert_array_equal(samples(recording), values)


def test_tdms_with_a_channel_of_time_stamps(tmp_path):
    ticks = np.delete(np.arange(1010), range(400, 410))
    times = np.datetime64("2024-03-01T12:00") + ticks * np.timedelta64(500, "us")
    segments = [{"g/when": times, "g/p": VALUES[:, 0], "slow/air": np.ones(3)}]
    recording = open_recording(write_tdms(tmp_path / "run.tdms", segments, wf_increment=1.0))
    assert facts(recording) == (2000, ("p",), ("Pa",))
    assert gaps(recording) == {400: 10}


def write_uff(path, binary=0, func_type=1, even=1):
    sets = [
        pyuff.prepare_58(
            binary=binary, func_type=func_type, id1=name, data=values, x=np.arange(1000) / 25600,
            rsp_node=1, rsp_dir=1, ref_node=1, ref_dir=1, abscissa_spacing=even,
            abscissa_spec_data_type=17, ordinate_spec_data_type=15, orddenom_spec_data_type=0,
            ordinate_axis_units_lab="Pa",
        )
        for name, values in zip(["p1", "p2"], VALUES.T, strict=True)
    ]  # fmt: skip
    pyuff.UFF(str(path)).write_sets(sets, mode="add")
    return path


@pytest.mark.parametrize("options", [{}, {"binary": 1}, {"even": 0}])
def test_uff(tmp_path, options):
    recording = open_recording(write_uff(tmp_path / "run.uff", **options))
    assert (recording.sample_rate_hz, recording.units) == (25600, ("Pa", "Pa"))
    np.testing.assert_allclose(samples(recording), VALUES)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
def test_uff_saved_on_windows(tmp_path, saved, encoding):
    text = write_uff(tmp_path / "run.uff").read_text().replace("p1", "ü1").replace("\n", "  \r\n")
    assert open_recording(saved(text.rstrip(), "RUN.UNV", encoding)).channels == ("ü1", "p2")


def test_a_uff_cut_short_keeps_its_whole_sets(tmp_path, saved, caplog):
    path = saved(write_uff(tmp_path / "run.uff").read_bytes()[:-500], "cut.uff")
    assert open_recording(path).channels == ("p1",)
    assert "cut short" in caplog.text


def test_a_uff_of_spectra_is_refused(tmp_path):
    assert "holds no time history" in refusal(write_uff(tmp_path / "run.uff", func_type=2))


@pytest.mark.parametrize("container", ["W64", "FLAC"])
def test_other_sound_files(tmp_path, caplog, container):
    soundfile.write(tmp_path / "tone", TONE, 8000, "PCM_24", format=container)
    np.testing.assert_allclose(samples(open_recording(tmp_path / "tone")), TONE, atol=2**-23)
    assert not caplog.text


@pytest.mark.parametrize("rates", [(2000, 2500), (2000, 2500, 2000), (2000, None, 2500)], ids=str)
def test_a_tdms_channel_that_changes_its_rate_is_refused_with_both(tmp_path, rates):
    with TdmsWriter(str(tmp_path / "run.tdms")) as writer:
        for rate in rates:
            steps = {
                "p'1": {"wf_increment": 1 / rate} if rate else {},
                "p2": {"wf_increment": 4e-4},
            }
            writer.write_segment([ChannelObject("g", n, TONE[:, 0], steps[n]) for n in steps])
    assert '"p\'1" from 2000 Hz to 2500 Hz' in refusal(tmp_path / "run.tdms")
    assert open_recording(tmp_path / "run.tdms", channels=["p2"]).sample_rate_hz == 2500
