"""Faults of a sensor, its tube and its wiring, and channels that carry no pressure."""

import math
from dataclasses import dataclass

import numpy as np

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.simulation.chain import Stage, Step, linear_filter

_HUM_HARMONICS = np.array([1, 0.1, 0.35, 0.05, 0.18, 0.03, 0.1, 0.02, 0.06])
"""Amplitudes of the mains and its multiples. Iron cores make the odd ones stronger."""

_CLOCK_LAG = 8
"""Half the length, in samples, of the windowed sinc that reads between samples."""


@dataclass(frozen=True, kw_only=True)
class PulledCable(Stage):
    """Only the amplifier's white noise is left."""

    noise_rms: float = 0.002

    def _action(self, rate_hz: float, random: np.random.Generator) -> Step:
        return lambda pressure, _: self.noise_rms * random.standard_normal(pressure.shape)


@dataclass(frozen=True, kw_only=True)
class OpenInput(PulledCable):
    """The amplifier's noise, with mains hum and its harmonics."""

    hum_rms: float = 1.0
    mains_hz: float = 50.0

    def _action(self, rate_hz: float, random: np.random.Generator) -> Step:
        if not 0 < self.mains_hz < rate_hz / 2:
            raise InputError("the mains frequency must lie between 0 and half the sample rate")
        sizes = _HUM_HARMONICS[: math.ceil(rate_hz / 2 / self.mains_hz) - 1]
        sizes = sizes * self.hum_rms * math.sqrt(2 / (sizes @ sizes))
        angular = 2 * np.pi * self.mains_hz * np.arange(1, len(sizes) + 1)
        phases = random.uniform(0, 2 * np.pi, len(sizes))
        noise = super()._action(rate_hz, random)
        return lambda pressure, times: (
            noise(pressure, times) + np.cos(times * angular + phases) @ sizes[:, None]
        )


@dataclass(frozen=True, kw_only=True)
class WrongGain(Stage):
    """The whole spectrum steps, with its floor."""

    gain: float = 10.0

    def _action(self, rate_hz: float, random: np.random.Generator) -> Step:
        if not abs(self.gain) <= 1e12:
            raise InputError("a wrong gain can be 1e12 at most")
        return lambda pressure, _: self.gain * pressure


@dataclass(frozen=True, kw_only=True)
class SwappedLeads(WrongGain):
    """The signal changes its sign."""

    gain: float = -1.0


@dataclass(frozen=True, kw_only=True)
class WaterInTube(Stage):
    """A plug of water closes the tube, which then rings at odd multiples of half `spacing_hz`."""

    spacing_hz: float = 50.0
    """It is rounded so that a round trip takes a whole number of samples."""
    reflection: float = 0.85
    """The share of a wave's amplitude that is left after a round trip."""

    def _action(self, rate_hz: float, random: np.random.Generator) -> Step:
        if not (1 <= self.spacing_hz <= rate_hz and 0 <= self.reflection < 1):
            raise InputError(
                "a wet tube needs a spacing from 1 Hz to the sample rate, and a reflection under 1"
            )
        round_trip = round(rate_hz / self.spacing_hz)
        return linear_filter([1.0], [1, *[0] * (round_trip - 1), self.reflection])


@dataclass(frozen=True, kw_only=True)
class DriftingClock(Stage):
    """A second card whose clock runs fast, so that its signal falls behind that of the others.

    The card is eight samples late at all times. The drift adds to that while the fault lasts.
    """

    ppm: float = 50.0

    def step(self, rate_hz: float, random: np.random.Generator) -> Step:
        if not 0 <= self.ppm <= 10_000:
            raise InputError("a clock can run fast by 0 to 10,000 ppm")
        past = np.zeros((2 * _CLOCK_LAG, 1))

        def step(pressure: Floats, times: Floats) -> Floats:
            nonlocal past
            lasted = np.clip(times, self.start_seconds, self.end_seconds) - self.start_seconds
            whole, fraction = np.divmod(lasted * self.ppm * 1e-6 * rate_hz, 1)
            known = np.vstack([past + np.zeros(pressure.shape[1]), pressure])
            newest = len(past) + np.arange(len(pressure)) - whole[:, 0].astype(int)
            heard = np.zeros_like(pressure)
            for back in range(1, 2 * _CLOCK_LAG + 1):
                distance = back - _CLOCK_LAG - fraction
                window = np.cos(np.pi / 2 * distance / _CLOCK_LAG) ** 2
                heard += np.sinc(distance) * window * known[newest - back]
            past = known[newest[-1] - 2 * _CLOCK_LAG :]
            return heard

        return step


@dataclass(frozen=True, kw_only=True)
class Tacho(Stage):
    """The channel carries one pulse for each turn of the shaft."""

    frequency_hz: float = 50.0
    height: float = 5.0
    duty: float = 0.1
    """The share of the time for which the pulse is high."""
    noise_rms: float = 0.005

    def _action(self, rate_hz: float, random: np.random.Generator) -> Step:
        return lambda pressure, times: (
            self.height * (times * self.frequency_hz % 1 < self.duty)
            + self.noise_rms * random.standard_normal(pressure.shape)
        )


@dataclass(frozen=True, kw_only=True)
class LoadSignal(Stage):
    """The channel carries a slow quantity of the plant, such as its power."""

    mean: float = 180.0
    swing: float = 10.0
    period_seconds: float = 200.0
    noise_rms: float = 0.005

    def _action(self, rate_hz: float, random: np.random.Generator) -> Step:
        if not self.period_seconds > 0:
            raise InputError("the period of a load signal must be positive")
        return lambda pressure, times: (
            self.mean
            + self.swing * np.sin(2 * np.pi * times / self.period_seconds)
            + self.noise_rms * random.standard_normal(pressure.shape)
        )
