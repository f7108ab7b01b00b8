"""The stochastic Van der Pol oscillator, in full: second order, not averaged.

η'' − 2νη' + ω0²η = −(κη² + μη⁴)η' + ξ,      <ξ(t) ξ(t+τ)> = 4ω0² D δ(τ)
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.simulation.stepping import advance

Schedule = float | Callable[[Floats], Floats]
"""A constant, or a function from times in seconds, shaped (n, 1), to (n, 1) or (n, channels)."""

STEPS_PER_CYCLE = 10
"""With fewer, harmonics of the saturation fold back onto the mode."""

_BLOCK_STEPS = 4096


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


class Simulator:
    """The sum of some modes, plus white sensor noise, on channels that are independent.

    The modes run for `settle_seconds` at their first parameters before time 0. The signal depends
    on the seed, not on how it is read.
    """

    def __init__(
        self,
        modes: Sequence[Oscillator],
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
            _blocks(mode, sample_rate_hz, channels, first_sample, random)
            for mode, random in zip(modes, randoms, strict=True)
        ]
        self._unread: Floats = np.zeros((0, channels))
        self.read(-first_sample)

    def read(self, samples: int) -> Floats:
        """The next pressures, shaped (samples, channels)."""
        blocks = [self._unread]
        for _ in range(math.ceil((samples - len(self._unread)) / _BLOCK_STEPS)):
            block = np.zeros((_BLOCK_STEPS, self._unread.shape[1]))
            for mode in self._modes:
                block += next(mode)
            if self._noise_rms:
                block += self._noise_rms * self._random.standard_normal(block.shape)
            blocks.append(block)
        pressure = np.concatenate(blocks) if len(blocks) > 1 else self._unread
        self._unread = pressure[samples:]
        return pressure[:samples]


def _blocks(
    mode: Oscillator, rate_hz: float, channels: int, first_sample: int, random: np.random.Generator
) -> Iterator[Floats]:
    """Endless blocks of one mode's pressure."""
    first_hz = float(_at(mode.frequency_hz, np.zeros((1, 1))).max())
    if not 0 < first_hz < rate_hz / 2:
        raise InputError(f"a mode at {first_hz:g} Hz must lie between 0 and half the sample rate")
    substeps = math.ceil(STEPS_PER_CYCLE * first_hz / rate_hz)
    step = 1 / (rate_hz * substeps)
    steps = np.arange(_BLOCK_STEPS * substeps)[:, None]
    memory = math.exp(-step / mode.forcing_memory_seconds) if mode.forcing_memory_seconds else 0.0
    state = np.zeros((channels, 3))
    while True:
        times = np.maximum(first_sample / rate_hz + steps * step, 0)
        angle = 2 * np.pi * step * _at(mode.frequency_hz, times)
        diffusion = _at(mode.diffusion, times)
        if not (diffusion >= 0).all():
            raise InputError("the diffusion of a simulated mode cannot be negative")
        colouring = 1 - 2 * memory * np.cos(angle) + memory**2
        noise = random.standard_normal((channels, len(steps))).T
        noise *= np.sqrt(4 * step * diffusion * colouring)
        terms = [
            np.cos(angle),
            np.sin(angle),
            step * _at(mode.nu, times),
            step * _at(mode.kappa, times) / 2,
            step * _at(mode.mu, times) / 2,
            noise,
        ]
        pressure = advance(state, memory, terms)
        if not np.abs(pressure).max() < 1e30:
            raise InputError("the simulated mode grew without bound: give it a positive κ or μ")
        yield pressure[substeps - 1 :: substeps]
        first_sample += _BLOCK_STEPS


def _at(schedule: Schedule, times: Floats) -> Floats:
    values = schedule(times) if callable(schedule) else schedule
    return np.asarray(values + np.zeros_like(times))
