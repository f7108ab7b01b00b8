"""How loud each line of the whole spectrum usually is, and was when the baseline was learnt."""

import numpy as np

from monitor.arrays import Flags, Floats
from monitor.dsp.spectrum.peaks import NARROW, Peak, is_on_order
from monitor.dsp.spectrum.spectrogram import Spectrogram
from monitor.pipeline.plan import Plan

_OUTGROWN = 10.0
"""A machine's line with this many times its usual power is no longer background."""
_LONG, _SHORT = 2400, 16
"""Memories in frames: ten minutes, so that a slow growth stands out, and a few seconds."""
_FLANK = np.arange(2, 10)
"""Bins past either end of a line. They show the forcing, the gain and the sensor's noise."""
_RECORD_OVER_MEAN = 1.5
"""A mode at ν = −10 soon holds this many times its mean power for a few seconds."""
_RECORD = 3.0
"""A line has grown if it has this many times the highest power that it has held for seconds."""


def bins_of(frequency_hz: float, bin_hz: float) -> slice:
    """The bins over which the taper spreads a line, wherever it strays."""
    centre = round(frequency_hz / bin_hz)
    reach = 2 + int(NARROW * centre)
    return slice(max(centre - reach, 0), centre + reach + 1)


class Background:
    """Mean squares in each bin of each channel. They are zero where nothing is known."""

    def __init__(self, plan: Plan, spectrogram: Spectrogram) -> None:
        self._bin_hz = spectrogram.bin_hz
        shape = len(plan.channels), spectrogram.bins
        self._usual, self._lately, self._record, self._healthy = np.zeros((4, *shape), np.float32)
        self._frames = np.zeros((len(plan.channels), 1), np.float32)
        edges_hz = self._bin_hz * (np.arange(spectrogram.bins + 1) - 0.5)
        for sensor in plan.baseline.sensors if plan.baseline else ():
            if sensor.channel in plan.channels and sensor.density:
                own_hz = sensor.bin_hz * (np.arange(len(sensor.density)) + 0.5)
                below = np.interp(edges_hz, own_hz, sensor.bin_hz * np.cumsum(sensor.density))
                self._healthy[plan.channels.index(sensor.channel)] = np.diff(below)

    def learn(self, powers: Floats, frames: int, channels: Flags) -> None:
        """Take the spectra of some frames into the usual spectra of some channels."""
        taken = channels[:, None] & np.isfinite(powers[:, :1])
        self._frames = np.minimum(self._frames + np.float32(frames) * taken, _LONG)
        for mean, memory in ((self._usual, _LONG), (self._lately, _SHORT)):
            share = frames / np.maximum(np.minimum(self._frames, memory), frames)
            np.add(mean, share * (powers - mean), out=mean, where=taken)
        np.maximum(self._record * (1 - frames / _LONG), self._lately, out=self._record)

    def rise(self, row: int, line: Peak, now: Floats) -> tuple[float, float] | None:
        """If a line has just grown: its power and its floor's, each over its former one."""
        bins = bins_of(line.frequency_hz, self._bin_hz)
        power, record = float(now[bins].sum()), float(self._record[row, bins].sum())
        if not power > _RECORD * record > 0:
            return None
        beside = np.r_[bins.start - _FLANK, bins.stop - 1 + _FLANK].clip(2, len(now) - 1)
        floor_louder = np.median(now[beside] / (self._lately[row, beside] + np.float64(1e-37)))
        return _RECORD_OVER_MEAN * power / record, float(floor_louder)

    def holds(self, row: int, line: Peak, power: float, fundamentals_hz: tuple[float, ...]) -> bool:
        """Whether a line is in the baseline or on a known order, and has not outgrown that."""
        bins = bins_of(line.frequency_hz, self._bin_hz)
        if healthy := self._healthy[row, bins].sum():
            return bool(power < _OUTGROWN * healthy)
        usual = self._usual[row, bins].sum() or np.inf
        return is_on_order(line, fundamentals_hz) and bool(power < _OUTGROWN * usual)
