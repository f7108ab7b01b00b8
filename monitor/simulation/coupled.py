"""Modes that share their burners, as those of a ring of cans or of an annulus do. They obey

    η'' + ω0²η + Kη = Bη' − (saturation) + ξ

for a vector η, where each burner is saturated by its own pressure p, by κp²p', and each ξ is
independent, as in `Oscillator`. A gain that is common to all modes puts the least damped one at
the growth rate `nu`.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from monitor.arrays import Complexes, Floats
from monitor.errors import InputError
from monitor.simulation.oscillator import (
    BLOCK_SAMPLES,
    UNBOUNDED,
    Schedule,
    forcing,
    substeps_for,
    value_at,
)
from monitor.simulation.schedules import Fluctuation
from monitor.simulation.stepping import stepper

_LYAPUNOV_STEP, _LYAPUNOV_STEPS, _LYAPUNOV_RUNS = 0.01, 1200, 16
"""Sixteen runs of 12 s give the exponent to about 0.1 1/s."""


@dataclass(frozen=True, kw_only=True)
class CoupledModes:
    """What rings and annuli have in common."""

    frequency_hz: float = 250.0
    nu: Schedule = -3.0
    """The growth rate of the least damped mode."""
    kappa: Schedule = 2.0
    diffusion: Schedule = 5.0
    shift_hz: Schedule = 0.0
    """Moves the frequency, as load and flutter do. It may have a column for each burner."""

    @property
    def channels(self) -> int:
        """How many sensors the engine has."""
        return len(self._sensors())

    @property
    def burners(self) -> int:
        """How many columns a schedule needs to treat each burner differently."""
        return len(self._burners())

    def poles(self, time_s: float = 0.0) -> Complexes:
        """The linear system's eigenvalues, ν + 2πif, with the least damped first."""
        times = np.full((1, 1), time_s)
        gain = float(value_at(self.nu, times).max()) - self._own_growth_rate()
        return self._poles(gain) + 2j * np.pi * float(value_at(self.shift_hz, times).mean())

    def mean_square(self) -> float:
        """The sensors' mean of p² by linear theory, for a constant D and a constant ν < 0."""
        from scipy.linalg import solve_continuous_lyapunov

        nu, diffusion = (value_at(s, np.zeros((1, 1))).mean() for s in (self.nu, self.diffusion))
        sensors = self._sensors()
        modes = sensors.shape[1]
        kicks = np.diag(np.repeat([0, 4 * diffusion], modes))
        state = solve_continuous_lyapunov(self._matrix(nu - self._own_growth_rate()), -kicks)
        return float(np.mean(np.diag(sensors @ state[:modes, :modes] @ sensors.T)))

    def damping_by(self, flutter: Fluctuation) -> float:
        """How far the true ν lies below `nu` when each burner's frequency flutters so, in Hz.

        Unequal frequencies mix the least damped mode with the others. The true ν is then the
        largest Lyapunov exponent, which is measured here on the envelope's linear equation.
        """
        from scipy.linalg import expm

        (detuning_hz, growth), burners = self._coupling(), self._burners()
        envelope = growth + 2j * np.pi * detuning_hz
        envelope -= np.linalg.eigvals(envelope).real.max() * np.eye(len(growth))
        turn = burners @ expm(_LYAPUNOV_STEP * envelope) @ np.linalg.pinv(burners)
        times = _LYAPUNOV_STEP * np.arange(_LYAPUNOV_RUNS * _LYAPUNOV_STEPS)[:, None]
        kicks = np.exp(2j * np.pi * _LYAPUNOV_STEP * flutter(times))
        state = np.random.default_rng(0).normal(size=(_LYAPUNOV_RUNS, len(burners))) + 0j
        sizes = []
        for kick in kicks.reshape(_LYAPUNOV_RUNS, _LYAPUNOV_STEPS, -1).swapaxes(0, 1):
            state = (kick * state) @ turn.T
            sizes.append(np.log(np.linalg.norm(state, axis=1)).mean())
        settled = sizes[_LYAPUNOV_STEPS // 3 :]
        return float((settled[0] - settled[-1]) / (_LYAPUNOV_STEP * (len(settled) - 1)))

    def blocks(
        self, rate_hz: float, channels: int, first_sample: int, random: np.random.Generator
    ) -> Iterator[Floats]:
        """Endless blocks of the sensors' pressures, shaped (`BLOCK_SAMPLES`, channels)."""
        from scipy.linalg import expm

        if channels != self.channels:
            raise InputError(f"this engine has {self.channels} sensors, not {channels}")
        substeps = substeps_for(self._poles(0).imag.max() / (2 * np.pi), rate_hz)
        step = 1 / (rate_hz * substeps)
        steps = np.arange(BLOCK_SAMPLES * substeps)[:, None]
        # The state is held at the burners, where the saturation acts on each value alone.
        burners = self._burners()
        from_burners = np.linalg.pinv(burners)
        count, modes = burners.shape
        turn = np.kron(np.eye(2), burners) @ expm(step * self._matrix(0))
        turn = turn @ np.kron(np.eye(2), from_burners)
        heard, own_growth_rate = self._sensors() @ from_burners, self._own_growth_rate()
        state, loop = np.zeros(2 * count), stepper(_steps)[0]
        while True:
            times = np.maximum(first_sample / rate_hz + steps * step, 0)
            linear = step * (value_at(self.nu, times)[:, 0] - own_growth_rate)
            cubic = step * value_at(self.kappa, times)[:, 0] / 2
            spread = step * value_at(self.diffusion, times) * count / modes
            noise = np.ascontiguousarray(forcing(spread, count, random))
            shift_hz = value_at(self.shift_hz, times)
            if not np.abs(shift_hz).max() <= self.frequency_hz / 5:
                raise InputError("an engine's frequency can shift by a fifth at most")
            shift = 2 * np.pi * step * shift_hz
            # This kick adds `shift` to the angle of a step, up to its second order.
            stiffening = shift * (2 + shift / math.tan(2 * np.pi * step * self.frequency_hz))
            with np.errstate(all="ignore"):
                pressure = loop(state, turn, linear, cubic, stiffening, noise)
            if not np.abs(pressure).max() < UNBOUNDED:
                raise InputError("the simulated engine grew without bound: give it a positive κ")
            yield pressure[substeps - 1 :: substeps] @ heard.T
            first_sample += BLOCK_SAMPLES

    def _coupling(self) -> tuple[Floats, Floats]:
        """K/(8π²f0), in Hz, and B/2, in 1/s, without the common gain."""
        raise NotImplementedError

    def _burners(self) -> Floats:
        """Each burner's pressure for each element of η."""
        raise NotImplementedError

    def _sensors(self) -> Floats:
        """The same for each sensor."""
        raise NotImplementedError

    def _matrix(self, gain: float) -> Floats:
        """The linear system, for the state (η, η'/ω0)."""
        detuning_hz, growth = self._coupling()
        if not (np.isfinite([detuning_hz, growth]).all() and 0 < self.frequency_hz < math.inf):
            raise InputError("an engine needs a positive frequency, and finite spreads and splits")
        if np.abs(np.linalg.eigvalsh(detuning_hz)).max() >= self.frequency_hz / 2:
            raise InputError("the modes of an engine must lie within half its frequency of it")
        angular, one = 2 * np.pi * self.frequency_hz, np.eye(len(growth))
        stiffness = angular * one + 4 * np.pi * detuning_hz
        return np.block([[0 * one, angular * one], [-stiffness, 2 * (growth + gain * one)]])

    def _poles(self, gain: float) -> Complexes:
        poles = np.linalg.eigvals(self._matrix(gain)).astype(complex)
        poles = poles[poles.imag >= 0]
        return poles[np.argsort(-poles.real)]

    def _own_growth_rate(self) -> float:
        return float(self._poles(0)[0].real)


def _steps(
    state: Floats, turn: Floats, linear: Floats, cubic: Floats, stiffening: Floats, noise: Floats
) -> Floats:
    """An exact step of the linear system, then a kick in Cayley's form, as for one oscillator."""
    pressures, count = np.empty_like(noise), noise.shape[1]
    for n in range(len(noise)):
        # Results are written in place, since Numba takes seconds to compile a slice assignment.
        turned = np.dot(turn, state)
        pressure = np.positive(turned[:count], pressures[n])
        growth = linear[n] - cubic[n] * pressure * pressure
        np.positive(pressure, state[:count])
        force = noise[n] - stiffening[n] * pressure
        np.divide(turned[count:] * (1 + growth) + force, 1 - growth, state[count:])
    return pressures
