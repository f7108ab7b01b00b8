"""Tests on a peak's complex envelope: is it driven by noise, or locked to another peak?"""

import math

import numpy as np
from scipy import fft

from monitor.analysis.finder.peaks import Peak
from monitor.analysis.finder.survey import Survey
from monitor.arrays import Complexes
from monitor.dsp.baseband import LAG, REACH
from monitor.dsp.tones.search import Scale

_MAINS_HZ = (50.0, 60.0)
_MAINS_TOLERANCE_HZ = 0.15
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
        self._spectrum = fft.fft(survey.excerpt, norm="forward")

    def around(self, peak: Peak, width_hz: float) -> tuple[Complexes, Scale]:
        """The envelope that the pipeline would have of a band of this width, in any unit."""
        centre = self._bin(peak.frequency_hz)
        count = round(LAG * width_hz * self._seconds)
        offsets = np.rint(fft.fftfreq(count, 1 / count)).astype(int)
        gain = np.sin(np.pi / 2 * np.clip((0.5 - np.abs(offsets) / count) / (0.5 - REACH), 0, 1))
        spectrum = self._spectrum.take(centre + offsets, mode="wrap") * gain**2
        envelope = fft.ifft(spectrum / (np.abs(spectrum).max() or 1), norm="forward")
        scale = Scale(count / self._seconds, centre / count, (-REACH, REACH))
        return envelope[LAG:-LAG].astype(np.complex64), scale  # The transform wraps the ends.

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

    def _bin(self, frequency_hz: float) -> int:
        return round(frequency_hz * self._seconds)

    def _envelope(self, centre: int, spread_hz: float, scale_hz: float) -> Complexes:
        """Through a Gaussian filter, sampled at 32 · `scale_hz`. Its mean square is the band's."""
        count = round(32 * scale_hz * self._seconds)
        offsets = np.rint(fft.fftfreq(count, 1 / count)).astype(int)
        gain = math.sqrt(2) * np.exp(-0.5 * (offsets / (spread_hz * self._seconds)) ** 2)
        return fft.ifft(self._spectrum.take(centre + offsets, mode="wrap") * gain, norm="forward")
