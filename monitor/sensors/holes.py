"""Finds a notch filter by the hole that it leaves in a stable mode's peak."""

import numpy as np
from scipy import fft, special

from monitor.arrays import Flags, Floats
from monitor.sensors.envelopes import Envelopes

_SEGMENT_SECONDS, _SEGMENTS = 4.0, 10
"""Welch's spectrum, of segments that overlap by half. The widths below are in its bins of ¼ Hz."""

_INDEPENDENT = 1.9
"""A hole is three bins wide. Under a Hann window they count as so many."""

_NEAR, _FAR = 10, 28
"""The walls of a hole reach to the first, and the flanks of its peak to the second."""

_SHALLOWEST = 0.35
_OVER_FLOOR = 10.0
"""A notch digs down toward the floor of the band. A valley between two loud lines does not."""

_ON_MODE = 30.0
"""A hole is left alone where the spectrum is so many times under its top."""

_CHANCE, _CHANCE_HELD = 1e-10, 1e-4
"""At one place. A fault that is named stands on less evidence than it needed at first."""


class HoleWatch:
    """Follows the channels of one band."""

    def __init__(self, envelopes: Envelopes) -> None:
        self._envelopes = envelopes
        self._taper = np.hanning(round(_SEGMENT_SECONDS * envelopes.rate_hz)).astype(np.float32)
        shape = 2, _SEGMENTS, len(envelopes.columns), len(self._taper)
        self._powers, self._logs = np.zeros(shape, np.float32)
        self._reviews = 0
        self.found = np.zeros(len(envelopes.columns), bool)

    def review(self) -> None:
        z = self._envelopes.read(_SEGMENT_SECONDS)
        if z.shape[1] < max(len(self._taper), _FAR):
            return
        missing = np.isnan(z)
        z[missing] = z[missing.mean(axis=1) > 0.03] = 0
        power = np.abs(fft.fft(z * self._taper)) ** 2
        logs = np.log(power + 1e-37)
        # Every segment counts alike, or one loud knock would make the whole spectrum.
        usual, slot = logs.mean(axis=1, keepdims=True), self._reviews % _SEGMENTS
        self._powers[slot], self._logs[slot] = power / np.exp(usual), logs - usual
        self._reviews += 1
        counts = np.maximum(np.count_nonzero(self._powers[:, :, :1], axis=0), 1, dtype=np.float32)
        power, logs = (each.sum(axis=0) / counts for each in (self._powers, self._logs))
        chance = np.where(self.found, _CHANCE_HELD, _CHANCE)[:, None]
        self.found = _has_hole(power, logs, counts, chance) & z.any(axis=1)


def _has_hole(power: Floats, logs: Floats, segments: Floats, chance: Floats) -> Flags:
    """A hole lies under the spectrum on both sides, near and far.

    The sides are geometric means, which ignore lines even if they wander. For noise, such a mean
    lies under the mean by Euler's constant.
    """
    bins = power.shape[1]
    floor = np.exp(np.quantile(logs[:, ::4], 0.25, axis=1, keepdims=True) + np.euler_gamma)
    power, logs = (np.hstack([each[:, -_FAR:], each, each[:, :_FAR]]) for each in (power, logs))
    logs = np.cumsum(logs + np.euler_gamma, axis=1)

    def shifted(values: Floats, by: int) -> Floats:
        return values[:, _FAR + by : _FAR + by + bins]

    def sides(first: int, last: int) -> Floats:
        """The lower of the two that reach from `first` to `last` bins away."""
        above = shifted(logs, last - 1) - shifted(logs, first - 1)
        below = shifted(logs, -first) - shifted(logs, -last)
        return np.asarray(np.minimum(above, below) / (last - first))

    flanks = np.exp(sides(_NEAR, _FAR))
    highest = np.minimum(_SHALLOWEST * flanks, _OVER_FLOOR * floor)
    highest *= flanks > flanks.max(axis=1, keepdims=True) / _ON_MODE
    hole = (shifted(power, -1) + shifted(power, 0) + shifted(power, 1)) / 3
    depth = special.gammaincinv(_INDEPENDENT * segments, chance) / (_INDEPENDENT * segments)
    return np.asarray((hole < np.minimum(depth * np.exp(sides(3, _NEAR)), highest)).any(axis=1))
