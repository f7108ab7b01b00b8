"""gzip, Parquet and xlsx; and the formats that are refused by name."""

import bz2
import gc
import gzip
import lzma
import pickle
import shutil
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pyarrow
import pyarrow.parquet
import pytest
import soundfile
from scipy.io import netcdf_file

from monitor.recordings import open_recording, write_recording
from monitor.recordings.formats import packed
from tests.recordings.reading import facts, noise, refusal, samples

VALUES = noise(500)
TIMES = np.arange(500) / 1000


@pytest.fixture
def plain(tmp_path):
    def encode(suffix):
        write_recording(tmp_path / f"run.{suffix}", [VALUES], 1000, ["a", "b"], unit="Pa")
        return (tmp_path / f"run.{suffix}").read_bytes()

    return encode


@pytest.mark.parametrize("suffix", ["csv", "npz", "wav"])
def test_gzip_of_any_format_in_any_number_of_members(plain, saved, tmp_path, monkeypatch, suffix):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    data = plain(suffix)
    recording = open_recording(saved(gzip.compress(data[:999]) + gzip.compress(data[999:])))
    gc.collect()
    np.testing.assert_allclose(samples(recording), VALUES, atol=1e-6)
    del recording
    assert not list(scratch.iterdir())


def test_a_gzip_cut_short_gives_its_whole_part(plain, saved, caplog):
    path = saved(gzip.compress(plain("csv"))[:-500], "run.csv.gz")
    np.testing.assert_array_equal(samples(open_recording(path))[:400], VALUES[:400])
    assert f"{path}: its gzip stream is cut short" in caplog.text


def test_a_damaged_or_endless_gzip_is_refused(plain, saved, monkeypatch):
    assert "CRC" in refusal(saved(gzip.compress(plain("csv"))[:-8] + bytes(8)))
    monkeypatch.setattr(packed, "_ALWAYS_ALLOWED_BYTES", 0)
    assert "over 100 times its size" in refusal(saved(gzip.compress(b"1\n" * 10**6)))


@pytest.mark.parametrize(
    ("clock", "metadata"),
    [
        ({"time / ms": TIMES * 1000}, {}),
        ({"__index_level_0__": TIMES}, {}),
        ({"when": pyarrow.array(np.arange(500), pyarrow.timestamp("ms", "UTC"))}, {}),
        ({}, {"sample_rate": "1 kHz"}),
        ({}, {"PANDAS_ATTRS": '{"fs": 1000}'}),
    ],
    ids=range(5),
)
def test_parquet(tmp_path, clock, metadata):
    columns = {"b / Pa": [None, *VALUES[1:, 0]], "state": ["ok"] * 500, "a (V)": VALUES[:, 1]}
    table = pyarrow.table(columns | clock, metadata=metadata)
    pyarrow.parquet.write_table(table, tmp_path / "run", row_group_size=77)
    recording = open_recording(tmp_path / "run")
    assert facts(recording) == (1000, ("b", "a"), ("Pa", "V"))
    np.testing.assert_array_equal(samples(recording), [[np.nan, VALUES[0, 1]], *VALUES[1:]])


def write_book(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize("start", [None, datetime(2024, 3, 1, 9)])
def test_xlsx_with_a_title_and_a_sheet_of_notes(tmp_path, start):
    times = [start + timedelta(seconds=time) if start else time for time in TIMES]
    rows = [[time, *values] for time, values in zip(times, VALUES.tolist(), strict=True)]
    rows[3][1] = "#N/A"
    table = [["Rig 4; run 17"], [], ["time", "a\n(Pa)", "b [Pa]"], *rows]
    recording = open_recording(write_book(tmp_path / "run.xlsx", notes=[["load", 5]], run=table))
    assert facts(recording) == (1000, ("a", "b"), ("Pa", "Pa"))
    np.testing.assert_array_equal(samples(recording)[3:], [[np.nan, VALUES[3, 1]], *VALUES[4:]])


def test_sheets_are_groups(tmp_path):
    rows = np.column_stack([TIMES, VALUES]).tolist()
    path = write_book(tmp_path / "run.xlsx", cold=rows[:300], hot=rows)
    assert "'cold/ch1' (300 samples)" in refusal(path)
    np.testing.assert_array_equal(samples(open_recording(path, channels=["hot"])), VALUES)


def test_other_known_formats_are_refused_by_name(tmp_path, saved, plain):
    text = plain("csv")
    for container in ("AIFF", "OGG", "MP3"):
        soundfile.write(tmp_path / container, VALUES / 9, 8000, format=container)
    netcdf_file(tmp_path / "netCDF", "w").close()
    (tmp_path / "rig").mkdir()
    (tmp_path / "rig/run.csv").write_bytes(text)
    files = {name: tmp_path / name for name in ("AIFF", "OGG", "MP3", "netCDF")} | {
        "MDF4": saved(b"MDF     4.10    rig".ljust(64, b"\0"), "run.mf4"),
        "bzip2": saved(bz2.compress(text), "run.bz2"),
        "xz": saved(lzma.compress(text), "run.xz"),
        "pickle": saved(pickle.dumps(VALUES), "run.npy"),
        "Dewesoft": saved(b"MULTI_STREAM\0", "run.dxd"),
        "zip": shutil.make_archive(tmp_path / "rig", "zip", tmp_path / "rig"),
        "tar": shutil.make_archive(tmp_path / "rig", "gztar", tmp_path / "rig"),
    }
    for name, path in files.items():
        assert name.lower() in refusal(path).lower()
