"""A band that follows its mode through a range of frequencies.

The window is kept, and stays relative to the band's centre. Whatever moves the mode against that
centre blurs its line, which would read as damping. So the band takes on the mode's own speed, and
closes in on it only slowly. While the mode rests near the middle, the band does not move at all.

Frequencies are in band widths and times in inverse band widths, so that all bands act alike.
"""

import math

import numpy as np

from monitor.arrays import Floats
from monitor.dsp.band import Band
from monitor.dsp.baseband import Baseband
from monitor.pipeline.plan import Mode

_START, _STOP = 1 / 12, 1 / 60
"""The band starts when the mode is this far from its centre, and stops when it is this near."""

_CLOSING_TIME = 600.0
_FASTEST_CLOSING = 0.25 / 60**2
"""0.25 Hz/s in a band of 60 Hz. The ridge then lags by under 1 Hz."""

_FASTEST_RETURN = 8 * _FASTEST_CLOSING
"""With no mode in the band, there is nothing to blur."""

_TRACKER_TIME = 110.0
"""The ridge shows the mode where it was this long ago."""

_SPEED_TIME, _COASTING_TIME, _EASING_TIME = 180.0, 400.0, 60.0
_FASTEST_MODE = 5 / 60**2
_SCATTER = 0.12
"""A reading further off than this and the fastest mode allow has jumped to something else."""

_CLEARANCE = 0.25
"""The band's edge stays this far from another mode."""


class Follower:
    """Steers the band filter of a mode that has a range."""

    def __init__(self, mode: Mode, baseband: Baseband) -> None:
        self._mode, self._baseband = mode, baseband
        self._width = mode.band.width_hz / baseband.rate_hz
        """The width of the band, in cycles a sample."""
        lowest, highest = (band.centre_hz / mode.band.width_hz for band in mode.outermost_bands)
        self._ends = lowest, highest
        self._readings: Floats = np.full(len(mode.channels), np.nan)
        """The mode's frequency on each channel."""
        self._lagged_centre = self._centre
        self._speed = self._band_speed = self._peakless = 0.0
        self._is_moving = False

    @property
    def band(self) -> Band:
        """Where the band lies now, to a millionth of its frequency."""
        centre_hz = self._centre * self._mode.band.width_hz
        shift_hz = round(
            centre_hz - self._mode.band.centre_hz, 6 - math.ceil(math.log10(centre_hz))
        )
        low_hz, high_hz = self._mode.band.low_hz + shift_hz, self._mode.band.high_hz + shift_hz
        return Band(round(low_hz, 9), round(high_hz, 9))

    def can_lie_at(self, band: Band) -> bool:
        centre, width_hz = band.centre_hz / band.width_hz, self._mode.band.width_hz
        inside = self._ends[0] - _STOP < centre < self._ends[1] + _STOP
        return inside and math.isclose(band.width_hz, width_hz, rel_tol=1e-6)

    def place(self, band: Band) -> None:
        """Put the band where it lay before a restart."""
        self._lagged_centre = float(np.clip(band.centre_hz / self._mode.band.width_hz, *self._ends))
        self._baseband.centre = self._lagged_centre * self._width

    def steer(self, samples: int, ridges: Floats, window: int, others_hz: list[float]) -> None:
        """Set the speed for the next tick, after one of so many envelope samples.

        `ridges` are NaN on the channels that do not show the mode.
        """
        if not (time := samples * self._width):
            return
        offset = self._measure(ridges / self._width, time)
        if offset is None:
            self._peakless += time
            # After a flame-off the mode will be back where it was configured.
            is_off = self._peakless > window * self._width
            home = self._mode.band.centre_hz / self._mode.band.width_hz
            homeward = _limited((home - self._centre) / _TRACKER_TIME, _FASTEST_RETURN)
            speed = homeward if is_off else self._is_moving * self._speed
        else:
            self._peakless = 0
            is_restless = self._is_moving and abs(self._speed) > _FASTEST_CLOSING
            self._is_moving = abs(offset) > (_STOP if self._is_moving else _START) or is_restless
            closing = _limited(offset / _CLOSING_TIME, _FASTEST_CLOSING)
            speed = self._is_moving * (self._speed + closing)
        self._band_speed += _share(time, _EASING_TIME) * (speed - self._band_speed)
        if not speed and abs(self._band_speed) < _FASTEST_CLOSING / 100:
            self._band_speed = 0
        # It brakes for the ends of its room, and cannot pass them even in a tick twice as long.
        braking = max(_EASING_TIME, 2 * time)
        down, up = ((end - self._centre) / braking for end in self._room(others_hz))
        self._band_speed = min(max(self._band_speed, down), up)
        self._baseband.glide = self._band_speed * self._width**2

    @property
    def _centre(self) -> float:
        return self._baseband.centre / self._width

    def _measure(self, offsets: Floats, time: float) -> float | None:
        """Update the mode's speed. Returns how far it is from the centre, if it can be told."""
        self._lagged_centre += _share(time, _TRACKER_TIME) * (self._centre - self._lagged_centre)
        readings = self._lagged_centre + offsets
        steps, self._readings = readings - self._readings, readings
        steps[np.abs(steps) > _SCATTER + _FASTEST_MODE * time] = np.nan
        step = _median(steps)
        # While it is not seen, the mode is taken to go on for a while as it did.
        speed, memory = (0, _COASTING_TIME) if step is None else (step / time, _SPEED_TIME)
        self._speed += _share(time, memory) * (speed - self._speed)
        return _median(offsets)

    def _room(self, others_hz: list[float]) -> tuple[float, float]:
        """The lowest and highest centre. Another mode stops the band, but never pushes it."""
        (lowest, highest), centre = self._ends, self._centre
        for other in np.array(others_hz) / self._mode.band.width_hz:
            if other > centre:
                highest = min(highest, max(other - 0.5 - _CLEARANCE, centre))
            else:
                lowest = max(lowest, min(other + 0.5 + _CLEARANCE, centre))
        return lowest, highest


def _median(values: Floats) -> float | None:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else None


def _share(time: float, memory: float) -> float:
    """The weight of new evidence in a fading mean."""
    return -math.expm1(-time / memory)


def _limited(value: float, most: float) -> float:
    return min(max(value, -most), most)
