"""Parts of the estimator whose loss the tests of whole pipelines would not notice."""

import numpy as np
import pytest

from monitor.dsp.segments import OFFSETS
from monitor.identification.spectral_model import colouring
from tests.support.signals import RATE, identify, pressure, track


def test_the_skirts_lean_as_those_of_a_second_order_oscillator():
    carrier, decay = 0.5, 1e-3
    angular, own = 2 * np.pi * (carrier + OFFSETS), 2 * np.pi * carrier
    oscillator = 4 * own**2 / np.abs(own**2 + decay**2 - angular**2 + 2j * decay * angular) ** 2
    one_pole = 1 / ((angular - own) ** 2 + decay**2)
    lean, _ = colouring(np.zeros(1), np.zeros(1), np.array([carrier]))
    assert lean[0] * one_pole == pytest.approx(oscillator, rel=1e-3)


def test_a_long_step_is_solved_anew_before_its_solution_is_due():
    # The forcing trebles in 6 s, too smoothly for a restart, and well within a solution's life.
    samples = pressure(38, channels=6, nu=6, diffusion=lambda t: np.interp(t, [30, 36], [1, 8]))
    warm = [each.diffusion for _, each in track(samples)[-6:]]
    cold = [each.diffusion for each in identify(samples[-30 * RATE :])]
    assert warm == pytest.approx(cold, rel=0.2)
