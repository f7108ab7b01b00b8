"""Tests on a peak's complex envelope: is it a pure tone, or locked to another peak?"""

import math

import numpy as np
from scipy import fft

from monitor.analysis.finder.peaks import Peak
from monitor.analysis.finder.survey import Survey
from monitor.arrays import Complexes

_MAINS_HZ = (50.0, 60.0)
_MAINS_TOLERANCE_HZ = 0.15
_JITTER_OVER_FLOOR = 4.0
_MAINS_JITTER = 1e-2
_ROUNDING_JITTER = 1e-6
_NOISY = 0.7
_HIGHEST_HARMONIC = 15
_LOCKED = 0.4
"""Share of a peak's power that must follow the other's phase."""


def is_at_mains(peak: Peak) -> bool:
    """Whether the peak sits on the frequency of a power grid."""
    return any(abs(peak.frequency_hz - hz) < _MAINS_TOLERANCE_HZ for hz in _MAINS_HZ)


class Envelopes:
    """The complex envelopes of a survey's excerpt, at any frequency."""

    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        self._seconds = len(survey.excerpt) / survey.sample_rate_hz
        self._shortest_lag_seconds = 1 / (2 * survey.resolution_hz)
        self._spectrum = fft.fft(survey.excerpt, norm="forward")

    def is_pure(self, line: Peak) -> bool:
        """Whether the line is a sinusoid, but for the noise floor that it stands on.

        Turbulence makes a mode's phase wander, which shows the better the longer the lag.
        """
        lags = np.geomspace(self._shortest_lag_seconds, self._seconds / 6, 3)
        return all(self._is_steady(line, lag, _ROUNDING_JITTER) for lag in lags)

    def is_as_steady_as_mains(self, line: Peak) -> bool:
        """Whether the line is a sinusoid, but for the slow wander of a power grid."""
        return self._is_steady(line, self._shortest_lag_seconds, _MAINS_JITTER)

    def is_noise_driven(self, peak: Peak) -> bool:
        """Whether the peak's power scatters about as widely as its mean, like a damped mode's."""
        spread_hz = 4 * max(peak.half_width_hz, self._survey.resolution_hz)
        power = np.abs(self._envelope(self._bin(peak.frequency_hz), spread_hz, spread_hz)) ** 2
        return bool(power.std() > _NOISY * power.mean())

    def is_harmonic(self, peak: Peak, parent: Peak) -> bool:
        """Whether the peak's phase is a multiple of the parent's.

        A duct's own modes lie near multiples of each other too, but each keeps its own phase.
        """
        rate_hz = self._survey.sample_rate_hz
        spread_hz = 2 * max(peak.half_width_hz, parent.half_width_hz, self._survey.resolution_hz)
        centre = self._bin(parent.frequency_hz)
        for order in range(2, _HIGHEST_HARMONIC + 1):
            aliased_hz = abs(math.remainder(order * parent.frequency_hz, rate_hz))
            if abs(aliased_hz - peak.frequency_hz) > spread_hz:
                continue
            base = self._envelope(centre, min(2 * spread_hz, parent.frequency_hz / 8), spread_hz)
            driven = np.abs(base) ** min(order, 3) * np.exp(1j * order * np.angle(base))
            seen = self._envelope(order * centre, spread_hz, spread_hz)
            shared = abs(np.vdot(driven, seen)) ** 2
            if shared > _LOCKED * np.vdot(driven, driven).real * np.vdot(seen, seen).real:
                return True
        return False

    def _is_steady(self, line: Peak, lag_seconds: float, allowed_jitter: float) -> bool:
        """For three evenly spaced samples of the envelope z, a sinusoid has z₊z₋ − z₀² = 0.

        Noise of power n in z gives that a mean square of 6n|z|².
        """
        spread_hz = 1 / (2 * lag_seconds)
        envelope = self._envelope(self._bin(line.frequency_hz), spread_hz, spread_hz)
        lag = round(len(envelope) * lag_seconds / self._seconds)
        envelope = envelope[lag:-lag]  # The transform wraps the ends together.
        power = np.abs(envelope) ** 2
        if np.quantile(power, 0.2) < line.power / 4:
            return False
        misses = envelope[2 * lag :] * envelope[: -2 * lag] - envelope[lag:-lag] ** 2
        jitter = np.mean(np.abs(misses) ** 2) / power.mean() ** 2
        from_floor = 6 * line.floor * math.sqrt(math.pi) * spread_hz / line.power
        return bool(jitter < _JITTER_OVER_FLOOR * from_floor + allowed_jitter)

    def _bin(self, frequency_hz: float) -> int:
        return round(frequency_hz * self._seconds)

    def _envelope(self, centre: int, spread_hz: float, scale_hz: float) -> Complexes:
        """Through a Gaussian filter, sampled at 32 · `scale_hz`. Its mean square is the band's."""
        count = round(32 * scale_hz * self._seconds)
        offsets = np.rint(fft.fftfreq(count, 1 / count)).astype(int)
        gain = math.sqrt(2) * np.exp(-0.5 * (offsets / (spread_hz * self._seconds)) ** 2)
        return fft.ifft(self._spectrum.take(centre + offsets, mode="wrap") * gain, norm="forward")
