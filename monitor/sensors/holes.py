"""Finds a notch filter by the hole that it leaves in a stable mode's peak."""

import numpy as np
from scipy import fft, special

from monitor.arrays import Flags, Floats
from monitor.sensors.envelopes import Envelopes

_SEGMENT_SECONDS, _SEGMENTS = 4.0, 10
"""Welch's spectrum, of segments that overlap by half. The widths below are in its bins of ¼ Hz."""

_INDEPENDENT = 1.9
"""A hole is three bins wide. Under a Hann window they count as so many."""

_REACH = 28
_FOOT, _WALLS, _FLANKS = (3, 6), (3, 10), (10, _REACH)
"""From where to where the sides of a hole are measured."""

_STEEPEST, _SHALLOWEST, _OVER_FLOOR, _UNSTEADY = 1.5, 0.35, 10.0, 0.25
"""These tell a notch from a valley between two lines.

A notch's walls rise no faster than the square of the distance. It lies well under the flanks too,
and digs down toward the band's floor. Its walls are steady noise, where a wandering line comes
and goes.
"""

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
        if z.shape[1] < max(len(self._taper), _REACH):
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
    """`power` and `logs` are means over the segments.

    The sides are geometric means, which ignore lines. For noise, such a mean lies under the usual
    one by Euler's constant.
    """
    logs = logs + np.euler_gamma
    sums = _running_sums(logs)
    foot, walls, flanks = (
        np.exp(np.minimum(*_sides(sums, *ends))) for ends in (_FOOT, _WALLS, _FLANKS)
    )
    floor = np.exp(np.sort(logs, axis=1)[:, [logs.shape[1] // 4]])
    hole = (np.roll(power, 1, axis=1) + power + np.roll(power, -1, axis=1)) / 3
    depth = special.gammaincinv(_INDEPENDENT * segments, chance) / (_INDEPENDENT * segments)
    found = hole < depth.astype(np.float32) * np.minimum(walls, _STEEPEST * foot)
    found &= hole < np.minimum(_SHALLOWEST * flanks, _OVER_FLOOR * floor)
    found &= flanks > flanks.max(axis=1, keepdims=True) / _ON_MODE
    if found.any():
        unsteadiness = _sides(_running_sums(np.log(power + 1e-30) - logs), *_WALLS)
        found &= np.maximum(*unsteadiness) < _UNSTEADY
    return np.asarray(found.any(axis=1))


def _running_sums(values: Floats) -> Floats:
    return np.cumsum(np.hstack([values[:, -_REACH:], values, values[:, :_REACH]]), axis=1)


def _sides(sums: Floats, first: int, last: int) -> tuple[Floats, Floats]:
    """The means from `first` to `last` bins below each bin, and above it."""
    bins, width = sums.shape[1] - 2 * _REACH, last - first
    means = (sums[:, width:] - sums[:, :-width]) / width
    return means[:, _REACH - last :][:, :bins], means[:, _REACH + first - 1 :][:, :bins]
