"""Whether a mode has left its band.

The band filter passes more than the band. So a mode that walks out is still seen for a while: the
power that the band has lost turns up beside it. After a flame-off it turns up nowhere.
"""

import math

import numpy as np
from scipy import fft

from monitor.arrays import Flags, Floats
from monitor.dsp.window import SEGMENT, Window

_SPAN = 4 * SEGMENT
"""Envelope samples in one look: 2 s of a 60 Hz band."""

_TAPER = np.hanning(_SPAN).astype(np.float32)
_ZONE, _HUMP = 17, 8.0
"""A zone of this many bins that stands so far over a zone on each side of it holds a mode."""

_CORE = 0.75
"""The share of the band in which a mode is at home, and its usual power is learned."""

_LEARNING = 0.15
_LITTLE = 0.25
"""A part of the passband with under this share of the mode's usual power does not hold it."""

_LOOKS = 2
"""Looks in a row that change the finding."""

_RIM = 0.8
"""A mode last seen beyond this share of the passband has gone out of sight, and not out."""


class Departures:
    """Compares each channel's band with the two sides of it."""

    def __init__(self, window: Window, half_band: float, passband: tuple[float, float]) -> None:
        self.lost = np.zeros(window.channels, bool)
        self.usual = np.full((window.channels, 3), np.nan)
        """The power in the band, below it and above it, while the mode was at home."""
        self._window = window
        self._looked = 0
        self._against = np.zeros(window.channels, int)
        self._out_of_sight = np.zeros(window.channels, bool)
        low, high = passband
        self._bins = np.arange(math.ceil(low * _SPAN), math.floor(high * _SPAN) + 1)
        offsets = self._bins / _SPAN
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

    def review(self, peaked: Flags) -> None:
        """Take a look if one is due, given the channels whose windows show a peak."""
        window = self._window
        if window.end - self._looked < _SPAN or not (peaked.any() or np.isfinite(self.usual).any()):
            return
        self._looked = window.end
        powers, has_hump = self._look()
        whole, (band, _, _, core, rim) = np.isfinite(powers[:, 0]), powers.T
        usual = self.usual[:, 0]
        beside = (powers[:, 1:3] - self.usual[:, 1:]).max(axis=1)
        is_beside = (beside > _LITTLE * usual) & (beside > band)
        has_left = is_beside & ~has_hump & ((core < _LITTLE * usual) | (core < band / 2))
        is_back = peaked & (has_hump | (band > _LITTLE * usual) & ~is_beside)
        self._out_of_sight[is_beside] = (rim > beside / 4)[is_beside]
        is_gone = (band < _LITTLE * usual) & ~is_beside & ~(self.lost & self._out_of_sight)

        changes = np.where(self.lost, is_back | is_gone, has_left | is_gone & ~peaked)
        self._against = np.where(whole, (self._against + 1) * changes, self._against)
        changed = self._against >= _LOOKS
        self.lost[changed], self._against[changed] = has_left[changed], 0
        # A hump far under the usual power means that this was a tone's, or another load's.
        self.usual[changed & ~self.lost | has_hump & ~self.lost & (band < _LITTLE**2 * usual)] = (
            np.nan
        )

        is_new = whole & peaked & np.isnan(usual) & ~changed & ~self.lost
        self.usual[is_new] = powers[is_new, :3]
        at_home = peaked & ~self.lost & (core > _CORE * band) & ~changes
        self.usual[at_home] += _LEARNING * (powers[at_home, :3] - self.usual[at_home])

    def hold(self, row: int, usual: list[float]) -> None:
        """Take over a loss that was found before a restart."""
        self.lost[row], self.usual[row], self._out_of_sight[row] = True, usual, True

    def forget(self) -> None:
        """Note that the engine has stopped."""
        self.lost[:], self.usual[:] = False, np.nan

    def _look(self) -> tuple[Floats, Flags]:
        """Each part's power over the floor, (channels, 5), and whether the core holds a hump.

        The powers are NaN after a gap.
        """
        envelope = self._window.read(start=self._window.end - _SPAN) * _TAPER
        spectra = np.square(np.abs(fft.fft(envelope, norm="forward")[:, self._bins]))
        # A median ignores tones. That of noise is ln 2 of its mean.
        zones = np.sort(_zones(spectra))[..., _ZONE // 2] / math.log(2)
        floor = np.sort(zones)[:, zones.shape[1] // 4, None]
        below, above = np.minimum.accumulate(zones, 1), np.minimum.accumulate(zones[:, ::-1], 1)
        humps = (zones > _HUMP * np.maximum(below, above[:, ::-1])) & self._inner_zones
        humps &= zones == np.where(self._near_zones, zones, 0).max(axis=1, keepdims=True)
        return np.maximum(spectra @ self._parts - floor * self._parts.sum(axis=0), 0), humps.any(1)


def _zones(bins: Floats) -> Floats:
    """The last axis, cut into zones."""
    return bins[..., : bins.shape[-1] // _ZONE * _ZONE].reshape(*bins.shape[:-1], -1, _ZONE)
