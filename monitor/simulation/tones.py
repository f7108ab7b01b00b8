"""Shaft orders and mains hum: lines that a machine drives, and that turbulence does not shake."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.simulation.oscillator import Schedule

_SWINGS = 24
"""Sinusoids that add up to the wander. Being a function of time alone, it suits any chunking."""

_FASTEST_SWING = 30.0
"""In radians per `wander_seconds`. The inertia of a grid or a rotor smooths what is faster."""


@dataclass(frozen=True)
class Tone:
    """One line, the same on every channel but for its gain and phase.

    Its frequency sweeps, and its amplitude is switched, by a `Schedule`.
    """

    frequency_hz: Schedule = 150.0
    amplitude: Schedule = 1.0
    wander_hz: float = 0.0
    """The rms of a random wander of the frequency: 0.02 Hz times the order, on a power grid."""
    wander_seconds: float = 20.0
    """The correlation time of that wander."""
    gains: Sequence[complex] | None = None
    """One for each channel. Without them, every channel has gain 1 and a phase of its own."""


class ToneSimulator:
    """The sum of some tones, to add to the pressure of any other simulator."""

    def __init__(
        self,
        tones: Sequence[Tone],
        sample_rate_hz: float,
        *,
        channels: int = 1,
        seed: int | None = None,
    ) -> None:
        randoms = np.random.default_rng(seed).spawn(len(tones))
        self._lines = [_Line(*each, channels) for each in zip(tones, randoms, strict=True)]
        self._rate_hz = sample_rate_hz
        self._channels = channels
        self._next_sample = 0

    def read(self, samples: int) -> Floats:
        """The next pressures, shaped (samples, channels)."""
        times = (self._next_sample + np.arange(samples))[:, None] / self._rate_hz
        self._next_sample += samples
        pressure = np.zeros((samples, self._channels))
        for line in self._lines if samples else ():
            pressure += line.at(times, self._rate_hz)
        return pressure


class _Line:
    def __init__(self, tone: Tone, random: np.random.Generator, channels: int) -> None:
        if not (0 <= tone.wander_hz < math.inf and 0 < tone.wander_seconds < math.inf):
            raise InputError("a tone's wander cannot be negative, and must take some time")
        if tone.gains is not None and len(tone.gains) != channels:
            raise InputError(f"a tone has {len(tone.gains)} gains for {channels} channels")
        self._tone = tone
        # Cauchy's quantiles give the wander the spectrum of a process with one correlation time.
        quantiles = (np.arange(_SWINGS) + random.uniform(0.1, 0.9, _SWINGS)) / _SWINGS
        self._swing_rates = np.tan(quantiles * math.atan(_FASTEST_SWING)) / tone.wander_seconds
        self._swing_phases = random.uniform(0, 2 * np.pi, _SWINGS)
        own_phases = np.exp(2j * np.pi * random.uniform(size=channels))
        self._gains = own_phases if tone.gains is None else np.asarray(tone.gains, complex)
        self._turns = 0.0

    def at(self, times: Floats, rate_hz: float) -> Floats:
        """The pressures at the next `times`, which are shaped (samples, 1)."""
        tone = self._tone
        frequency_hz, amplitude = (
            each(times) if callable(each) else np.full_like(times, each)
            for each in (tone.frequency_hz, tone.amplitude)
        )
        if not ((frequency_hz >= 0) & (frequency_hz < rate_hz / 2)).all():
            raise InputError("a simulated tone must lie between 0 and half the sample rate")
        turns = self._turns + np.cumsum(frequency_hz, axis=0) / rate_hz
        self._turns = turns[-1] % 1
        phase = 2 * np.pi * (turns + self._wander_turns(times))
        return np.asarray(amplitude * (self._gains * np.exp(1j * phase)).real)

    def _wander_turns(self, times: Floats) -> Floats | float:
        if not self._tone.wander_hz:
            return 0.0
        swings = np.sin(times * self._swing_rates + self._swing_phases)
        sizes = self._tone.wander_hz * math.sqrt(2 / _SWINGS) / self._swing_rates
        return np.asarray(swings @ sizes[:, None])
