"""The stochastic Van der Pol oscillator, in full: second order, not averaged.

η'' − 2νη' + ω0²η = −(κη² + μη⁴)η' + ξ,      <ξ(t) ξ(t+τ)> = 4ω0² D δ(τ)
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.simulation.stepping import advance

Schedule = float | Callable[[Floats], Floats]
"""A constant, or a function from times in seconds, shaped (n, 1), to (n, 1) or (n, channels)."""

STEPS_PER_CYCLE = 10
"""With fewer, harmonics of the saturation fold back onto the mode."""

BLOCK_SAMPLES = 4096

UNBOUNDED = 1e30
"""A pressure past this will overflow."""


class Source(Protocol):
    """A mode that `Simulator` can run, such as an `Oscillator` or a `Flame`."""

    def blocks(
        self, rate_hz: float, channels: int, first_sample: int, random: np.random.Generator
    ) -> Iterator[Floats]: ...


@dataclass(frozen=True)
class Oscillator:
    """One mode. The defaults are the case of Boujo & Noiray (2017)."""

    frequency_hz: Schedule = 150.0
    nu: Schedule = 6.0
    kappa: Schedule = 2.0
    diffusion: Schedule = 5.0
    mu: Schedule = 0.0
    forcing_memory_seconds: float = 0.0
    """Correlation time of the forcing. Its density at the mode's frequency stays the same."""

    def blocks(
        self, rate_hz: float, channels: int, first_sample: int, random: np.random.Generator
    ) -> Iterator[Floats]:
        """Endless blocks of the pressure, shaped (`BLOCK_SAMPLES`, channels)."""
        substeps = substeps_for(float(value_at(self.frequency_hz, np.zeros((1, 1))).max()), rate_hz)
        step = 1 / (rate_hz * substeps)
        steps = np.arange(BLOCK_SAMPLES * substeps)[:, None]
        memory_seconds = self.forcing_memory_seconds
        memory = math.exp(-step / memory_seconds) if memory_seconds else 0.0
        state = np.zeros((channels, 3))
        while True:
            times = np.maximum(first_sample / rate_hz + steps * step, 0)
            angle = 2 * np.pi * step * value_at(self.frequency_hz, times)
            colouring = 1 - 2 * memory * np.cos(angle) + memory**2
            terms = [
                np.cos(angle),
                np.sin(angle),
                step * value_at(self.nu, times),
                step * value_at(self.kappa, times) / 2,
                step * value_at(self.mu, times) / 2,
                forcing(step * value_at(self.diffusion, times) * colouring, channels, random),
            ]
            pressure = advance(state, memory, terms)
            if not np.abs(pressure).max() < UNBOUNDED:
                raise InputError("the simulated mode grew without bound: give it a positive κ or μ")
            yield pressure[substeps - 1 :: substeps]
            first_sample += BLOCK_SAMPLES


class Simulator:
    """The sum of some modes, plus white sensor noise, on channels that are independent.

    The modes run for `settle_seconds` at their first parameters before time 0. The signal depends
    on the seed, not on how it is read.
    """

    def __init__(
        self,
        modes: Sequence[Source],
        sample_rate_hz: float,
        *,
        channels: int = 1,
        noise_rms: float = 0.0,
        seed: int | None = None,
        settle_seconds: float = 2.0,
    ) -> None:
        if not 0 < sample_rate_hz < math.inf or channels < 1 or not 0 <= noise_rms < math.inf:
            raise InputError("the rate and the channels must be positive, the noise not negative")
        self._random, *randoms = np.random.default_rng(seed).spawn(1 + len(modes))
        self._noise_rms = noise_rms
        first_sample = -round(settle_seconds * sample_rate_hz)
        self._modes = [
            mode.blocks(sample_rate_hz, channels, first_sample, random)
            for mode, random in zip(modes, randoms, strict=True)
        ]
        self._unread: Floats = np.zeros((0, channels))
        self.read(-first_sample)

    def read(self, samples: int) -> Floats:
        """The next pressures, shaped (samples, channels)."""
        blocks = [self._unread]
        for _ in range(math.ceil((samples - len(self._unread)) / BLOCK_SAMPLES)):
            block = np.zeros((BLOCK_SAMPLES, self._unread.shape[1]))
            for mode in self._modes:
                block += next(mode)
            if self._noise_rms:
                block += self._noise_rms * self._random.standard_normal(block.shape)
            blocks.append(block)
        pressure = np.concatenate(blocks) if len(blocks) > 1 else self._unread
        self._unread = pressure[samples:]
        return pressure[:samples]


def substeps_for(frequency_hz: float, rate_hz: float) -> int:
    """How many steps of the integrator go into one sample of a mode at this frequency."""
    if not 0 < frequency_hz < rate_hz / 2:
        raise InputError(
            f"a mode at {frequency_hz:g} Hz must lie between 0 and half the sample rate"
        )
    return math.ceil(STEPS_PER_CYCLE * frequency_hz / rate_hz)


def forcing(spread: Floats, channels: int, random: np.random.Generator) -> Floats:
    """Random kicks of η'/ω0, shaped (steps, channels). `spread` is D times the time step."""
    if not (spread >= 0).all():
        raise InputError("the diffusion of a simulated mode cannot be negative")
    noise = random.standard_normal((channels, len(spread))).T
    noise *= np.sqrt(4 * spread)
    return noise


def value_at(schedule: Schedule, times: Floats) -> Floats:
    values = schedule(times) if callable(schedule) else schedule
    return np.asarray(values + np.zeros_like(times))
