"""The peak picker: lines and resonances of any width, in the spectra of many channels at once.

It is a greatest-of CFAR detector (Hansen and Sawyers, IEEE Trans. Aerosp. Electron. Syst. 16,
1980): a cell is a peak if it stands above the higher of its two flanks by more than chance allows.
Each peak is then cut down to its foot, the cells are joined in pairs, and the search repeats. So
a line does not hide the resonance beside it, and a peak's skirts are found as a broader peak.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.special import fdtri

from monitor.arrays import Floats, Integers

_CHANCE = 1e-6
"""The chance that a cell of noise passes for a peak. A spectrum has some 10⁴ cells."""
_PROMINENCE = 2.5
"""The least height over the flanks. The ripple of a probe tube, up to 4 dB, is no higher."""
_GUARD, _REACH = 3, 6
"""A flank lies between these distances, in cells: just outside the main lobe of a taper."""
_FLANK_CELLS = _REACH - _GUARD + 1
_TAPER_BINS = 2.0
"""Bins for each independent value: the noise bandwidth of the Blackman-Harris taper."""
_TAPER_HALF_WIDTH = 0.55
"""The half width, in bins, that the taper gives to a pure sine."""
_LEAKAGE = 1e-9
"""Below this share of the highest bin, a spectrum shows the taper's side lobes and rounding."""
NARROW = 0.01
"""A half width over its frequency. Real machines' lines stray by up to 0.4 % rms."""
_ORDER_TOLERANCE = 0.002
"""How well a shaft's speed or the mains' frequency is known, as a share of it."""


@dataclass(frozen=True)
class Peak:
    """`power` is the mean square above the floor. A damped mode has ν = −2π · `half_width_hz`."""

    frequency_hz: float
    half_width_hz: float
    power: float
    floor: float
    """The spectral density beside the peak."""

    @property
    def is_narrow(self) -> bool:
        """Whether a machine's line could be this wide."""
        return self.half_width_hz < NARROW * self.frequency_hz

    def distance_hz(self, other: "Peak") -> float:
        return abs(self.frequency_hz - other.frequency_hz)


def find_peaks(powers: Floats, bin_hz: float, averages: float) -> list[list[Peak]]:
    """The peaks of each channel, the narrowest first.

    `powers`, shaped (channels, bins), holds the mean square in each bin, as the mean of `averages`
    independent spectra. A channel of NaN has no peaks.
    """
    peaks: list[list[Peak]] = [[] for _ in powers]
    cells, bins = np.maximum(powers, _LEAKAGE * powers.max(axis=1, keepdims=True)), 1
    while cells.shape[1] > 2 * _REACH:
        top, flank = (
            2 * averages * max(count * bins / _TAPER_BINS, 1) for count in (1, _FLANK_CELLS)
        )
        channels, tops = _detect(cells, max(_PROMINENCE, float(fdtri(top, flank, 1 - _CHANCE))))
        if len(tops):
            span = channels[:, None], tops[:, None] + np.arange(-_REACH, _REACH + 1)
            around = cells[span]
            floors = np.maximum(around[:, :2].mean(axis=1), around[:, -2:].mean(axis=1))
            excess = np.maximum(around - floors[:, None], 0)
            np.minimum.at(cells, span, floors[:, None])
            low, middle, high = bins * (tops - _REACH + _quartiles(excess)) - 0.5
            half = np.sqrt(np.maximum(((high - low) / 2) ** 2 - _TAPER_HALF_WIDTH**2, 0))
            rows = np.c_[middle * bin_hz, half * bin_hz, excess.sum(axis=1), floors / bins / bin_hz]
            for channel, row in zip(channels.tolist(), rows.tolist(), strict=True):
                peaks[channel].append(Peak(*row))
        cells, bins = cells[:, :-1:2] + cells[:, 1::2], 2 * bins
    return peaks


def _detect(cells: Floats, threshold: float) -> tuple[Integers, Integers]:
    """The channel and the cell of each peak."""
    count = cells.shape[1] - 2 * _REACH
    sums = cells[:, :-1] + cells[:, 1:]
    sums = sums[:, :-2] + sums[:, 2:]
    flanks = np.maximum(sums[:, :count], sums[:, -count:])
    is_high = cells[:, _REACH:-_REACH] > threshold / _FLANK_CELLS * flanks
    channels, places = np.divmod(np.flatnonzero(is_high), count)
    near = cells[channels[:, None], places[:, None] + _REACH + np.arange(1 - _GUARD, _GUARD)]
    is_top = near.argmax(axis=1) == _GUARD - 1
    return channels[is_top], places[is_top] + _REACH


def _quartiles(excess: Floats) -> Floats:
    """In cells from the start of each row. Half of a Lorentzian lies within its half width."""
    shares = excess / excess.sum(axis=1, keepdims=True) + 1e-9
    below = np.cumsum(shares, axis=1) - shares
    quarters = np.array([0.25, 0.5, 0.75])[:, None, None]
    return np.asarray(np.clip((quarters - below) / shares, 0, 1).sum(axis=2))


def is_on_order(peak: Peak, fundamentals_hz: Iterable[float]) -> bool:
    """Whether a peak is a narrow line on a multiple of a shaft's or the mains' frequency."""
    slack_hz = _ORDER_TOLERANCE * peak.frequency_hz + peak.half_width_hz
    return peak.is_narrow and any(
        abs(math.remainder(peak.frequency_hz, hz)) < slack_hz for hz in fundamentals_hz
    )
