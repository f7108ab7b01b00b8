"""The lines of each channel's whole spectrum, and how loud each of them usually is.

A line's usual power goes with it as its frequency moves. So a tone that sweeps, or a mode that
drifts, is never louder than usual; and a mode that takes minutes to grow still is.
"""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Flags, Floats, Integers

FLANK = np.arange(3, 7)
"""Bins from a line to its flanks, which measure the forcing, the gain and the sensor's noise."""

_LOWEST_BIN = 4
_NEAR, _SKIRTS, _VALLEYS = np.arange(-2, 3), np.arange(-4, 5), np.arange(-10, 11)
_PROMINENCE = 4.0
"""A line's bin stands this far over its lower flank. In the mean of 4 s, noise does not."""

_MEMORY_FRAMES = 2400
"""The usual power is that of the last ten minutes."""

_EXCUSED_FRAMES = 28
"""The half-life of an excuse: it lasts until the mean spectrum has caught up with the line."""

_RELEARNING_FACTOR = 2.5
"""Flanks that have risen, or a line that has fallen, by this much mean a new operating point."""


@dataclass(frozen=True)
class Lines:
    """Peaks of some spectra. Each array has one item a line, in the order of channel and bin."""

    channel: Integers
    bin: Integers
    power: Floats
    """The mean square in the line's three bins."""
    flank: Floats
    """The same in three bins of its lower flank."""

    @classmethod
    def of(cls, spectra: Floats, prominence: float = _PROMINENCE) -> "Lines":
        """Find the lines in powers shaped (channels, bins)."""
        first, gap = _LOWEST_BIN, FLANK[0]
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
        below, above = (around(spectra, channel, bins, side * FLANK) for side in (-1, 1))
        flank = np.minimum(np.where(bins > FLANK[-1], below.mean(0), np.inf), above.mean(0))
        power = around(spectra, channel, bins, np.arange(-1, 2)).sum(axis=0)
        return cls(channel, bins, power + 1e-36, 3 * flank + 1e-36)

    def __getitem__(self, which: Integers | Flags) -> "Lines":
        return Lines(self.channel[which], self.bin[which], self.power[which], self.flank[which])

    def centres(self, spectra: Floats) -> Floats:
        """The lines' frequencies, in bins."""
        powers = around(spectra, self.channel, self.bin, _NEAR)
        return np.asarray(self.bin + _NEAR @ powers / powers.sum(axis=0))

    def rms(self, spectra: Floats) -> Floats:
        """The lines' rms with their skirts, less the floor under them."""
        floor = around(spectra, self.channel, self.bin, _VALLEYS).min(axis=0)
        return np.asarray(
            np.sqrt((around(spectra, self.channel, self.bin, _SKIRTS) - floor).sum(0))
        )

    def strongest(self, count: int, strength: Floats) -> Integers:
        """The indices of at most `count` lines of each channel, the strongest first."""
        order = np.lexsort((-strength, self.channel))
        rank = np.arange(len(order)) - np.searchsorted(self.channel[order], self.channel[order])
        return order[rank < count]


def around(spectra: Floats, channel: Integers, bins: Integers, offsets: Integers) -> Floats:
    """The values at some offsets from each place: (offsets, places)."""
    width = spectra.shape[1]
    return spectra.take(np.clip(bins + offsets[:, None], 0, width - 1) + channel * width)


class LineTracker:
    """Follows the lines of a slowly changing mean spectrum."""

    def __init__(self, channels: int, bins: int) -> None:
        self._spectra: Floats = np.full((channels, bins), np.nan, np.float32)
        self._usual = Lines.of(self._spectra)
        self._frames = np.zeros(0)
        self._excused = np.zeros((channels, bins), np.float32)
        self._index = np.full((channels, bins), -1, np.int32)

    def follow(self, spectra: Floats, frames: int) -> None:
        """Take the mean spectra again, some frames after the last time."""
        lines = Lines.of(spectra)
        usual, before = self._usual_of(lines)
        self._excused *= 0.5 ** (frames / _EXCUSED_FRAMES)
        anew = ~(lines.flank < _RELEARNING_FACTOR * usual.flank)
        anew |= usual.power > _RELEARNING_FACTOR * lines.power
        anew |= self._excused[lines.channel, lines.bin] > usual.power
        age = np.where(anew, 0, np.append(self._frames, _MEMORY_FRAMES)[before])
        self._frames = np.minimum(age + frames, _MEMORY_FRAMES)
        # A mode's power goes as 1/|ν|, so this harmonic mean is the mean of its damping.
        share = frames / self._frames
        power = 1 / (share / lines.power + np.where(anew, 0, (1 - share) / usual.power))
        flank = share * lines.flank + np.where(anew, 0, (1 - share) * usual.flank)
        self._index[self._usual.channel, self._usual.bin] = -1
        self._index[lines.channel, lines.bin] = np.arange(len(power))
        self._usual, self._spectra = Lines(lines.channel, lines.bin, power, flank), spectra.copy()

    @property
    def lines(self) -> Lines:
        """The lines being followed, with their usual powers."""
        return self._usual

    def usual(self, lines: Lines) -> Lines:
        """What is usual for lines of the present. It is NaN where the past is unknown."""
        usual = self._usual_of(lines)[0]
        power = np.maximum(usual.power, self._excused[lines.channel, lines.bin])
        return Lines(lines.channel, lines.bin, power, usual.flank)

    def excuse(self, channel: int, bin_: int, power: float) -> None:
        """Take a line's present power as usual, since it has been found harmless."""
        self._excused[channel, bin_ + _NEAR] = power

    def _usual_of(self, lines: Lines) -> tuple[Lines, Integers]:
        """That of the strongest known line nearby, and its index; or else the spectrum, and −1."""
        near = around(self._index, lines.channel, lines.bin, _NEAR)
        heights = np.where(near < 0, -1, around(self._spectra, lines.channel, lines.bin, _NEAR))
        before = near[heights.argmax(axis=0), np.arange(near.shape[1])]
        bare = Lines.at(self._spectra, lines.channel, lines.bin)
        power = np.where(before < 0, bare.power, np.append(self._usual.power, 0)[before])
        flank = np.where(before < 0, bare.flank, np.append(self._usual.flank, 0)[before])
        return Lines(lines.channel, lines.bin, power, flank), before
