"""The paper's envelope: what a plain band-pass filter lets through, not equalised (section 3a)."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Complexes, Floats
from monitor.dsp.band import Band
from monitor.dsp.baseband import Baseband, low_pass
from monitor.identification.paper.outcome import UnsuitedError

_TAPS, _STOP_DB = 65, 45.0


@dataclass(frozen=True)
class Envelope:
    """The complex envelope of a band, in Pa. It is NaN in and near gaps."""

    values: Complexes
    rate_hz: float
    band: Band

    @property
    def amplitude(self) -> Floats:
        return np.abs(self.values).astype(float)


def plain_envelope(pressure: Floats, sample_rate_hz: float, band: Band) -> Envelope:
    """The envelope of one channel's whole record, where NaN is a gap."""
    band.check_rate(sample_rate_hz)
    baseband = Baseband(band, sample_rate_hz, channels=1)
    return band_pass(baseband.push(pressure[:, None])[0], baseband.rate_hz, band)


def band_pass(values: Complexes, rate_hz: float, band: Band) -> Envelope:
    """Cut what `Baseband` gives, which has the line's skirts too, down to the band itself."""
    taps = low_pass(_TAPS, band.width_hz / 2 / rate_hz, _STOP_DB)
    if len(values) < 2 * len(taps):
        raise UnsuitedError(f"the record is too short for the band {band} Hz")
    return Envelope(np.convolve(values, taps, "valid"), rate_hz, band)
