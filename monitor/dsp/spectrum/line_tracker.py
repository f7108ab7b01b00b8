"""The lines of each channel's whole spectrum, and how loud each of them usually is.

A line's usual power goes with it as its frequency moves. So a tone that sweeps, or a mode that
drifts, is never louder than usual; and a mode that takes minutes to grow still is.
"""

from dataclasses import replace

import numpy as np

from monitor.arrays import Floats, Integers
from monitor.dsp.spectrum.lines import NEAR, Lines, around

_MEMORY_FRAMES = 2400
"""The usual power is that of the last ten minutes."""

_SETTLING_FRAMES = 64
"""At a new operating point it is the mean spectrum's own, until that has caught up."""

_EXCUSED_FRAMES = 28
"""The half-life of an excuse: it lasts until the mean spectrum has caught up with the line."""

_RELEARNING_FACTOR = 2.5
"""Flanks that have risen, or a line that has fallen, by this much mean a new operating point."""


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
        age[np.isnan(usual.power)] = _SETTLING_FRAMES  # The first mean has nothing to catch up on.
        self._frames = np.minimum(age + frames, _MEMORY_FRAMES)
        # A mode's power goes as 1/|ν|, so this harmonic mean is the mean of its damping.
        share = frames / np.maximum(self._frames - _SETTLING_FRAMES, frames)
        power = 1 / (share / lines.power + np.where(anew, 0, (1 - share) / usual.power))
        flank = share * lines.flank + np.where(anew, 0, (1 - share) * usual.flank)
        self._index[self._usual.channel, self._usual.bin] = -1
        self._index[lines.channel, lines.bin] = np.arange(len(power))
        self._usual, self._spectra = replace(lines, power=power, flank=flank), spectra.copy()

    @property
    def lines(self) -> Lines:
        """The lines being followed, with their usual powers."""
        return self._usual

    def usual(self, lines: Lines) -> Lines:
        """What is usual for lines of the present. It is NaN where the past is unknown."""
        usual = self._usual_of(lines)[0]
        power = np.maximum(usual.power, self._excused[lines.channel, lines.bin])
        return replace(usual, power=power)

    def excuse(self, channel: int, bin_: int, power: float) -> None:
        """Take a line's present power as usual, since it has been found harmless."""
        self._excused[channel, bin_ + NEAR] = power

    def _usual_of(self, lines: Lines) -> tuple[Lines, Integers]:
        """That of the strongest known line nearby, and its index; or else the spectrum, and −1."""
        near = around(self._index, lines.channel, lines.bin, NEAR)
        heights = np.where(near < 0, -1, around(self._spectra, lines.channel, lines.bin, NEAR))
        before = near[heights.argmax(axis=0), np.arange(near.shape[1])]
        plain = Lines.at(self._spectra, lines.channel, lines.bin)
        power = np.where(before < 0, plain.power, np.append(self._usual.power, 0)[before])
        flank = np.where(before < 0, plain.flank, np.append(self._usual.flank, 0)[before])
        return replace(lines, power=power, flank=flank), before
