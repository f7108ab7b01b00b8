"""`--config` and amplitudes with units, on the commands for recordings."""

import numpy as np
import pytest
import yaml

from tests.analysis.conftest import RATE
from tests.support.commands import afp_monitor

SOURCE = {
    "name": "gt1",
    "connect": "tcp://127.0.0.1:5555",
    "sample_rate_hz": RATE,
    "channels": [{"name": name, "pascals_per_unit": 100} for name in ("a", "b")],
}
MODES = [
    {"name": "low", "band_hz": [120, 180], "amplitude_limit": "2.5 mbar rms"},
    {"name": "high", "band_hz": [600, 700], "channels": ["b"]},
]


@pytest.fixture
def config(tmp_path):
    def write(*sources):
        settings = {"sources": [SOURCE, *sources], "modes": MODES, "update_seconds": 2}
        (tmp_path / "gt1.yaml").write_text(yaml.safe_dump(settings))
        return "--config", tmp_path / "gt1.yaml"

    return write


def test_a_bare_array_gets_the_sources_rate_names_calibration_and_modes(config, cans, tmp_path):
    np.save(tmp_path / "volts.npy", cans[:8000])
    rows = afp_monitor("track", tmp_path / "volts.npy", *config()).csv()
    assert [(row["time_s"], row["mode"], row["channel"], row["unit"]) for row in rows] == [
        (time_s, *pair, "Pa")
        for time_s in ("2.0", "4.0")
        for pair in (("low", "a"), ("low", "b"), ("high", "b"))
    ]
    assert ["over_limit" in row["alarms"] for row in rows[3:]] == [False, True, False]


def test_a_file_in_pascals_is_matched_by_name_and_not_calibrated_twice(config, saved, cans):
    path = saved(cans[:8000], channels=("B", "A"))
    records = afp_monitor("identify", path, *config(), "--json").json()
    assert (records[0]["channel"], records[0]["mode"]) == ("a", "low")
    assert records[0]["rms"] == pytest.approx(cans[:8000, 1].std(), rel=0.1)


def test_a_flag_overrules_the_configuration_even_with_its_default_value(config, saved, cans):
    flags = ("--update", 1, "--limit", 1, "--channel", "a")
    rows = afp_monitor("track", saved(cans[:6000], channels=("b", "a")), *config(), *flags).csv()
    assert [(row["time_s"], "over_limit" in row["alarms"]) for row in rows] == [
        (f"{time_s}.0", True) for time_s in (1, 2, 3)
    ]


def test_a_mistake_gets_one_message(config, saved, cans):
    path, two = saved(cans[:6000]), config(SOURCE | {"name": "gt2"})
    assert "gt1, gt2" in afp_monitor("track", path, *two).refusal()
    assert "no source 'gt3'" in afp_monitor("track", path, *two, "--source", "gt3").refusal()
    assert "give --config" in afp_monitor("track", path, "--source", "gt1").refusal()
    assert "not those of" in afp_monitor("track", path, *config(), "--channel", 1).refusal()


def test_the_table_shows_the_unit_that_a_level_was_typed_in(saved, cans):
    flags = ("--band", "120:180", "--channel", "loud", "--warning", "0.05 mbar pp")
    table = afp_monitor("identify", saved(cans[:8000]), *flags).out
    (row,) = (line.split() for line in table.splitlines() if line.startswith(" loud"))
    assert "mbar pp" in table
    assert float(row[3]) == pytest.approx(cans[:8000, 1].std() * 8**0.5 / 100, rel=0.1)
    assert "Alarm high" in table
