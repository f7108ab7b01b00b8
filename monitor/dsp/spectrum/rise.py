"""How a line came to be loud. A tone is switched on, faded in or swept in, and a mode grows."""

from functools import cached_property

import numpy as np

from monitor.arrays import Floats
from monitor.dsp.spectrum.zoom import NARROW_SECONDS, SECOND, Zoom, offset_hz

LOUDER = 4.0
"""A line has risen once it has this many times the power that it had."""

LAG = round(4 * NARROW_SECONDS * SECOND)
"""Samples of the narrow envelope that are this far apart share no noise."""

EARLY = slice(SECOND // 2)
"""The samples that show what came before a sudden rise."""

_SMOOTHINGS_SECONDS = (NARROW_SECONDS, 0.005, 0.002)
_FEWEST_CYCLES = 0.7
"""No mode grows by much within a cycle, so a finer smoothing than this could show nothing new."""

_JUMP = 0.55
"""In three deviations of the smoothing, a step covers 0.87 of its height. Growth covers less."""

_OUTLIER = 4.0
"""A mode's own forcing makes a jump of this many medians with a chance of 2⁻¹⁶."""

_FLOOR_OFFSET_HZ = 50.0
_FORCED = 4.0
"""A mode's own forcing shakes its amplitude at least this much more than the floor beside it."""

_ARRIVAL_HZ = 11.0
"""A line that rose this far from its present frequency came in through the smoothing's skirt."""

_SWEEP_HZ_PER_SECOND = 0.25
_WANDER = 3.0
"""A limit cycle's phase strays this much more than its ln A. Noise moves a tone's both alike."""

_STEADY = 0.37
"""Noise scatters an amplitude by 0.52 of its mean."""

_LEAST_RANGE = 6.0
"""The shape of a rise shows only if it spans this factor between the noise and half its height."""


class Rise:
    """The last seconds of one line."""

    def __init__(self, zoom: Zoom, frequency_hz: float) -> None:
        self._zoom = zoom
        self._hz = frequency_hz + offset_hz(zoom.envelope(frequency_hz)[-SECOND // 3 :])
        self._envelope = zoom.envelope(self._hz)
        self.amplitude: Floats = np.abs(self._envelope) + 1e-30
        self._early = self.amplitude[EARLY]
        self._top = float(self.amplitude[-SECOND // 5 :].mean())
        self.is_sudden = bool(self._top**2 > LOUDER * np.mean(self._early**2))
        """Whether the rise lies within these seconds."""
        last = self.amplitude[-3 * SECOND // 2 :]
        self.is_steady = bool(last.std() < _STEADY * last.mean())
        """Whether the level has kept still for longer than noise could hold it."""

    @property
    def shaking_before(self) -> float:
        """The variance of A's steps under the noise before the rise; infinite if none is seen."""
        if not self.is_sudden:
            return np.inf
        foot = np.argmax(self.amplitude > self._top / 2) - 4 * LAG
        before = self._envelope[: max(int(foot), len(self._early))]
        return float(np.mean(np.abs(before[LAG:] - before[:-LAG]) ** 2) / 2 + 1e-60)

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
        before = np.sqrt(np.mean(self.amplitude[: max(at - LAG, 1)] ** 2))
        return bool(
            clearest[at] > _OUTLIER
            and before < 0.6 * height
            and all(each[near].max() > _JUMP * height for each in jumps)
            and jumps[0][near].max() < 2 * height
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

    def is_forced(self, span: slice) -> bool:
        """Whether the line has more noise than its sides, in some of its samples."""
        amplitude = self.amplitude[span]
        steps = amplitude[LAG:] - amplitude[:-LAG]
        return residual(np.linspace(-1, 1, len(steps)), steps, degree=3) > _FORCED * self._floor

    def may_be_exponential(self) -> bool:
        """Whether ln A rose straighter than √A. A tone that is faded in starts faster than that."""
        noise = np.sqrt(self._floor)
        low, high = max(3 * noise, self._top / 50), 0.4 * self._top
        if high < _LEAST_RANGE * 3 * noise:
            # The noise hides the shape. A rise that was soon over gets the benefit of the doubt.
            start, stop = (self._last_under(share * self._top) for share in (0.3, 0.7))
            return start > 0 and stop - start < min(SECOND, len(self.amplitude) - stop) / 2
        rising = self.amplitude[self._last_under(low) + 1 : self._last_under(high) + 1]
        if len(rising) < LAG / 5 or rising[-1] < 0.9 * _LEAST_RANGE * rising[0]:
            return False
        # The weights turn each residual back into an amplitude, where the noise is even.
        times = np.linspace(-1, 1, len(rising))
        exponential = residual(times, np.log(rising), weights=rising)
        return exponential < residual(times, 2 * np.sqrt(rising), weights=np.sqrt(rising))

    @cached_property
    def _floor(self) -> float:
        """The power of the quieter envelope beside the line."""
        sides = self._hz + np.array([-_FLOOR_OFFSET_HZ, _FLOOR_OFFSET_HZ])
        return min(
            float(np.mean(np.abs(self._zoom.envelope(side)[-SECOND:]) ** 2))
            for side in sides[(sides > 0) & (sides < self._zoom.sample_rate_hz / 2)]
        )

    def _last_under(self, level: float) -> int:
        return int(np.flatnonzero(self.amplitude < level).max(initial=-1))

    def _jumps(self, smoothing_seconds: float) -> Floats:
        """How far the envelope moves about each sample, within three deviations."""
        half = round(1.5 * smoothing_seconds * SECOND)
        envelope = self._zoom.envelope(self._hz, smoothing_seconds)
        return np.pad(np.abs(envelope[2 * half :] - envelope[: -2 * half]) + 1e-30, half)


def residual(
    times: Floats, values: Floats, weights: Floats | None = None, degree: int = 1
) -> float:
    """The mean square that a polynomial leaves."""
    return float(np.polyfit(times, values, degree, w=weights, full=True)[1].sum() / len(values))
