"""Plain statistics of a window of amplitudes, which need no fit."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from monitor.arrays import Flags, Floats
from monitor.dsp.baseband import LAG
from monitor.dsp.batch import Batch
from monitor.identification.stationary import ONSET_KURTOSIS

_KURTOSIS_SCATTER = 0.84
"""The standard deviation of the kurtosis at onset, times the root of the independent samples."""

_STEADY_DEVIATIONS = 3.0
_UNSTEADY_DEVIATIONS = 2.5
"""How far the kurtosis of a limit cycle lies below that at onset, and a stable mode's above it."""

_QUICK_ROUGHNESS = 0.6
"""Bursts of a mode near onset have a high kurtosis too, but are smoother than this."""

_SHALLOWEST_TROUGH = 0.3
_TROUGH_DEVIATIONS = 2.5
_SURE_TROUGH = 0.85
"""A swing takes the autocorrelation below zero by the first plus chance, or by the last."""

_BEATING_KURTOSIS = 1.75
_PURE_TROUGH = 0.75
"""Two tones have a kurtosis of 1.5 at most, and noise 2. A deeper trough rules out noise."""

_DRIFT_DEVIATIONS = 3.5
_LEAST_DRIFT = 0.1
"""The halves of a drifting window differ in the logarithm of their power by more than both."""

_MOST_FORGOTTEN = 0.9
"""Beyond this share, what is forgotten in a lag cannot be told from all."""


@dataclass
class Envelope(Batch):
    """Each array has a value for every channel. The power is E[A²], the kurtosis E[A⁴]/E[A²]²."""

    mean: Floats
    deviation: Floats
    power: Floats
    kurtosis: Floats
    roughness: Floats
    """The mean square change over one lag, over the variance: 2 when all is forgotten."""
    lags: Floats
    """The length without gaps, in lags."""
    power_ratio: Floats
    """The newer half's power over the older's."""
    trough: Floats
    """The lowest autocorrelation."""

    @classmethod
    def of(cls, amplitudes: Floats) -> "Envelope":
        """From rows of amplitudes, with NaN in gaps."""
        amplitudes = amplitudes[:, :: LAG // 2].astype(float)
        known = np.isfinite(amplitudes)
        count = np.maximum(known.sum(axis=1), 1)
        filled = np.where(known, amplitudes, 0)
        intensity = filled**2
        mean = np.maximum(filled.sum(axis=1) / count, 1e-30)
        power = np.maximum(intensity.sum(axis=1) / count, mean**2)
        variance = np.maximum(power - mean**2, 1e-12 * power)
        kurtosis = np.maximum(np.vecdot(intensity, intensity) / count / power**2, 1 + 4e-12)
        paired = known[:, 2:] & known[:, :-2]
        changes = (filled[:, 2:] - filled[:, :-2]) * paired
        roughness = np.vecdot(changes, changes) / np.maximum(paired.sum(axis=1), 1) / variance
        older = np.vecdot(intensity, np.cumsum(known, axis=1) <= count[:, None] // 2) / np.maximum(
            count // 2, 1
        )
        older = np.clip(older / power, 1e-9, 2 - 1e-9)
        return cls(
            mean,
            np.sqrt(variance),
            power,
            kurtosis,
            np.maximum(roughness, 1e-9),
            count / 2,
            (2 - older) / older,
            _trough(((filled - mean[:, None]) / mean[:, None] * known)[:, ::2]),
        )

    @property
    def relaxation(self) -> Floats:
        """How much of itself the amplitude forgets in one lag, as an exponent."""
        return relaxation_of(self.roughness)

    @property
    def independent(self) -> Floats:
        """How many independent amplitudes the window is worth."""
        forgetting = np.minimum(self.roughness / 2, 1)
        return np.asarray(np.maximum(self.lags * forgetting / (2 - forgetting), 1))

    @property
    def is_limit_cycle(self) -> Flags:
        """The amplitude is steadier than it would be at onset, by more than chance."""
        scatter = _KURTOSIS_SCATTER / (ONSET_KURTOSIS - 1) / np.sqrt(self.independent)
        return np.asarray(
            (self.kurtosis - 1) * np.exp(_STEADY_DEVIATIONS * scatter) < ONSET_KURTOSIS - 1
        )

    @property
    def is_beating(self) -> Flags:
        """The amplitude swings regularly, yet is steadier than noise: self-sustained tones.

        The envelope of noise-driven modes, however many, never has a negative autocorrelation,
        unless the forcing itself swings, which raises the kurtosis and leaves much of the noise.
        """
        chance = _TROUGH_DEVIATIONS / np.sqrt(self.independent)
        swings = -self.trough > np.minimum(_SHALLOWEST_TROUGH + chance, _SURE_TROUGH)
        is_tonal = (self.kurtosis < _BEATING_KURTOSIS) | (-self.trough > _PURE_TROUGH)
        return np.asarray(swings & is_tonal)

    @property
    def is_noise_driven(self) -> Flags:
        """The amplitude is as unsteady as a stable mode's, and too quick to be bursts."""
        scatter = _KURTOSIS_SCATTER / np.sqrt(self.independent)
        is_unsteady = self.kurtosis > ONSET_KURTOSIS + _UNSTEADY_DEVIATIONS * scatter
        return np.asarray(is_unsteady & (self.roughness > _QUICK_ROUGHNESS))

    @property
    def is_drifting(self) -> Flags:
        scatter = 2 * np.sqrt((self.kurtosis - 1) / self.independent)
        change = np.abs(np.log(self.power_ratio))
        return np.asarray(change > np.maximum(_DRIFT_DEVIATIONS * scatter, _LEAST_DRIFT))


def relaxation_of(roughness: Floats) -> Floats:
    """From the mean square change over a lag, 2(1 − exp(−relaxation)) times the variance."""
    return np.asarray(-np.log1p(-np.minimum(roughness / 2, _MOST_FORGOTTEN)))


def _trough(changes: Floats) -> Floats:
    longest = changes.shape[1] // 8 + 1
    size = fft.next_fast_len(changes.shape[1] + longest, real=True)
    covariance = fft.irfft(np.abs(fft.rfft(changes.astype(np.float32), size)) ** 2, size)
    return np.asarray(covariance[:, :longest].min(axis=1) / (covariance[:, 0] + 1e-30))
