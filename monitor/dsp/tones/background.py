"""What a band holds beside its lines: a resonance or none, and how hard it is forced.

Everything here is read from medians of the spectrum, which ignore any line that is left in it.
"""

import math

import numpy as np

from monitor.arrays import Complexes, Flags, Floats
from monitor.dsp.baseband import LAG
from monitor.dsp.tones.search import Scale, periodograms

_MOST_SAMPLES = 1024
_PART = 1 / (6 * LAG)
"""The spectrum's shape is read in parts of this width."""

_LEAST_PROMINENCE, _CHANCE_DEVIATIONS = 2.0, 3.0

_RINGS = np.array([0.1, 0.35, 1, 1.5]) * np.pi / LAG
"""The angular distances that bound a line's near skirts, its far ones, and the floor."""

_HIDING_FLOOR = 0.5
"""Of the far skirts. Without noise, the skirts further out seem a floor of a third."""

_NEAR_SKIRT_SLACK = 1.7
"""The near skirts of a well damped mode are so much lower than 4D/ω²."""


class Background:
    """Of rows of an envelope from which the lines have been taken, with NaN in gaps."""

    def __init__(self, rest: Complexes, scale: Scale) -> None:
        self._scale = scale
        self._power = periodograms(np.nan_to_num(rest[:, -_MOST_SAMPLES:])).astype(float)
        self._frequencies = np.fft.fftfreq(self._power.shape[1])
        self._in_band = np.abs(self._frequencies) < 0.5 / LAG

    @property
    def power(self) -> Floats:
        """The mean square within the band."""
        return np.asarray(self._power[:, self._in_band].mean(axis=1) / LAG + 1e-300)

    @property
    def floor_power(self) -> Floats:
        """What that would be, were all of the band as low as most of it."""
        return self._level(self._in_band) / LAG

    @property
    def has_resonance(self) -> Flags:
        """Whether some part of the band stands over the spectrum on both of its sides."""
        bins = np.flatnonzero(self._scale.passes(self._frequencies))
        bins = bins[np.argsort(self._frequencies[bins])]
        size = max(round(_PART * len(self._frequencies)), 1)
        parts = bins[: len(bins) // size * size].reshape(-1, size)
        levels = np.sort(self._power[:, parts], axis=2)[..., size // 2]
        below = np.minimum.accumulate(levels, axis=1)
        above = np.minimum.accumulate(levels[:, ::-1], axis=1)[:, ::-1]
        least = _LEAST_PROMINENCE * math.exp(_CHANCE_DEVIATIONS / math.sqrt(size))
        stands_out = levels > least * np.maximum(below, above)
        return np.asarray((stands_out & self._in_band[parts].any(axis=1)).any(axis=1))

    def forcing(self, frequency: float) -> Floats:
        """The 2D that a limit cycle at this frequency would have, from the skirts 4D/ω².

        The far skirts show it best, unless noise hides them. If that hides the near ones too, or
        nothing rings at all, D is one whose skirts would sink into the noise at the usual corner.
        """
        omega = 2 * np.pi * np.abs((self._frequencies - frequency + 0.5) % 1 - 0.5)
        ring = np.searchsorted(_RINGS, omega)
        corner = self._scale.usual(frequency, 0).corner
        near, far = (self._level(ring == n, omega**2) for n in (1, 2))
        is_above = (self._frequencies - frequency) % 1 < 0.5
        floor = np.minimum(*(self._level((ring == 3) & (is_above == up)) for up in (True, False)))
        near_floor, far_floor = (floor * np.median(omega[ring == n]) ** 2 for n in (1, 2))
        near = _NEAR_SKIRT_SLACK * np.maximum(near - near_floor, floor * corner**2)
        shown = np.where(far_floor < _HIDING_FLOOR * far, far, np.minimum(far, near))
        unseen = _NEAR_SKIRT_SLACK * self._level(ring == 1) * corner**2
        return np.where(self.has_resonance, shown, unseen) / 2

    def _level(self, bins: Flags, weights: Floats | float = 1.0) -> Floats:
        """The mean that the median of some bins implies."""
        return np.asarray(np.median((self._power * weights)[:, bins], axis=1) / math.log(2))
