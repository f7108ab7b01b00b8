"""Which channels of a recording carry something other than pressure."""

from collections.abc import Sequence

import numpy as np

from monitor.arrays import Floats
from monitor.dsp.spectrum.spectrogram import RECENT, Spectrogram
from monitor.sensors.shapes import Shapes
from monitor.sensors.waveform import pulse_period

_OTHER_UNITS = {
    *("rpm", "1/min", "hz", "w", "kw", "mw", "%", "nm", "deg", "°"),
    *("k", "°c", "degc", "°f", "degf", "kg/s", "g/s", "kg/h", "slpm", "m/s"),
}

_OFFSET = 30.0
"""The mean, or the slow swing, of a slow quantity over the rms of its noise."""


def not_pressure(
    samples: Floats, sample_rate_hz: float, units: Sequence[str] = ()
) -> dict[int, str]:
    """What each such column of a few seconds of (rows, channels) carries, in words.

    If no column looks like pressure, there is nothing to tell them from, and none is named.
    """
    found = dict.fromkeys(_slow(samples, sample_rate_hz), "a slow quantity, such as the load")
    for index, column in enumerate(samples.T):
        known = column[np.isfinite(column)]
        if not len(known) or not (span := np.ptp(known)):
            continue
        # A square wave rests for half of the time. Live, it is taken for an overloaded sensor.
        if period := pulse_period((known - known.min()) / span * 2 - 1, least_rest=0.45):
            found[index] = f"pulses at {sample_rate_hz / period:.3g} Hz, such as a tacho's"
    for index, unit in enumerate(units):
        if unit.lower() in _OTHER_UNITS and index not in found:
            found[index] = f"a quantity in {unit}"
    return dict(sorted(found.items())) if len(found) < samples.shape[1] else {}


def _slow(samples: Floats, sample_rate_hz: float) -> list[int]:
    """The columns that have no peak, and are far from zero in a way that the others are not."""
    channels = samples.shape[1]
    spectrogram = Spectrogram(sample_rate_hz, channels)
    spectrogram.push(samples[-RECENT * spectrogram.rows :])
    power = spectrogram.mean(RECENT).astype(float) + 1e-60
    measured = np.isfinite(power[:, 2])
    power[~measured] = 1
    shapes = Shapes([()] * channels, spectrogram.bin_hz, power.shape[1])
    resonant = shapes.hum_and_resonance(power)[1]
    if not resonant.any():
        return []
    known = np.nan_to_num(samples)
    offsets = np.abs(known).mean(axis=0) / np.sqrt(power.sum(axis=1))
    is_slow = measured & ~resonant & (offsets > _OFFSET * max(offsets[resonant].min(), 1))
    return np.flatnonzero(is_slow).tolist()
