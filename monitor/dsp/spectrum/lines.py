"""The peaks of many channels' spectra, each shaped (channels, bins) and holding mean squares."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitor.arrays import Flags, Floats, Integers

NEAR = np.arange(-2, 3)
"""The bins into which Hann's taper spreads a line."""

_FLANK = np.arange(3, 7)
"""Bins from a line to its flanks, which measure the forcing, the gain and the sensor's noise."""

_LOWEST_BIN = 4
_PROMINENCE = 4.0
"""A line's bin stands this far over its lower flank. In a mean of 30 frames, noise does not."""

SHARP = 20.0
"""The prominence that a line needs in a few frames alone."""

_SKIRTS, _VALLEYS = np.arange(-4, 5), np.arange(-10, 11)
_POOLED = 4
"""Bins that are pooled to find a peak that is wider than the flanks."""

_TINY = 1e-36


@dataclass(frozen=True)
class Lines:
    """Each array has one item for each line."""

    channel: Integers
    bin: Integers
    centre: Floats
    """The frequency, in bins."""
    power: Floats
    """The mean square in the line's three bins."""
    flank: Floats
    """The same in three bins of its lower flank."""

    @classmethod
    def of(cls, spectra: Floats, prominence: float = _PROMINENCE) -> "Lines":
        """Find the lines."""
        first, gap = _LOWEST_BIN, _FLANK[0]
        middle = spectra[:, first:-gap]
        # Few bins pass this first sieve, so the rest works on short lists.
        nearest = np.maximum(spectra[:, first - gap : -2 * gap], spectra[:, first + gap :])
        tall = middle > prominence / 2 * nearest
        tall &= middle > spectra[:, first - 1 : -gap - 1]
        tall &= middle >= spectra[:, first + 1 : -gap + 1]
        channel, bins = np.divmod(np.flatnonzero(tall), tall.shape[1])
        found = cls.at(spectra, channel, bins + first)
        return found[3 * spectra[channel, found.bin] > prominence * found.flank]

    @classmethod
    def at(cls, spectra: Floats, channel: Integers, bins: Integers) -> "Lines":
        """Measure the spectra at given places."""
        reach = _FLANK[-1]
        powers = around(spectra, channel, bins, np.arange(-reach, reach + 1)) + np.float64(_TINY)
        below, above = powers[reach - _FLANK].sum(axis=0), powers[reach + _FLANK].sum(axis=0)
        flank = np.minimum(np.where(bins > reach, below, np.inf), above) * 3 / len(_FLANK)
        near = powers[reach + NEAR]
        return cls(channel, bins, bins + NEAR @ near / near.sum(0), near[1:-1].sum(0), flank)

    def __getitem__(self, which: Integers | Flags) -> "Lines":
        return Lines(*(getattr(self, field.name)[which] for field in fields(self)))

    def strongest(self, count: int) -> Integers:
        """The indices of at most `count` lines of each channel, the strongest first."""
        order = np.lexsort((-self.power, self.channel))
        rank = np.arange(len(order)) - np.searchsorted(self.channel[order], self.channel[order])
        return order[rank < count]


def around(
    spectra: NDArray[Any], channel: Integers, bins: Integers, offsets: Integers
) -> NDArray[Any]:
    """The values at some offsets from each place: (offsets, places)."""
    places = np.minimum(np.maximum(bins + offsets[:, None], 0), spectra.shape[1] - 1)
    return np.asarray(spectra.take(places + channel * spectra.shape[1]))


def strongest_peaks(spectra: Floats, known: Lines, allowed: Flags) -> tuple[Floats, Floats]:
    """Each channel's strongest peak among the allowed bins: its centre and its rms, or NaN.

    `known` lines were found in a longer mean, and count even where these spectra are too rough.
    """
    centre, square = np.full((2, len(spectra)), np.nan)
    sharp = Lines.of(spectra, SHARP)
    lines = Lines.at(spectra, np.r_[known.channel, sharp.channel], np.r_[known.bin, sharp.bin])
    lines = lines[allowed[lines.channel, lines.bin] & (lines.power > 2 * lines.flank)]
    lines = lines[lines.strongest(1)]
    floor = around(spectra, lines.channel, lines.bin, _VALLEYS).min(axis=0)
    centre[lines.channel] = lines.centre
    square[lines.channel] = (around(spectra, lines.channel, lines.bin, _SKIRTS) - floor).sum(axis=0)

    stop = spectra.shape[1] // _POOLED * _POOLED
    wide = Lines.of(np.add.reduce([spectra[:, first:stop:_POOLED] for first in range(_POOLED)]))
    places = (wide.centre + 0.5) * _POOLED - 0.5
    is_new = ~(wide.power - wide.flank < 2 * square[wide.channel])
    left = np.flatnonzero(is_new & allowed[wide.channel, np.rint(places).astype(int)])
    best = left[wide[left].strongest(1)]
    centre[wide.channel[best]] = places[best]
    square[wide.channel[best]] = (wide.power - wide.flank)[best]
    return centre, np.sqrt(square)
