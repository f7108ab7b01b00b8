"""A script written for any release's commands still runs, and reads the same columns."""

import pytest

from tests.promises import observing
from tests.promises.released import FIRST, INTERFACES, SECOND, entries
from tests.support.commands import afp_monitor

KEYS = ["file", *INTERFACES[FIRST]["record"], "band_low_hz", "band_high_hz", "unit"]
BANDS = ("--band", "120:180", "--band", "600:700")


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    path = tmp_path_factory.mktemp("promises") / "rig.csv"
    mode = "frequency_hz=150,nu=-12@0:-10@8,kappa=2,diffusion=5,mu=0"
    flags = ("--seconds", 8, "--rate", 2000, "--channels", 2, "--noise", 0.01, "--seed", 1)
    assert afp_monitor("simulate", path, "--mode", mode, *flags).status == 0
    return path


@pytest.mark.parametrize(("name", "released"), entries("commands"))
def test_a_command_keeps_its_flags_and_their_defaults_and_demands_no_new_one(name, released):
    today = observing.flags(name)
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


@pytest.mark.parametrize(("call", "released"), INTERFACES[SECOND]["columns"].items())
def test_the_later_columns_keep_their_places_too(rig, call, released):
    rows = afp_monitor(*call.split(), rig, *BANDS[:2], "--window", 4, "--update", 4).csv()
    assert len(rows) == (2 if "--engine" in call else 4)
    assert list(rows[0])[: len(released)] == released


@pytest.mark.parametrize(("call", "released"), INTERFACES[SECOND]["keys"].items())
def test_the_later_keys_keep_their_order_too(rig, call, released):
    records = afp_monitor(*call.split(), rig, *BANDS[:2], "--json").json()
    assert len(records) == (1 if "--engine" in call else 2)
    assert list(records[0])[: len(released)] == released


def test_init_prints_one_configuration_that_works_alone(rig, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed = afp_monitor("init", rig, *BANDS[:2]).out
    assert list(tmp_path.iterdir()) == []
    (tmp_path / "monitor.yaml").write_text(printed, "utf-8")
    assert afp_monitor("check", "--no-ports", "monitor.yaml").status == 0
