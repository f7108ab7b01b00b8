"""Probes and faults, against what theory says that they do."""

import numpy as np
import pytest
from scipy import signal

from monitor.cli.parameters import FAULTS
from monitor.simulation import converter, faults
from monitor.simulation.chain import Chain, Probe, through

RATE = 2000
TIMES = np.arange(4 * RATE)[:, None] / RATE


def gain_at(stage, *frequencies_hz):
    response = through(np.eye(2 * RATE, 1), RATE, stage)[:, 0]
    return np.fft.rfft(response)[2 * np.array(frequencies_hz)]


@pytest.mark.parametrize("kind", [Probe, *FAULTS.values()])
def test_a_stage_touches_only_its_sensors_in_its_time_whatever_the_blocks(kind):
    pressure = np.random.default_rng(1).normal(0, 3, (len(TIMES), 3))
    stage = kind(sensors=(1, 3), start_seconds=1, end_seconds=3)
    heard, chain = through(pressure, RATE, stage, seed=1), Chain([stage], RATE, 3, seed=1)
    pieces = [chain.hear(piece) for piece in np.split(pressure, [1, 1, 7, 2003, 5000])]
    assert np.allclose(np.vstack(pieces), heard)
    changed = (heard != pressure).reshape(4, RATE, 3).any(axis=1)
    outside = kind is faults.DriftingClock
    assert changed[:, 0].tolist()[:2] == [outside, True]
    assert changed[3].tolist() == [outside, False, outside]
    assert not changed[:, 1].any()


def test_a_probe_delays_and_echoes():
    probe = Probe(delay_seconds=0.003, gain=2, echo=0.3, echo_seconds=0.01)
    delays = np.exp(-2j * np.pi * 0.003 * np.array([200, 250]))
    assert gain_at(probe, 200, 250) == pytest.approx(2 * np.array([1.3, 0.7]) * delays)


def test_a_wet_tube_rings_at_odd_multiples():
    tube = faults.WaterInTube(spacing_hz=50, reflection=0.8)
    assert gain_at(tube, 25, 775, 50, 800) == pytest.approx([5, 5, 1 / 1.8, 1 / 1.8], rel=1e-6)


def test_the_filters_have_their_edges():
    half = np.sqrt(0.5)
    notch, band_pass = converter.Notch(width_hz=4), converter.BandPass(width_hz=20)
    assert np.abs(gain_at(notch, 150, 152, 300)) == pytest.approx([0, half, 1], abs=0.01)
    assert np.abs(gain_at(band_pass, 150, 160, 300)) == pytest.approx([1, half, 0], abs=0.01)


def test_a_fast_clock_falls_behind_by_its_rate():
    late = 8 / RATE + 1e-3 * np.maximum(TIMES - 1, 0)
    clock = faults.DriftingClock(ppm=1000, start_seconds=1)
    heard = through(np.sin(2 * np.pi * 400 * TIMES), RATE, clock)
    assert np.abs(heard - np.sin(2 * np.pi * 400 * (TIMES - late)))[20:].max() < 0.005


def test_an_open_input_has_only_hum_and_noise(seed):
    fault = faults.OpenInput(noise_rms=0.01, hum_rms=2, mains_hz=60)
    heard = through(np.sin(2 * np.pi * 250 * TIMES), RATE, fault, seed=seed)[:, 0]
    frequencies_hz, power = signal.periodogram(heard, RATE, scaling="spectrum")
    on_mains = frequencies_hz % 60 == 0
    assert np.sqrt([power[on_mains].sum(), power[~on_mains].sum()]) == pytest.approx(
        [2, 0.01], 0.05
    )


@pytest.mark.parametrize(
    ("stage", "expected"),
    [
        (faults.SwappedLeads(), [-0.4, 1.25, -5]),
        (converter.WrappedCounts(full_scale=4), [0.4, -1.25, -3]),
        (converter.Clipping(full_scale=1, coupling_hz=0), [0.4, -1, 1]),
        (converter.CoarseSteps(step_size=1), [0, -1, 5]),
        (converter.LostScans(length_seconds=0.5 / RATE, start_seconds=1 / RATE), [0.4, -9999, 5]),
    ],
)
def test_what_a_converter_makes_of_three_values(stage, expected):
    heard = through(np.array([[0.4], [-1.25], [5]]), RATE, stage)
    assert heard[:, 0] == pytest.approx(expected, abs=1e-4)


def test_coupling_after_clipping_tilts_the_flat_top():
    heard = through(np.full((RATE, 1), 9.0), RATE, converter.Clipping(coupling_hz=5))[:, 0]
    assert heard == pytest.approx(np.exp(-2 * np.pi * 5 * TIMES[:RATE, 0]), rel=0.01)
