"""Shaft orders and mains hum: lines that a machine drives, and that turbulence does not shake."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.simulation.oscillator import BLOCK_SAMPLES, Schedule, value_at
from monitor.simulation.schedules import Fluctuation

_WAVES = 24
"""Sinusoids that add up to the wander."""

_FASTEST_WAVE = 30.0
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
    jitter_hz: float = 0.0
    """The rms of a rough change of the frequency. Real lines have 0.06 to 3 Hz."""
    jitter_seconds: float = 0.2
    swing: float = 0.0
    """The rms of a rough change of the amplitude, over its mean. Real lines have 0.1 to 0.6."""
    swing_seconds: float = 1.0
    """Each of these times is the lag at which the autocorrelation has fallen to 1/e."""

    def blocks(
        self, rate_hz: float, channels: int, first_sample: int, random: np.random.Generator
    ) -> Iterator[Floats]:
        """Endless blocks of the pressure, shaped (`BLOCK_SAMPLES`, channels)."""
        if not (0 <= self.wander_hz < math.inf and 0 < self.wander_seconds < math.inf):
            raise InputError("a tone's wander cannot be negative, and must take some time")
        if not 0 <= self.swing <= 10:
            raise InputError("a tone's swing is a share of its amplitude, from 0 to 10")
        if self.gains is not None and len(self.gains) != channels:
            raise InputError(f"a tone has {len(self.gains)} gains for {channels} channels")
        # Cauchy's quantiles give the wander the spectrum of a process with one correlation time.
        quantiles = (np.arange(_WAVES) + random.uniform(0.1, 0.9, _WAVES)) / _WAVES
        wave_rates = np.tan(quantiles * math.atan(_FASTEST_WAVE)) / self.wander_seconds
        wave_phases = random.uniform(0, 2 * np.pi, _WAVES)
        wave_turns = self.wander_hz * math.sqrt(2 / _WAVES) / wave_rates[:, None]
        own_phases = np.exp(2j * np.pi * random.uniform(size=channels))
        gains = own_phases if self.gains is None else np.asarray(self.gains, complex)
        jitter = Fluctuation(self.jitter_hz, self.jitter_seconds, int(random.integers(2**63)))
        # The amplitude is log-normal, so that it stays positive. Its mean square is kept.
        log_rms = math.sqrt(math.log1p(self.swing**2))
        log_swing = Fluctuation(log_rms, self.swing_seconds, int(random.integers(2**63)))
        turns = np.zeros((1, 1))
        while True:
            times = (first_sample + np.arange(BLOCK_SAMPLES))[:, None] / rate_hz
            scheduled = np.maximum(times, 0)
            frequency_hz = value_at(self.frequency_hz, scheduled)
            if not ((frequency_hz >= 0) & (frequency_hz < rate_hz / 2)).all():
                raise InputError("a simulated tone must lie between 0 and half the sample rate")
            if self.jitter_hz:
                frequency_hz = frequency_hz + jitter(times)
            turns = turns[-1] % 1 + np.cumsum(frequency_hz, axis=0) / rate_hz
            wander = np.sin(times * wave_rates + wave_phases) @ wave_turns if self.wander_hz else 0
            phasor = np.exp(2j * np.pi * (turns + wander))
            if self.swing:
                phasor = phasor * np.exp(log_swing(times) - log_rms**2)
            yield value_at(self.amplitude, scheduled) * (gains * phasor).real
            first_sample += BLOCK_SAMPLES
