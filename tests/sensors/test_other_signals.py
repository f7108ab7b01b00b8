import numpy as np
import pytest

from monitor.sensors.other_signals import not_pressure
from monitor.simulation.chain import through
from monitor.simulation.faults import LoadSignal, PulledCable, Tacho
from tests.support.signals import RATE, pressure


@pytest.fixture(scope="module")
def cans(seed):
    return pressure(4, nu=lambda _: np.array([-10, 8, -10]), channels=3, noise=0.05, seed=seed)


@pytest.mark.parametrize(
    ("stage", "words"),
    [
        (Tacho(sensors=(3,), duty=0.01), "pulses at 50 Hz"),
        (Tacho(sensors=(3,), duty=0.5, frequency_hz=60), "pulses at 60 Hz"),
        (Tacho(sensors=(3,), height=-5, noise_rms=0), "pulses at 50 Hz"),
        (LoadSignal(sensors=(3,)), "slow quantity"),
        (LoadSignal(sensors=(3,), swing=0, noise_rms=0), "slow quantity"),
    ],
)
def test_a_tacho_and_a_load_are_told_from_pressure(cans, stage, words):
    samples = through(cans, RATE, stage, seed=1)
    samples[100:120] = np.nan
    ((column, what),) = not_pressure(samples, RATE).items()
    assert column == 2
    assert words in what


def test_a_unit_tells_too_unless_it_is_that_of_every_channel(cans):
    assert not_pressure(cans, RATE, ["Pa", "V", "rpm"]) == {2: "a quantity in rpm"}
    assert not not_pressure(cans, RATE, ["%"] * 3)


def test_a_dead_sensor_is_still_a_pressure_channel_on_any_static_pressure(cans):
    samples = through(cans, RATE, PulledCable(sensors=(1,)), seed=1)
    assert not not_pressure(samples, RATE)
    assert not not_pressure(samples + 2e6, RATE)
    assert not not_pressure(samples[:10], RATE)
