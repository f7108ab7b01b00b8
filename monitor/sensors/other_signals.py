"""Which channels of a recording carry something other than pressure."""

from collections.abc import Sequence

import numpy as np

from monitor.arrays import Flags, Floats
from monitor.dsp.spectrum.spectrogram import RECENT, Spectrogram
from monitor.sensors.shapes import Shapes
from monitor.sensors.waveform import pulse_period

_OTHER_UNITS = {
    *("rpm", "1/min", "hz", "w", "kw", "mw", "%", "nm", "deg", "°"),
    *("k", "°c", "degc", "°f", "degf", "kg/s", "g/s", "kg/h", "slpm", "m/s"),
}

_OFFSET = 30.0
"""The mean of a slow quantity, over the rms of its noise. A dynamic pressure has a mean of 0."""


def not_pressure(
    samples: Floats, sample_rate_hz: float, units: Sequence[str] = ()
) -> dict[int, str]:
    """What each such column of a few seconds of (rows, channels) carries, in words.

    If no column looks like pressure, there is nothing to tell them from, and none is named.
    """
    found = dict.fromkeys(
        _slow_columns(samples, sample_rate_hz), "a slow quantity, such as the load"
    )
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


def is_slow(means: Floats, power: Floats, alive: Flags) -> Flags:
    """Whether each channel rests far from zero, and not at the static pressure of a live one."""
    sizes = np.abs(means)
    is_alike = (sizes[:, None] < 2 * sizes[alive]) & (sizes[alive] < 2 * sizes[:, None])
    is_offset = sizes > _OFFSET * np.sqrt(power.sum(axis=1))
    return np.asarray(is_offset & ~is_alike.any(axis=1) & alive.any())


def _slow_columns(samples: Floats, sample_rate_hz: float) -> list[int]:
    channels = samples.shape[1]
    spectrogram = Spectrogram(sample_rate_hz, channels)
    spectrogram.push(samples[-RECENT * spectrogram.rows :])
    power = spectrogram.mean(RECENT)
    measured, power = np.isfinite(power[:, 2]), np.fmax(power, 1e-60, dtype=float)
    shapes = Shapes([()] * channels, spectrogram.bin_hz, power.shape[1])
    resonant = shapes.hum_and_resonance(power)[1]
    slow = is_slow(np.nan_to_num(samples).mean(axis=0), power, resonant)
    return np.flatnonzero(measured & ~resonant & slow).tolist()
