import numpy as np
import pytest
from scipy.signal import hilbert

from monitor.errors import InputError
from monitor.simulation.engines import Annulus, Ring
from monitor.simulation.schedules import Fluctuation
from tests.support.signals import engine_pressure


def test_a_tuned_ring_has_the_poles_of_its_orders():
    poles = Ring(cans=6, nu=-3, spread_hz=12, growth_spread=16).poles()
    assert poles.real == pytest.approx([-3, -7, -7, -15, -15, -19], abs=1e-6)
    assert poles.imag / (2 * np.pi) == pytest.approx([256, 253, 253, 247, 247, 244], abs=0.1)


def test_nu_is_the_least_damped_pole_of_a_mistuned_ring_at_any_time():
    ring = Ring(cans=4, nu=lambda t: t - 9, mistuning_hz=[2, -1, 0, 1], scatter=[3, 0, 0, -2])
    assert [ring.poles(time)[0].real for time in (0, 12)] == pytest.approx([-9, 3], abs=0.02)


def test_each_order_of_a_linear_ring_has_the_power_of_its_growth_rate():
    pressure = engine_pressure(Ring(cans=4, nu=-10, growth_spread=20, kappa=0), 60)
    powers = np.mean(np.abs(np.fft.fft(pressure, norm="ortho")) ** 2, axis=0)
    assert powers == pytest.approx([5 / 30, 5 / 20, 5 / 10, 5 / 20], rel=0.2)


def test_a_standing_limit_cycle_has_its_amplitude_and_its_node():
    annulus = Annulus(
        nu=8, growth_split=20, orientation_degrees=30, angles_degrees=(30, 120), diffusion=0.01
    )
    antinode, node = np.sqrt(2) * engine_pressure(annulus, 2).std(axis=0)
    assert antinode == pytest.approx(np.sqrt(8 * 8 / (0.75 * 2)), rel=0.03)
    assert node < 0.1


def test_swirl_raises_the_mode_that_spins_toward_larger_angles():
    annulus = Annulus(nu=-2, swirl_hz=10, angles_degrees=(0, 90))
    first, second = hilbert(engine_pressure(annulus, 8), axis=0).T
    forward = np.abs(np.fft.fft(first + 1j * second))
    assert forward.argmax() / 8 == pytest.approx(255, abs=1.5)


@pytest.mark.parametrize("settings", [{"cans": 1}, {"scatter": [1]}, {"spread_hz": 900}])
def test_an_impossible_ring_is_refused(settings):
    with pytest.raises(InputError):
        Ring(**settings).poles()


def test_the_mean_square_is_the_mean_over_the_orders():
    ring = Ring(cans=4, nu=-10, growth_spread=20)
    assert ring.mean_square() == pytest.approx(np.mean([5 / 30, 5 / 20, 5 / 10, 5 / 20]), rel=0.03)
    assert Annulus(nu=-10).mean_square() == pytest.approx(5 / 10)


@pytest.mark.parametrize("shift_hz", [-10, 10])
def test_a_shift_moves_the_frequency_and_leaves_the_growth_rate(shift_hz):
    annulus = Annulus(nu=8, growth_split=20, diffusion=1e-4, shift_hz=shift_hz)
    pressure = engine_pressure(annulus, 4)[:, 0]
    assert np.abs(np.fft.rfft(pressure)).argmax() / 4 == pytest.approx(250 + shift_hz, abs=0.25)
    assert annulus.poles()[0].imag / (2 * np.pi) == pytest.approx(250 + shift_hz, abs=0.1)
    # On a limit cycle A² is 8ν/(0.75κ).
    assert 2 * pressure.var() == pytest.approx(8 * 8 / (0.75 * 2), rel=0.04)


def test_only_flutter_that_differs_between_cans_damps_the_mode(seed):
    """Quick flutter of two cans, of rms σ and memory τ, takes (2πσ)²τ/(2 + 2τΔν) from ν."""
    ring = Ring(cans=2, spread_hz=0, growth_spread=20)
    assert ring.damping_by(Fluctuation(1, 0.1, seed, 2, common=1)) == pytest.approx(0, abs=1e-6)
    expected = (2 * np.pi * 0.4) ** 2 * 0.1 / (2 + 2 * 0.1 * 20)
    assert ring.damping_by(Fluctuation(0.4, 0.1, seed, 2)) == pytest.approx(expected, rel=0.25)
