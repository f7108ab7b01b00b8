"""Whether a mode has left its band.

The band filter passes more than the band. So a mode that walks out is still seen for a while: the
power that the band has lost turns up beside it. After a flame-off it turns up nowhere.
"""

import numpy as np
from scipy import fft

from monitor.arrays import Flags, Floats
from monitor.dsp.window import SEGMENT, Window

_SPAN = 4 * SEGMENT
"""Envelope samples in one look: 2 s of a 60 Hz band."""

_TAPER = (1 - np.linspace(-1, 1, _SPAN) ** 8).astype(np.float32) ** 2
_OFFSETS = fft.fftfreq(_SPAN)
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
        self._seen = (low <= _OFFSETS) & (high >= _OFFSETS)
        self._parts = (
            np.column_stack(
                [
                    np.abs(_OFFSETS) <= half_band,
                    -half_band > _OFFSETS,
                    half_band < _OFFSETS,
                    np.abs(_OFFSETS) <= _CORE * half_band,
                    (_RIM * low > _OFFSETS) | (_RIM * high < _OFFSETS),
                ]
            )[self._seen]
        ).astype(np.float32)

    def review(self, peaked: Flags) -> None:
        """Take a look if one is due, given the channels whose windows show a peak."""
        window = self._window
        if window.end - self._looked < _SPAN or not (peaked.any() or np.isfinite(self.usual).any()):
            return
        self._looked = window.end
        powers = self._powers()
        whole, (band, _, _, core, rim) = np.isfinite(powers[:, 0]), powers.T
        usual = self.usual[:, 0]
        beside = (powers[:, 1:3] - self.usual[:, 1:]).max(axis=1)
        is_beside = (beside > _LITTLE * usual) & (beside > band)
        has_left = is_beside & ((core < _LITTLE * usual) | (core < band / 2))
        is_back = peaked & (band > _LITTLE * usual) & ~is_beside
        self._out_of_sight[is_beside] = (rim > beside / 4)[is_beside]
        is_gone = (band < _LITTLE * usual) & ~is_beside & ~(self.lost & self._out_of_sight)

        changes = np.where(self.lost, is_back | is_gone, has_left | is_gone & ~peaked)
        self._against = np.where(whole, (self._against + 1) * changes, self._against)
        changed = self._against >= _LOOKS
        self.lost[changed], self._against[changed] = has_left[changed], 0
        self.usual[changed & is_gone] = np.nan

        is_new = whole & peaked & np.isnan(usual) & ~changed
        self.usual[is_new] = powers[is_new, :3]
        at_home = peaked & ~self.lost & (core > _CORE * band) & ~changes
        self.usual[at_home] += _LEARNING * (powers[at_home, :3] - self.usual[at_home])

    def hold(self, row: int, usual: list[float]) -> None:
        """Take over a loss that was found before a restart."""
        self.lost[row], self.usual[row], self._out_of_sight[row] = True, usual, True

    def forget(self) -> None:
        """Note that the engine has stopped."""
        self.lost[:], self.usual[:] = False, np.nan

    def _powers(self) -> Floats:
        """The power over the floor in each part: (channels, 5); NaN after a gap."""
        envelope = self._window.read(start=self._window.end - _SPAN) * _TAPER
        spectra = np.square(np.abs(fft.fft(envelope, norm="forward")[:, self._seen]))
        # The lower quartile of noise is 0.29 of its mean.
        quartile = spectra.shape[1] // 4
        floor = np.partition(spectra, quartile)[:, quartile, None] / 0.29
        return np.asarray(np.maximum(spectra @ self._parts - floor * self._parts.sum(axis=0), 0))
