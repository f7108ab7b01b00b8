"""A flame that is not the paper's: it answers late, levels off gently, and its gain flickers.

    η'' + 2αη' + ω0²(η + cη³) = 2(β + ε(t)) η'(t − T) / cosh²(s η(t − T)) + ξ

Small oscillations go as exp(λt), where  λ² + 2αλ + ω0² = 2βλ exp(−λT).  The growth rate ν is the
real part of the least damped root, and the gain β is whatever gives the ν that is asked for.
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
from monitor.simulation.stepping import advance_flame

_SHORTEST_DELAY_CYCLES = 0.01
"""A time step may be no longer than the delay, so a shorter one would take too many."""

_SCAN_POINTS = 4001
_GAIN_POINTS = 9
"""Within a block, β is solved for at this many values of ν, and interpolated between them."""


@dataclass(frozen=True)
class Flame:
    """One mode and the flame that drives it. `nu` is the true growth rate, in 1/s."""

    frequency_hz: float = 250.0
    nu: Schedule = 6.0
    diffusion: Schedule = 5.0
    damping: float = 40.0
    """α, the acoustic losses, in 1/s."""
    saturation: float = 0.15
    """s, in 1/Pa. At small amplitudes and without a delay, it acts as κ = 2βs²."""
    delay_seconds: float = 0.0
    stiffening: float = 0.0
    """c, in 1/Pa²: the frequency rises with the amplitude."""
    flicker_rms: float = 0.0
    """Of ε, in 1/s. It is Gaussian, and forgets itself in `flicker_memory_seconds`."""
    flicker_memory_seconds: float = 0.05

    def __post_init__(self) -> None:
        if not min(self.frequency_hz, self.damping, self.flicker_memory_seconds) > 0:
            raise InputError("a flame's frequency, damping and flicker memory must be positive")
        cycles = self.delay_seconds * self.frequency_hz
        if cycles and not _SHORTEST_DELAY_CYCLES <= cycles < math.inf:
            raise InputError(
                f"a flame's delay must be 0, or at least {_SHORTEST_DELAY_CYCLES} of a period"
            )

    def root(self, nu: float) -> tuple[complex, float]:
        """The least damped root λ, and the gain β that puts its real part at `nu`.

        Along the line Re λ = ν, the characteristic equation gives a complex β. Roots lie where
        that is real and positive, and the first to arrive as the gain rises has the smallest.
        """
        if not -self.damping < nu < math.inf:
            raise InputError(f"a flame's ν must lie above minus its damping, {-self.damping:g} 1/s")
        angular = 2 * np.pi * self.frequency_hz
        reach = min(2 * np.pi / self.delay_seconds, angular) if self.delay_seconds else angular
        roots = nu + 1j * (angular + 0.9 * reach * np.linspace(-1, 1, _SCAN_POINTS))
        gains = self._gains(roots)
        before = np.flatnonzero((np.diff(np.sign(gains.imag)) != 0) & (gains.real[1:] > 0))
        if not len(before):
            raise InputError("with this delay the flame only damps the mode: change the delay")
        share = gains.imag[before] / (gains.imag[before] - gains.imag[before + 1])
        roots = roots[before] + share * (roots[1] - roots[0])
        gains = self._gains(roots)
        first = gains.real.argmin()
        return complex(roots[first]), float(gains.real[first])

    def blocks(
        self, rate_hz: float, channels: int, first_sample: int, random: np.random.Generator
    ) -> Iterator[Floats]:
        """Endless blocks of the pressure, shaped (`BLOCK_SAMPLES`, channels)."""
        substeps = substeps_for(self.frequency_hz, rate_hz)
        if self.delay_seconds:
            substeps = max(substeps, math.ceil(1.001 / (rate_hz * self.delay_seconds)))
        step = 1 / (rate_hz * substeps)
        steps = np.arange(BLOCK_SAMPLES * substeps)[:, None]
        angle = 2 * np.pi * step * self.frequency_hz
        whole, fraction = divmod(self.delay_seconds / step, 1)
        memory = math.exp(-step / self.flicker_memory_seconds)
        constants = (
            angle,
            step * self.damping,
            self.saturation,
            angle * self.stiffening,
            # Between two steps, the past is interpolated as a sine of the mode's frequency.
            math.sin((1 - fraction) * angle) / math.sin(angle),
            math.sin(fraction * angle) / math.sin(angle),
            memory,
        )
        state, past = np.zeros((channels, 3)), np.zeros((channels, int(whole) + 1))
        while True:
            times = np.maximum(first_sample / rate_hz + steps * step, 0)
            noise = forcing(value_at(self.diffusion, times) * step, channels, random)
            flicker = np.zeros_like(times)
            if self.flicker_rms:
                flicker = random.standard_normal((channels, len(steps))).T
                flicker *= step * self.flicker_rms * math.sqrt(1 - memory**2)
            terms = [step * self._gain_for(value_at(self.nu, times)), flicker, noise]
            pressure = advance_flame(state, past, constants, terms)
            if not np.abs(pressure).max() < UNBOUNDED:
                raise InputError("the simulated flame grew without bound: let it saturate")
            yield pressure[substeps - 1 :: substeps]
            first_sample += BLOCK_SAMPLES

    def _gains(self, roots: Complexes) -> Complexes:
        acoustics = roots**2 + 2 * self.damping * roots + (2 * np.pi * self.frequency_hz) ** 2
        return np.asarray(acoustics * np.exp(roots * self.delay_seconds) / (2 * roots))

    def _gain_for(self, nu: Floats) -> Floats:
        known = np.unique(np.linspace(nu.min(), nu.max(), _GAIN_POINTS))
        return np.asarray(np.interp(nu, known, [self.root(each)[1] for each in known]))
