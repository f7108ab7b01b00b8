"""`identify`, as a user runs it."""

import math
import re

import numpy as np
import pytest

from tests.analysis.conftest import RATE
from tests.support.commands import afp_monitor
from tests.support.needs import shared

BAND = ("--band", "120:180")


def test_json_has_a_record_for_each_channel_with_the_true_growth_rate(saved, cans):
    path = saved(cans)
    quiet, loud = afp_monitor("identify", path, *BAND, "--json").json()
    assert (quiet["file"], quiet["channel"], quiet["mode"]) == (str(path), "quiet", "120-180Hz")
    assert (quiet["regime"], loud["regime"]) == ("stable", "unstable")
    assert quiet["nu"] == pytest.approx(-10, abs=5 * math.sqrt(3 * 10 / 20))
    assert loud["nu"] == pytest.approx(6, abs=5 * 0.63)
    assert quiet["mu"] is None


def test_the_table_has_units_intervals_and_plain_words(saved, cans):
    dead = np.column_stack([cans[:, 1], np.zeros(len(cans))])
    out = afp_monitor("identify", saved(dead), *BAND).out
    assert re.search(r"120:180 +1[45]\d\.\d +3\.\d\d +unstable +[a-z]+ +- +\d\.\d\d", out)
    assert re.search(r"\d\.\d\d to \d\.\d\d", out)
    assert "1/(Pa² s)" in out
    assert "Sensor fault flat: " in out
    assert "no_signal" not in out


@pytest.mark.parametrize("command", ["identify", "track"])
def test_an_exception_inside_a_fit_is_told_once(saved, cans, monkeypatch, command):
    monkeypatch.setattr("monitor.pipeline.channels.analysis.Analysis.readings", lambda *_: 1 / 0)
    outcome = afp_monitor(command, saved(cans[:8000]), *BAND)
    assert outcome.err.count("ZeroDivisionError") == 1
    assert "fit_failed" in outcome.out


def test_the_table_says_which_rule_withheld_the_growth_rate(saved, cans):
    out = afp_monitor("identify", saved(cans[:, 1].clip(-3, 3)), *BAND).out
    assert "Why unresolved: So many samples are clipped" in out


def test_without_a_band_channels_share_the_one_that_is_found_and_tones_are_named(saved, cans):
    hum = np.sin(2 * np.pi * 50 * np.arange(len(cans)) / RATE)[:, None]
    outcome = afp_monitor("identify", saved(cans + hum), "--json")
    quiet, loud = outcome.json()
    assert quiet["mode"] == loud["mode"]
    assert quiet["band_low_hz"] < 130 < 170 < quiet["band_high_hz"]
    assert "Left out 50 Hz: a steady tone" in outcome.err
    assert "On loud: Left out 450 Hz: a harmonic of 150 Hz" in outcome.err


def test_plain_noise_gives_no_record_and_says_so(saved):
    outcome = afp_monitor("identify", saved(np.random.default_rng(0).normal(size=20000)), "--json")
    assert outcome.json() == []
    assert "No resonance found" in outcome.err


@pytest.mark.parametrize(
    ("unit", "pascals", "flags"),
    [
        ("V", 4598, ["--pascals-per-unit", 4598]),
        ("kPa", 1e3, []),
        ("bar", 1e5, []),
        ("MPa", 1e6, []),
    ],
)
def test_a_calibration_or_a_unit_of_pressure_gives_pascals(saved, cans, unit, pascals, flags):
    (plain,) = afp_monitor("identify", saved(cans[:, 1]), *BAND, "--json").json()
    path = saved(cans[:, 1] / pascals, unit=unit)
    (scaled,) = afp_monitor("identify", path, *BAND, "--json", *flags).json()
    assert scaled["unit"] == "Pa"
    for field in ("nu", "kappa", "gamma", "rms"):
        assert scaled[field] == pytest.approx(plain[field], rel=1e-2)


def test_uncalibrated_amplitudes_are_not_called_pascals(saved, cans):
    out = afp_monitor("identify", saved(cans, unit="V"), *BAND).out
    assert "V²/s³" in out
    assert "Pa" not in out


def test_a_jump_in_time_is_a_gap(tmp_path, cans):
    table = np.column_stack([np.arange(len(cans)) / RATE, cans[:, 1]])
    path = tmp_path / "gap.csv"
    np.savetxt(path, np.delete(table, slice(10000, 20000), 0), delimiter=",", header="time,p")
    (record,) = afp_monitor("identify", path, *BAND, "--json").json()
    assert record["regime"] == "unstable"
    assert 13 < record["data_seconds"] <= 15


def test_the_method_and_the_model_reach_the_fit(saved, cans):
    run = ("identify", saved(cans), *BAND, "--json")
    default = afp_monitor(*run).json()
    line = afp_monitor(*run, "--method", "lorentzian").json()
    assert line[0]["nu"] not in (None, default[0]["nu"])
    assert line[1]["nu"] is None
    assert "method_unsuited" in line[1]["warnings"]
    assert afp_monitor(*run, "--model", "quintic").json()[1]["mu"] is not None


def test_a_short_record_is_told_a_length_that_is_then_enough(saved, cans):
    message = afp_monitor("identify", saved(cans[:RATE]), *BAND).refusal()
    needed = float(re.search(r"rig.npz: .* needs ([\d.]+) s", message)[1])
    records = afp_monitor("identify", saved(cans[: round(needed * RATE)]), *BAND, "--json").json()
    assert all(record["status"] != "warming_up" for record in records)


@pytest.mark.parametrize("rows", [3, 100, 1000])
def test_a_record_too_short_to_find_modes_in_is_told_the_length(saved, cans, rows):
    assert re.search(r"needs [\d.]+ s", afp_monitor("identify", saved(cans[:rows])).refusal())


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--band", "120-180"], "LO:HI"),
        (["--band", "180:120"], "the lower first"),
        (["--band", "nan:inf"], "two positive numbers"),
        (["--band", "900:1100"], "Nyquist"),
        (["--method", "guess"], "choose from afp, afp-moments"),
        (["--model", "septic"], "choose from cubic, quintic"),
        (["--model", "quintic", "--method", "lorentzian"], "use afp or afp-moments"),
        (["--pascals-per-unit", "0"], "cannot be a calibration"),
        (["--channel", "3"], "'quiet'"),
        (["--report", "absent/out.html"], "no folder"),
        (["--report", "rig.wav"], "ends in .html"),
        (["--jobs", "2", "--scheduler", "tcp://127.0.0.1:1"], "not both"),
    ],
)
def test_a_mistake_gets_one_message(saved, cans, flags, words):
    assert words in afp_monitor("identify", saved(cans), *flags).refusal()


def test_a_name_cannot_steer_the_terminal(saved, cans):
    out = afp_monitor("identify", saved(cans, channels=("[red]a\x1b[2J", ":smile:")), *BAND).out
    assert "[red]a" in out
    assert ":smile:" in out
    assert "\x1b" not in out


def test_the_real_combustors_mode_is_found_and_is_stable():
    path = shared("recordings/combustor/pressure_downsampled.txt")
    first, *_ = afp_monitor("identify", path, "--rate", 6000, "--json").json()
    assert first["frequency_hz"] == pytest.approx(270, abs=5)
    assert first["regime"] == "stable"
    assert -50 < first["nu"] < -15


def test_a_real_limit_cycle_as_steady_as_a_tone_is_found_and_is_unstable():
    (record,) = afp_monitor("identify", shared("recordings/rijke/steady-15.txt"), "--json").json()
    assert record["frequency_hz"] == pytest.approx(164, abs=1)
    assert record["regime"] == "unstable"
