"""Judges every sensor from the last second of the whole spectrum."""

from collections.abc import Sequence

import numpy as np

from monitor.arrays import Flags, Floats
from monitor.dsp.band import Band
from monitor.sensors.faults import SensorFault
from monitor.sensors.levels import MAINS, LevelHistory, levels_of
from monitor.sensors.ringing import RingingWatch
from monitor.sensors.shapes import Shapes

_FEWEST_BINS = 256
_REACH = 2.5
"""Times the highest band. Far above the modes there may be only the converter's own noise."""

_OFFSET = 30.0
"""The mean over the rms of a slow quantity, against the same ratio on the live sensors."""


def bins_to_judge(bands: Sequence[Sequence[Band]], bin_hz: float, sample_rate_hz: float) -> int:
    """Above 0.4 of the sample rate, a converter's own filter may cut everything off."""
    highest = max((band.high_hz for own in bands for band in own), default=0) / bin_hz
    usable = min(max(0.4 * sample_rate_hz / bin_hz, highest + 2), sample_rate_hz / 2 / bin_hz)
    return int(min(max(_REACH * highest, _FEWEST_BINS), usable))


class SpectrumJudge:
    """`baselines` are powers like those that are judged, with NaN for a sensor that has none."""

    def __init__(self, bands: Sequence[Sequence[Band]], bin_hz: float, baselines: Floats) -> None:
        self.bins, self._bin_hz = baselines.shape[1], bin_hz
        self._shapes = Shapes(bands, bin_hz, self.bins)
        self._levels = LevelHistory(levels_of(baselines, bin_hz))
        self._ringing = RingingWatch(baselines)
        self._seconds_alive = np.zeros(len(bands), int)
        self.resonant = np.ones(len(bands), bool)
        """Whether each sensor showed a resonance in the last second."""

    def forget(self, channels: Flags) -> None:
        self._levels.forget(channels)
        self._ringing.forget(channels)
        self._seconds_alive[channels] = 0

    def glance(self, power: Floats) -> Flags:
        """Which sensors have the signs of a fault that could raise an alarm in a moment."""
        power = _known(power)
        humming, resonant = self._shapes.hum_and_resonance(power)
        is_new = levels_of(power, self._bin_hz)[:, MAINS] > self._levels.usual_mains + 6
        return np.asarray(humming & (is_new | ~resonant) | self._ringing.find(power))

    def judge(
        self, power: Floats, means: Floats, faulty: Flags, *, running: bool
    ) -> dict[SensorFault, Flags]:
        """Take the mean power of one second, and each channel's mean value."""
        measured, power = np.isfinite(power[:, 2]), _known(power)
        humming, resonant = self._shapes.hum_and_resonance(power)
        ringing, well = self._ringing.find(power), measured & ~faulty
        self.resonant, alive = resonant, well & resonant
        changes = self._levels.compare(levels_of(power, self._bin_hz), measured, well, alive)
        self._ringing.learn(power, alive & ~ringing)
        is_new = self._seconds_alive < 3
        self._seconds_alive += alive

        # Where no sensor shows a resonance, the flames are out. A lone one cannot be told so.
        is_lost = measured & ~resonant & running & (alive.any() or measured.sum() == 1)
        offsets = np.abs(means) / np.sqrt(power.sum(axis=1))
        is_slow = offsets > _OFFSET * np.max(offsets, where=alive, initial=1)
        only_hum = is_lost & (is_new | changes.mains_rose | alive.any())
        return {
            SensorFault.NOT_PRESSURE: is_lost & is_slow & alive.any(),
            SensorFault.HUM: humming & (only_hum | changes.floor_fell & running),
            SensorFault.QUIET: ~resonant & running & changes.is_faint & measured,
            SensorFault.GAIN_CHANGED: changes.gain_changed,
            SensorFault.TUBE_RINGING: ringing,
            SensorFault.BAND_PASS: self._shapes.is_band_passed(power),
        }


def _known(power: Floats) -> Floats:
    """A gap becomes an even spectrum, in which no test finds anything."""
    return np.fmax(power, 1e-60, dtype=float)
