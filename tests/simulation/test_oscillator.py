import sys

import numpy as np
import pytest

from monitor.errors import InputError
from monitor.identification.model import Parameters
from monitor.simulation import stepping
from monitor.simulation.oscillator import Oscillator, Simulator
from tests.support.signals import RATE, pressure, step


@pytest.mark.parametrize(
    "mode",
    [
        {"nu": -10},
        {"nu": 6},
        {"nu": -10, "forcing_memory_seconds": 0.001},
        {"nu": -10, "frequency_hz": 700},
        {"nu": 2, "kappa": -2, "mu": 1},
    ],
)
def test_the_power_is_that_of_the_stationary_density(mode):
    model = Parameters(mode["nu"], mode.get("kappa", 2), 5, mode.get("mu", 0))
    amplitude = np.linspace(0.001, 12, 4000)
    expected = np.average(amplitude**2, weights=np.exp(model.log_density(amplitude)))
    assert 2 * pressure(100, channels=10, **mode).var() == pytest.approx(expected, rel=0.05)


def test_the_integrator_adds_no_damping():
    free = pressure(20, nu=step(1, -5, 0), kappa=0, diffusion=step(1, 5, 0))
    assert free[-RATE:].std() == pytest.approx(free[2 * RATE : 3 * RATE].std(), rel=1e-9)


def test_the_signal_depends_on_the_seed_and_not_on_how_it_is_read():
    first, second, other = (Simulator([Oscillator()], RATE, noise_rms=1, seed=s) for s in (1, 1, 2))
    whole = first.read(9000)
    assert np.array_equal(whole, np.concatenate([second.read(n) for n in (1, 0, 5000, 3999)]))
    assert not np.array_equal(whole, other.read(9000))


def test_plain_python_gives_what_numba_gives(monkeypatch):
    compiled = pressure(1, channels=2)
    monkeypatch.setitem(sys.modules, "numba", None)
    monkeypatch.setattr(stepping, "stepper", stepping.stepper.__wrapped__)
    assert pressure(1, channels=2) == pytest.approx(compiled)


@pytest.mark.parametrize(
    ("mode", "cause"),
    [({"kappa": 0, "nu": 99}, "without bound"), ({"frequency_hz": 1500}, "half the sample rate")],
)
def test_an_impossible_mode_is_refused(mode, cause):
    with pytest.raises(InputError, match=cause):
        pressure(1, **mode)
