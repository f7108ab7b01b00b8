"""How a line came to be loud. A tone is switched on, faded in or swept in, and a mode grows."""

import numpy as np

from monitor.arrays import Floats
from monitor.dsp.zoom import NARROW_SECONDS, SECOND, Zoom, offset_hz

LOUDER = 4.0
"""A line has risen once it has this many times the power that it had."""

LAG = round(4 * NARROW_SECONDS * SECOND)
"""Samples of the narrow envelope that are this far apart share no noise."""

_SMOOTHINGS_SECONDS = (NARROW_SECONDS, 0.005, 0.002)
_FEWEST_CYCLES = 0.7
"""No mode grows by much within a cycle, so a finer smoothing than this could show nothing new."""

_JUMP = 0.55
"""In three deviations of the smoothing, a step covers 0.87 of its height. Growth covers less."""

_OUTLIER = 4.0
"""A mode's own forcing makes a jump of this many medians with a chance of 2⁻¹⁶."""

_FLOOR_OFFSET_HZ = 50.0
_SHAKEN = 4.0
"""A mode's own forcing shakes its amplitude at least this much more than the floor beside it."""

_ARRIVAL_HZ = 11.0
"""A line that rose this far from its present frequency came in through the smoothing's skirt."""

_SWEEP_HZ_PER_SECOND = 0.25
_WANDER = 3.0
"""A limit cycle's phase strays this much more than its ln A. Noise moves a tone's both alike."""

_LEAST_RANGE = 4.0
"""The shape of a rise shows only if it spans this factor between the noise and half its height."""


class Rise:
    """The last seconds of one line."""

    def __init__(self, zoom: Zoom, frequency_hz: float) -> None:
        self._zoom = zoom
        self._hz = frequency_hz + offset_hz(zoom.envelope(frequency_hz)[-SECOND // 3 :])
        self._envelope = zoom.envelope(self._hz)
        self.amplitude: Floats = np.abs(self._envelope) + 1e-30
        self.early = self.amplitude[: SECOND // 2]
        self._top = float(self.amplitude[-SECOND // 5 :].mean())
        self.is_sudden = bool(self._top**2 > LOUDER * np.mean(self.early**2))
        """Whether the rise lies within these seconds."""
        self.is_over = bool(abs(np.log(self._top / self.early.mean())) < 0.1)
        """Whether the level has kept still throughout them."""

    def is_step(self) -> bool:
        """Whether the line came on faster than any smoothing can resolve, and stayed so."""
        jumps = [self._jumps(NARROW_SECONDS)] + [
            self._jumps(each)
            for each in _SMOOTHINGS_SECONDS[1:]
            if each * self._hz > _FEWEST_CYCLES
        ]
        clearest = max((each / np.median(each) for each in jumps), key=np.max)
        at = int(clearest.argmax())
        near = slice(max(at - LAG // 2, 0), at + LAG // 2)
        height = np.sqrt(np.mean(self.amplitude[at:] ** 2))
        return bool(
            clearest[at] > _OUTLIER
            and all(each[near].max() > _JUMP * height for each in jumps)
            and jumps[0][near].max() < 2 * min(height, self.amplitude[-SECOND:].mean())
        )

    def swept_in(self) -> bool:
        """Whether the line seemed to rise only because it came from another frequency."""
        start, stop = (self._last_under(share * self._top) for share in (0.2, 0.6))
        return abs(offset_hz(self._envelope[max(start, 0) : stop + 2])) > _ARRIVAL_HZ

    def sweeps(self) -> bool:
        """Whether the frequency moves, and as smoothly as a shaft's."""
        times = np.arange(len(self.amplitude)) / SECOND
        logarithm = np.column_stack([np.log(self.amplitude), np.unwrap(np.angle(self._envelope))])
        trend, (amplitude_left, phase_left) = np.linalg.lstsq(np.vander(times, 3), logarithm)[:2]
        is_moving = abs(trend[0, 1]) / np.pi > _SWEEP_HZ_PER_SECOND
        return bool(is_moving and phase_left < _WANDER * amplitude_left)

    def is_shaken(self, count: int) -> bool:
        """Whether the last samples carry more noise than the spectrum beside the line."""
        span = self.amplitude[-count:] / self._top
        steps, trend = span[LAG:] - span[:-LAG], np.vander(np.linspace(-1, 1, count - LAG), 4)
        shaking = self._top**2 * np.var(steps - trend @ np.linalg.lstsq(trend, steps)[0])
        sides = self._hz + np.array([-_FLOOR_OFFSET_HZ, _FLOOR_OFFSET_HZ])
        floors = [
            np.mean(np.abs(self._zoom.envelope(side)[-SECOND:]) ** 2)
            for side in sides[(sides > 0) & (sides < self._zoom.sample_rate_hz / 2)]
        ]
        return bool(shaking > _SHAKEN * min(floors))

    def may_be_exponential(self) -> bool:
        """Whether equal factors took equal times. A tone that is faded in starts faster."""
        low, high = max(3 * np.median(self.early), self._top / 30), self._top / 2
        if high < _LEAST_RANGE * low:
            # The noise hides the shape. A rise that was over within a second gets the doubt.
            start, stop = (self._last_under(share * self._top) for share in (0.3, 0.7))
            return start > 0 and stop - start < min(SECOND, len(self.amplitude) - stop) / 2
        first, second = np.diff([self._last_under(each) for each in np.geomspace(low, high, 3)])
        # A parabola gives the fourth root of low/high, and an exponential gives 1.
        return bool(first > (low / high) ** (1 / 8) * second)

    def _last_under(self, level: float) -> int:
        return int(np.flatnonzero(self.amplitude < level).max(initial=-1))

    def _jumps(self, smoothing_seconds: float) -> Floats:
        """How far the envelope moves about each sample, within three deviations."""
        half = round(1.5 * smoothing_seconds * SECOND)
        envelope = self._zoom.envelope(self._hz, smoothing_seconds)
        return np.pad(np.abs(envelope[2 * half :] - envelope[: -2 * half]), half) + 1e-30
