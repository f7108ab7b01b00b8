"""`track`, as a user runs it."""

import csv
import re
import sys

import numpy as np
import pytest
from matplotlib.image import imread

from monitor.dsp.band import Band
from monitor.pipeline.pipeline import Pipeline
from monitor.pipeline.plan import Mode, Plan
from monitor.sensors.faults import CHECKS, SensorFault
from tests.analysis.conftest import RATE
from tests.support.commands import afp_monitor

BAND = ("--band", "120:180")


def test_the_rows_are_what_the_daemons_pipeline_gives(saved, cans):
    rows = afp_monitor("track", saved(cans), *BAND, "--window", 8, "--update", 2).csv()
    names = ("quiet", "loud")
    plan = Plan(RATE, names, (Mode("m", Band(120, 180), names),), 8, 2, broadband=True)
    updates = Pipeline(plan).push(cans)
    assert len(rows) == 20
    assert [(float(row["time_s"]), row["channel"], row["nu"]) for row in rows] == [
        (update.time_s, each.channel, "" if each.nu is None else repr(each.nu))
        for update in updates
        for each in update.estimates
    ]


def test_a_break_out_outside_every_band_is_in_the_summary_and_adds_no_row(saved, cans):
    seconds = np.arange(len(cans)) / RATE
    growing = np.exp(np.clip(6 * (seconds - 14), -10, 3)) * np.sin(2 * np.pi * 610 * seconds)
    noise = np.random.default_rng(0).normal(0, 0.02, len(cans))
    outcome = afp_monitor("track", saved(cans[:, 0] + noise + growing), *BAND, "--update", 10)
    assert [(row["time_s"], row["sensor_faults"]) for row in outcome.csv()] == [
        ("10.0", ""),
        ("20.0", ""),
    ]
    low_hz, high_hz = re.search(r"whole spectrum.*add --band (\d+):(\d+)", outcome.err).groups()
    assert int(low_hz) < 610 < int(high_hz)


def test_a_faulty_sensor_is_named_in_the_rows_the_summary_and_the_table(saved, healthy):
    path = saved(healthy * [1, 0])
    outcome = afp_monitor("track", path, *BAND, "--update", 10)
    assert [row["sensor_faults"] for row in outcome.csv()[-2:]] == ["", "flat"]
    assert CHECKS[SensorFault.FLAT] in outcome.err
    assert CHECKS[SensorFault.FLAT] in afp_monitor("identify", path, *BAND).out


def test_an_unknown_number_is_an_empty_cell(saved, cans):
    first = afp_monitor("track", saved(cans[:6000]), *BAND, "--update", 0.5).csv()[0]
    assert (first["time_s"], first["status"], first["nu"]) == ("0.5", "warming_up", "")


def test_a_jump_in_time_keeps_the_clock(tmp_path, cans):
    times = np.arange(20000) / RATE
    times[10000:] += 100
    np.savetxt(tmp_path / "gap.csv", np.c_[times, cans[:20000, 0]], delimiter=",", header="time,p")
    last = afp_monitor("track", tmp_path / "gap.csv", *BAND).csv()[-1]
    assert float(last["time_s"]) == 110
    assert float(last["data_seconds"]) <= 5


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-A1", "@SUM(1)", "a;=1+1", 'a;"=1'])
def test_no_name_becomes_a_formula(saved, cans, name, monkeypatch, tmp_path):
    saved(cans[:6000], "=rig.npz", channels=(name, "b"))
    monkeypatch.chdir(tmp_path)
    outcome = afp_monitor("track", "=rig.npz", *BAND)
    row = outcome.csv()[0]
    assert (row["file"], row["channel"].replace("'", "")) == ("'=rig.npz", name)
    assert row["channel"][0] not in "=+-@"
    by_semicolons = csv.reader(outcome.out.splitlines(), delimiter=";")
    assert not [cell for line in by_semicolons for cell in line if cell.lstrip('"')[:1] == "="]


@pytest.mark.parametrize("dead", [False, True])
def test_the_plot_is_a_picture_even_of_a_dead_channel_with_an_odd_name(saved, cans, tmp_path, dead):
    path = saved(cans[:10000] * (not dead), channels=(r"$\nonsense$", "_圧力"))
    outcome = afp_monitor("track", path, *BAND, "--plot", tmp_path / "out.png")
    assert len(outcome.csv()) == 10
    assert "Warning" not in outcome.err
    red, green, blue, _ = imread(tmp_path / "out.png").reshape(-1, 4).T
    stable = (green > red + 0.3) & (green > blue + 0.1)
    assert (stable.mean() > 0.005) != dead


def test_the_daemons_other_method_can_be_followed_too(saved, cans):
    run = ("track", saved(cans), *BAND, "--channel", "loud", "--update", 20)
    (default,), (moments,) = (
        afp_monitor(*run).csv(),
        afp_monitor(*run, "--method", "afp-moments").csv(),
    )
    assert moments["nu"] != default["nu"]
    assert float(moments["nu"]) == pytest.approx(6, abs=4)


def test_a_missing_plotting_library_is_named_before_the_work(saved, cans, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    outcome = afp_monitor("track", saved(cans), *BAND, "--plot", tmp_path / "out.png")
    assert f"{sys.executable} -m pip install matplotlib" in outcome.refusal()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ([], "needs a band"),
        ([*BAND, "--window", "1"], "needs 2 s"),
        ([*BAND, "--window", "nan"], "positive number"),
        ([*BAND, "--window", "1e9"], "3600 s at most"),
        ([*BAND, "--update", "1e-9"], "from 0.01 s"),
        ([*BAND, "--update", "60"], "length of the recording"),
        (["--band", "149:151"], "needs 60 s"),
        ([*BAND, "--plot", "out.bmp"], "ends in .png"),
    ],
)
def test_a_mistake_gets_one_message(saved, cans, flags, words):
    assert words in afp_monitor("track", saved(cans), *flags).refusal()
