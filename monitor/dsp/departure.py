"""Whether a mode has left its band.

The band filter passes more than the band. So a mode that walks out is still seen for a while: the
power that the band has lost turns up beside it. After a flame-off it turns up nowhere.
"""

import math

import numpy as np

from monitor.arrays import Flags, Floats, Integers
from monitor.dsp.segments import BINS, SEGMENT

_TO_POWER = 3 / 8 / SEGMENT
"""From a sum of densities to the unit in which saved state holds the usual powers."""

_ZONE, _HUMP = 17, 8.0
"""A zone of this many bins that stands so far over a zone on each side of it holds a mode."""

_CORE = 0.75
"""The share of the band in which a mode is at home, and its usual power is learned."""

_LEARNING = 0.15
_LITTLE = 0.25
"""A part of the passband with under this share of the mode's usual power does not hold it."""

_UNCLEAR, _IN_BAND, _BESIDE, _NOWHERE = range(4)
_TESTS = 2
"""So many segments in a row must find the mode in the same one of these places."""

_RIM = 0.8
"""A mode last seen beyond this share of the passband has gone out of sight, and not out."""


class Departures:
    """Compares each channel's band with the two sides of it."""

    def __init__(self, channels: int, half_band: float, passband: tuple[float, float]) -> None:
        self.lost = np.zeros(channels, bool)
        self.usual = np.full((channels, 3), np.nan)
        """The power in the band, below it and above it, while the mode was at home."""
        self._tests = np.zeros(channels, int)
        self._last_place: Integers = np.full(channels, _UNCLEAR)
        self._out_of_sight = np.zeros(channels, bool)
        low, high = passband
        self._bins = (low * SEGMENT <= BINS) & (high * SEGMENT >= BINS)
        offsets = BINS[self._bins] / SEGMENT
        parts = (
            np.abs(offsets) <= half_band,
            offsets < -half_band,
            offsets > half_band,
            np.abs(offsets) <= _CORE * half_band,
            (offsets < _RIM * low) | (offsets > _RIM * high),
        )
        self._parts = np.column_stack(parts).astype(np.float32)
        distances = np.abs(_zones(offsets).mean(axis=-1)) / half_band
        self._inner_zones, self._near_zones = distances < _CORE, distances < 2 - _CORE

    def review(self, periodograms: Floats, peaked: Flags) -> None:
        """Take a new segment of each channel, and the channels whose windows show a peak."""
        if not (peaked.any() or np.isfinite(self.usual).any()):
            return
        powers, has_hump = self._measure(periodograms[:, self._bins])
        place = self._place(powers, has_hump, peaked)
        self._tests = np.where(place == self._last_place, self._tests + 1, 1)
        self._last_place = place
        found = np.where(self._tests >= _TESTS, place, _UNCLEAR)

        # Whatever is next seen in the band may have another power, as after a relight.
        is_over = (found == _NOWHERE) | (found == _IN_BAND) & self.lost
        self.lost[found == _BESIDE] = True
        self.lost[is_over], self.usual[is_over] = False, np.nan
        self._learn(powers, has_hump, peaked & ~self.lost)

    def hold(self, row: int, usual: list[float]) -> None:
        """Take over a loss that was found before a restart."""
        self.lost[row], self.usual[row], self._out_of_sight[row] = True, usual, True

    def reset(self) -> None:
        """Note that the engine has stopped."""
        self.lost[:], self.usual[:] = False, np.nan

    def _place(self, powers: Floats, has_hump: Flags, peaked: Flags) -> Integers:
        """Where one segment finds each channel's mode. The first finding that holds counts."""
        band, _, _, core, rim = powers.T
        little = _LITTLE * self.usual[:, 0]
        beside = (powers[:, 1:3] - self.usual[:, 1:]).max(axis=1)
        is_beside = beside > np.maximum(little, band)
        self._out_of_sight[is_beside] = (rim > _LITTLE * beside)[is_beside]
        findings = (
            (has_hump & peaked, _IN_BAND),
            (has_hump, _UNCLEAR),
            (is_beside & (core < np.maximum(little, band / 2)), _BESIDE),
            (is_beside, _UNCLEAR),
            ((band > little) & peaked, _IN_BAND),
            (self.lost & self._out_of_sight, _UNCLEAR),
            # A window that still shows the peak leaves time for it to turn up beside the band.
            ((band < little) & (self.lost | ~peaked), _NOWHERE),
        )
        return np.select([holds for holds, _ in findings], [at for _, at in findings], _UNCLEAR)

    def _learn(self, powers: Floats, has_hump: Flags, seen: Flags) -> None:
        band, core, usual = powers[:, 0], powers[:, 3], self.usual[:, 0]
        # A hump far under the usual power means that this was a tone's, or another load's.
        is_new = seen & (np.isnan(usual) | has_hump & (band < _LITTLE**2 * usual))
        self.usual[is_new] = powers[is_new, :3]
        at_home = seen & (core > _CORE * band)
        self.usual[at_home] += _LEARNING * (powers[at_home, :3] - self.usual[at_home])

    def _measure(self, spectra: Floats) -> tuple[Floats, Flags]:
        """Each part's power over the floor, (channels, 5), and whether the core holds a hump.

        The powers are NaN after a gap.
        """
        # A median ignores tones. That of noise is ln 2 of its mean.
        zones = np.sort(_zones(spectra))[..., _ZONE // 2] / math.log(2)
        floor = np.sort(zones)[:, zones.shape[1] // 4, None]
        below, above = np.minimum.accumulate(zones, 1), np.minimum.accumulate(zones[:, ::-1], 1)
        humps = (zones > _HUMP * np.maximum(below, above[:, ::-1])) & self._inner_zones
        humps &= zones == np.where(self._near_zones, zones, 0).max(axis=1, keepdims=True)
        return np.maximum(
            spectra @ self._parts - floor * self._parts.sum(axis=0), 0
        ) * _TO_POWER, humps.any(1)


def _zones(bins: Floats) -> Floats:
    """The last axis, cut into zones."""
    return bins[..., : bins.shape[-1] // _ZONE * _ZONE].reshape(*bins.shape[:-1], -1, _ZONE)
