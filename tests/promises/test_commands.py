"""A script written for the first release's commands still runs, and reads the same columns."""

import pytest
import typer

from monitor.cli import app
from tests.promises.released import INTERFACE
from tests.support.commands import afp_monitor

KEYS = ["file", *INTERFACE["record"], "band_low_hz", "band_high_hz", "unit"]
BANDS = ("--band", "120:180", "--band", "600:700")


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    path = tmp_path_factory.mktemp("promises") / "rig.csv"
    mode = "frequency_hz=150,nu=-12@0:-10@8,kappa=2,diffusion=5,mu=0"
    flags = ("--seconds", 8, "--rate", 2000, "--channels", 2, "--noise", 0.01, "--seed", 1)
    assert afp_monitor("simulate", path, "--mode", mode, *flags).status == 0
    return path


@pytest.mark.parametrize(("name", "released"), INTERFACE["commands"].items())
def test_a_command_keeps_its_flags_and_their_defaults_and_demands_no_new_one(name, released):
    today = {}
    for each in typer.main.get_command(app).commands[name].params:
        flag = "/".join(each.opts + each.secondary_opts)
        today[flag if flag[0] == "-" else each.metavar] = (
            "required" if each.required else each.default
        )
    assert released.items() <= today.items()
    assert "required" not in [default for flag, default in today.items() if flag not in released]


def test_identify_gives_the_same_records_in_the_same_order(rig):
    flags = ("--rate", 2000, "--pascals-per-unit", 2, "--method", "afp", "--model", "quintic")
    records = afp_monitor("identify", rig, *BANDS, *flags, "--jobs", 1, "--json").json()
    assert [(each["channel"], each["mode"]) for each in records] == [
        (channel, mode) for channel in ("ch1", "ch2") for mode in ("120-180Hz", "600-700Hz")
    ]
    assert all(list(each)[: len(KEYS)] == KEYS for each in records)


def test_track_gives_the_same_rows_with_the_columns_in_their_places(rig):
    rows = afp_monitor("track", rig, *BANDS, "--window", 4, "--update", 4).csv()
    assert [(row["time_s"], row["mode"], row["channel"]) for row in rows] == [
        (time_s, mode, channel)
        for time_s in ("4.0", "8.0")
        for mode in ("120-180Hz", "600-700Hz")
        for channel in ("ch1", "ch2")
    ]
    assert list(rows[0])[: 1 + len(KEYS)] == ["time_s", *KEYS]
