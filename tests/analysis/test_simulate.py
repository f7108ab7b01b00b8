"""`simulate` makes every kind of source, as the Python interface does."""

import re
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest

import monitor
from monitor.cli.parameters import FAULTS
from monitor.recordings import open_recording
from monitor.simulation.backgrounds import Knocks, Roar
from monitor.simulation.chain import Probe, Stage, through
from monitor.simulation.faults import OpenInput, SwappedLeads
from tests.analysis.conftest import RATE
from tests.support.commands import afp_monitor


@pytest.mark.parametrize(
    ("flags", "sources"),
    [
        (
            "--ring cans=3,nu=-9@0:-3@1,scatter=1:0:0 --tone frequency_hz=100,wander_hz=0.1",
            [
                monitor.Ring(cans=3, nu=lambda t: np.minimum(6 * t - 9, -3), scatter=(1, 0, 0)),
                monitor.Tone(100, wander_hz=0.1),
            ],
        ),
        (
            "--annulus angles_degrees=0:55,order=2",
            [monitor.Annulus(angles_degrees=(0, 55), order=2)],
        ),
        ("--flame nu=1,flicker_rms=6", [monitor.Flame(nu=1, flicker_rms=6)]),
    ],
)
def test_the_command_writes_what_python_gives(flags, sources, tmp_path):
    path = tmp_path / "out.npz"
    run = ("simulate", path, "--seconds", 1, "--rate", RATE, "--seed", 2)
    assert afp_monitor(*run, *flags.split()).status == 0
    expected = monitor.simulate(*sources, seconds=1, sample_rate_hz=RATE, seed=2)
    written = np.concatenate(list(open_recording(path).blocks()))
    assert written == pytest.approx(expected.reshape(RATE, -1), abs=1e-6)


def test_probes_and_faults_act_on_the_sum_of_all_sources(tmp_path):
    flags = (
        "--annulus nu=-9 --roar tilt_db=5 --knocks per_minute=200 --probe echo=0.3 "
        "--fault open_input,sensors=1:3,start_seconds=0.5 --fault swapped_leads"
    )
    run = ("simulate", tmp_path / "out.npz", "--seconds", 3, "--rate", RATE, "--seed", 2)
    assert afp_monitor(*run, *flags.split()).status == 0
    sources = monitor.Annulus(nu=-9), Roar(tilt_db=5), Knocks(per_minute=200)
    stages = Probe(echo=0.3), OpenInput(sensors=(1, 3), start_seconds=0.5), SwappedLeads()
    pressure = monitor.simulate(*sources, seconds=3, sample_rate_hz=RATE, seed=2)
    written = np.concatenate(list(open_recording(tmp_path / "out.npz").blocks()))
    assert np.allclose(written, through(pressure, RATE, *stages, seed=2))


def test_the_help_and_the_manual_name_every_fault():
    manual = (Path(__file__).parents[2] / "docs" / "service.md").read_text()
    text = afp_monitor("simulate", "--help").out
    for name, kind in FAULTS.items():
        assert name in text
        (row,) = re.findall(rf"^\| `{name}` .*", manual, re.MULTILINE)
        own = [each for each in fields(kind) if not hasattr(Stage, each.name)]
        assert re.findall(r"`(\w+)=(.*?)`", row) == [(p.name, f"{p.default:g}") for p in own]


def test_an_engines_true_growth_rates_are_given_at_its_start_and_its_end(tmp_path):
    flags = ("--seconds", 1, "--rate", RATE, "--annulus", "nu=-9:2@1,growth_split=19")
    first, last = afp_monitor("simulate", tmp_path / "out.npz", *flags).err.splitlines()
    assert first.endswith("-9.00 at 250.0 Hz, -28.00 at 250.0 Hz")
    assert last.endswith(": 2.00 at 250.0 Hz, -17.00 at 250.0 Hz")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--ring cans=2.5", "a whole number"),
        ("--ring can=3", "did you mean 'cans'"),
        ("--ring spread_hz=1:2", "write a number"),
        ("--ring nu=-3 --channels 3", "12 sensors, not 3"),
        ("--annulus angles_degrees=0@1", "with colons"),
        ("--mode forcing_memory_seconds=-1", "cannot be negative"),
        ("--fault open-imput", "did you mean 'open_input'"),
        ("--fault notch,sensors=2", "numbered from 1 to 1"),
        ("--fault notch,sensors=0.5", "whole numbers"),
        ("--fault water_in_tube,reflection=1", "reflection under 1"),
        ("--probe start_seconds=2,end_seconds=1", "later than it starts"),
        ("--roar common=2", "between 0 and 1"),
    ],
)
def test_a_mistake_gets_one_message(flags, words, tmp_path):
    assert words in afp_monitor("simulate", tmp_path / "out.npz", *flags.split()).refusal()
