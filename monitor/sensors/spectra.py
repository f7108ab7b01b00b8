"""Judges every sensor from the last second of the whole spectrum."""

from collections.abc import Sequence

import numpy as np

from monitor.arrays import Flags, Floats
from monitor.dsp.band import Band
from monitor.dsp.spectrum.spectrogram import FRAME_SECONDS, Spectrogram
from monitor.sensors.faults import BIT, Faults, SensorFault
from monitor.sensors.levels import LevelHistory, levels_of
from monitor.sensors.other_signals import is_slow
from monitor.sensors.ringing import RingingWatch
from monitor.sensors.shapes import Shapes

_SECOND = round(1 / FRAME_SECONDS)
_FEWEST_BINS = 256
_REACH = 2.5
"""Times the highest band. Far above the modes there may be only the converter's own noise."""


def bins_to_judge(bands: Sequence[Sequence[Band]], bin_hz: float, sample_rate_hz: float) -> int:
    """Above 0.4 of the sample rate, a converter's own filter may cut everything off."""
    highest = max((band.high_hz for own in bands for band in own), default=0) / bin_hz
    usable = min(max(0.4 * sample_rate_hz / bin_hz, highest + 2), sample_rate_hz / 2 / bin_hz)
    return int(min(max(_REACH * highest, _FEWEST_BINS), usable))


class SpectrumJudge:
    """`baselines` are powers like those that are judged, with NaN for a sensor that has none."""

    def __init__(
        self, spectrogram: Spectrogram, bands: Sequence[Sequence[Band]], baselines: Floats
    ) -> None:
        self.findings = Faults.none(len(bands)).named
        self.resonant = np.ones(len(bands), bool)
        """Whether each sensor showed a resonance in the last second."""
        self.doubtful = np.zeros(len(bands), bool)
        """Whether it has the first signs of a fault that could raise an alarm in a moment."""
        self._spectrogram, self._bins, bin_hz = spectrogram, baselines.shape[1], spectrogram.bin_hz
        self._judged = self._glanced = 0
        self._shapes = Shapes(bands, bin_hz, self._bins)
        self._levels = LevelHistory(levels_of(baselines, bin_hz))
        self._ringing = RingingWatch(baselines)
        self._seconds_alive = np.zeros(len(bands), int)

    def forget(self, channels: Flags) -> None:
        self._levels.forget(channels)
        self._ringing.forget(channels)
        self._seconds_alive[channels] = 0

    def review(self, means: Floats, faulty: Flags, *, running: bool) -> None:
        """Judge each new second. Between two, only glance at the last half second."""
        frames = self._spectrogram.frames
        if frames == self._glanced:
            return
        self._glanced, is_due = frames, frames >= self._judged + _SECOND
        power = self._spectrogram.mean(_SECOND if is_due else _SECOND // 2)[:, : self._bins]
        # A gap becomes an even spectrum, in which no test finds anything.
        measured, power = np.isfinite(power[:, 2]), np.fmax(power, 1e-60, dtype=float)
        humming, resonant = self._shapes.hum_and_resonance(power)
        ringing, levels = self._ringing.find(power), levels_of(power, self._spectrogram.bin_hz)
        mains_rose = self._levels.has_mains_risen(levels)
        self.doubtful = ringing | humming & (mains_rose | ~resonant) & self._shapes.clear_of_mains
        if not is_due:
            return

        self._judged, self.resonant, well = frames, resonant, measured & ~faulty
        alive = well & resonant
        changes = self._levels.compare(levels, measured, well, alive)
        self._ringing.learn(power, alive & ~ringing)
        is_new = self._seconds_alive < 3
        self._seconds_alive += alive

        # Where no sensor shows a resonance, the flames are out. A lone one cannot be told so.
        is_lost = measured & ~resonant & running & (alive.any() or measured.sum() == 1)
        only_hum = is_lost & (changes.is_unlike if alive.any() else is_new | mains_rose)
        findings = {
            SensorFault.NOT_PRESSURE: is_lost & is_slow(means, power, alive),
            SensorFault.HUM: humming & (only_hum | changes.floor_fell & running),
            SensorFault.QUIET: ~resonant & running & changes.is_faint & measured,
            SensorFault.GAIN_CHANGED: changes.gain_changed,
            SensorFault.TUBE_RINGING: ringing,
            SensorFault.BAND_PASS: self._shapes.is_band_passed(power) | changes.only_floor_fell,
        }
        for fault, channels in findings.items():
            self.findings[:, BIT[fault]] = channels
