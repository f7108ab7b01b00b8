"""The paper's envelope: a plain band-pass filter and the Hilbert transform (section 3a)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from monitor.arrays import Complexes, Floats
from monitor.dsp.band import Band
from monitor.identification.paper.outcome import UnsuitedError

_OVERSAMPLING = 4
_WRAPPED_CYCLES = 12
"""The transform joins the record's ends. This many times 1/Δf is dropped from each."""


@dataclass(frozen=True)
class Envelope:
    """The complex envelope of a band, about its centre, in Pa. It is NaN in gaps."""

    values: Complexes
    rate_hz: float
    band: Band

    @property
    def amplitude(self) -> Floats:
        return np.abs(self.values).astype(float)


def plain_envelope(pressure: Floats, sample_rate_hz: float, band: Band) -> Envelope:
    """The envelope of a whole record without gaps, sampled at about 4 Δf."""
    band.check_rate(sample_rate_hz)
    seconds = len(pressure) / sample_rate_hz
    if seconds * band.width_hz < 4 * _WRAPPED_CYCLES or not np.isfinite(pressure).all():
        needed = 4 * _WRAPPED_CYCLES / band.width_hz
        raise UnsuitedError(f"the band {band} Hz needs {needed:.3g} s of pressure without gaps")
    lines = fft.rfft(pressure - pressure.mean(), norm="forward")
    centre, half = round(band.centre_hz * seconds), math.floor(band.width_hz * seconds / 2)
    offsets = np.arange(-half, half + 1)
    baseband = np.zeros(math.floor(_OVERSAMPLING * band.width_hz * seconds), complex)
    baseband[offsets] = 2 * lines[centre + offsets]
    wrapped = _OVERSAMPLING * _WRAPPED_CYCLES
    values = fft.ifft(baseband, norm="forward")[wrapped:-wrapped]
    return Envelope(values, len(baseband) / seconds, band)
