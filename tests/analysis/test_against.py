"""`track --against`: ν against a slow channel."""

import numpy as np
import pytest
from matplotlib.image import imread

from tests.analysis.conftest import RATE
from tests.support.commands import afp_monitor

FLAGS = ("--band", "120:180", "--window", 4, "--update", 2)
TIMES = np.arange(8 * RATE) / RATE


@pytest.fixture
def rig(tmp_path, cans):
    def write(slow, label="load [MW]"):
        table = np.column_stack([TIMES, slow, cans[: len(TIMES), 0] / 2])
        np.savetxt(tmp_path / "rig.csv", table, "%.6f", ",", header=f"time,{label},p", comments="")
        return tmp_path / "rig.csv"

    return write


def test_the_column_is_the_mean_over_the_window_and_is_not_taken_for_pressure(rig, tmp_path):
    run = ("track", rig(100 + 10 * TIMES), *FLAGS, "--pascals-per-unit", 2)
    rows = afp_monitor(*run, "--against", "load", "--plot", tmp_path / "map.png").csv()
    assert ",history_seconds,load,sensor_faults" in ",".join(rows[0])
    assert [float(row.pop("load")) for row in rows] == pytest.approx([110, 120, 140, 160], abs=0.01)
    assert rows == afp_monitor(*run, "--channel", "p").csv()
    afp_monitor(*run, "--channel", "p", "--plot", tmp_path / "plain.png")
    assert len(imread(tmp_path / "map.png")) > 1.3 * len(imread(tmp_path / "plain.png"))


def test_a_series_at_a_rate_of_its_own_keeps_time_with_the_pressure(tmp_path, cans):
    np.savez(tmp_path / "rig.npz", p=cans[: len(TIMES), 0], load=np.repeat([1.0, 3.0], 8))
    rows = afp_monitor("track", tmp_path / "rig.npz", "--rate", RATE, *FLAGS, "--against", "load")
    assert [row["load"] for row in rows.csv()] == ["1.0", "1.0", "2.0", "3.0"]


def test_a_window_without_a_reading_has_an_empty_cell(rig):
    sparse = np.where((TIMES % 1 == 0) & (TIMES < 4), 7.5, np.nan)
    rows = afp_monitor("track", rig(sparse), *FLAGS, "--against", "load").csv()
    assert [row["load"] for row in rows] == ["7.5", "7.5", "7.5", ""]


@pytest.mark.parametrize(("label", "heading"), [("nu", "against_nu"), ("=A1", "'=A1")])
def test_its_name_takes_no_other_columns_place_and_is_no_formula(rig, label, heading):
    rows = afp_monitor("track", rig(3 + 0 * TIMES, label), *FLAGS, "--against", label).csv()
    assert (rows[-1][heading], float(rows[-1]["nu"]) < 0) == ("3.0", True)


@pytest.mark.parametrize(
    ("flags", "words"),
    [(["--against", "lode"], "did you mean 'load'"), (["--against", "p", "--channel", "p"], "'p'")],
)
def test_a_mistake_gets_one_message(rig, flags, words):
    assert words in afp_monitor("track", rig(3 + 0 * TIMES), *FLAGS, *flags).refusal()
