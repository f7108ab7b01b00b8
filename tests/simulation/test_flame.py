import numpy as np
import pytest
from scipy.signal import hilbert

from monitor.errors import InputError
from monitor.simulation.flame import Flame
from monitor.simulation.oscillator import Simulator
from tests.support.signals import RATE, step


def envelope(flame, seconds, channels=1):
    pressure = Simulator([flame], RATE, channels=channels, seed=1).read(seconds * RATE)
    return hilbert(pressure, axis=0)


@pytest.mark.parametrize("delay", [0, 0.0002, 0.0043, 0.012, 0.0281])
def test_it_rings_down_as_its_least_damped_root_says(delay):
    flame = Flame(nu=-2, delay_seconds=delay, diffusion=step(0.1, 1e-4, 0))
    pressure = Simulator([flame], RATE, seed=1).read(2 * RATE)[RATE // 2 :, 0]
    terms = np.linalg.lstsq(np.column_stack([pressure[1:-1], pressure[:-2]]), pressure[2:])[0]
    measured = RATE * np.log(max(np.roots([1, *-terms]), key=np.imag))
    root, _ = flame.root(-2)
    assert measured.real == pytest.approx(root.real, abs=0.1)
    assert measured.imag == pytest.approx(root.imag, abs=1)


def test_its_limit_cycle_balances_the_losses_and_stiffening_raises_its_frequency():
    cycle = envelope(Flame(nu=6, diffusion=0.001, stiffening=0.002), 4)[2 * RATE : 3 * RATE, 0]
    amplitude, wave = np.abs(cycle).mean(), np.cos(np.linspace(0, 2 * np.pi, 64, endpoint=False))
    gain = 46 * 2 * np.mean(np.tanh(0.15 * amplitude * wave) * wave) / (0.15 * amplitude)
    assert gain == pytest.approx(40, rel=0.01)
    frequency_hz = np.angle(cycle[1:] / cycle[:-1]).mean() * RATE / (2 * np.pi)
    assert frequency_hz - 250 == pytest.approx(250 * 3 / 8 * 0.002 * amplitude**2, rel=0.15)


def test_the_flicker_has_its_strength_and_memory():
    flame = Flame(nu=0, saturation=0, flicker_rms=2, diffusion=step(0.01, 1, 0))
    pressure = Simulator([flame], RATE, channels=40, seed=1).read(3 * RATE)[RATE:]
    level = np.log(pressure.reshape(-1, 8, 40).std(axis=1))
    spread = np.mean((level[25:] - level[:-25]) ** 2)
    assert spread == pytest.approx(2 * 2**2 * 0.05 * (0.1 - 0.05 * (1 - np.exp(-2))), rel=0.2)


@pytest.mark.parametrize(
    "settings", [{"nu": -50}, {"delay_seconds": -1}, {"saturation": 0, "nu": 90}]
)
def test_an_impossible_flame_is_refused(settings):
    with pytest.raises(InputError, match="flame"):
        Simulator([Flame(**settings)], RATE)
