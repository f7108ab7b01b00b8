"""The configuration files of each release mean what they meant, and keep their Modbus map."""

import csv

import pytest
import yaml

from monitor.config import load_config
from monitor.modbus import records
from tests.promises import observing
from tests.promises.released import FIRST, FOLDERS, INTERFACES, SECOND
from tests.support.commands import afp_monitor

FILES = [
    pytest.param(folder / name, meant, id=f"{folder.name} {name}")
    for folder in FOLDERS
    for name, meant in yaml.safe_load((folder / "settings.yaml").read_text()).items()
]


def without_additions(today, released):
    """Today's settings, but for those that the release did not have."""
    if isinstance(today, dict) and isinstance(released, dict):
        return {name: without_additions(today[name], released[name]) for name in released}
    if isinstance(today, list) and isinstance(released, list):
        return [without_additions(*pair) for pair in zip(today, released, strict=True)]
    return today


@pytest.mark.parametrize(("path", "meant"), FILES)
def test_every_setting_keeps_its_value_and_its_default(path, meant, tmp_path):
    assert without_additions(observing.settings(path, tmp_path), meant) == meant


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_each_mode_is_watched_on_the_same_channels_and_against_the_same_levels(folder):
    config = load_config(folder / "engine.yaml")
    modes = config.plan(config.sources[0]).modes
    assert [len(mode.channels) for mode in modes] == [18, 18, 3]
    assert [mode.thresholds.limit_pascals for mode in modes] == [2000, 1500, 500]
    assert [mode.thresholds.floor_pascals for mode in modes] == [20, None, None]


def test_a_large_plant_is_still_accepted():
    assert len(load_config(FIRST / "large.yaml").sources) == 12


def test_every_register_keeps_its_address_and_type():
    with (SECOND / "registers.csv").open() as file:
        released = list(csv.DictReader(file))
    today = afp_monitor("registers", SECOND / "plant.yaml").csv()
    assert list(today[0]) == list(released[0])
    assert [row for row in today if row in released] == released


@pytest.mark.parametrize(("table", "released"), INTERFACES[SECOND]["modbus"].items())
def test_every_code_and_bit_keeps_its_meaning(table, released):
    assert list(getattr(records, table.upper())[: len(released)]) == released
