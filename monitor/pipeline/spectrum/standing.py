"""Which unwatched lines are worth a scout. One is out at a time, and each line is tried once."""

import numpy as np

from monitor.arrays import Flags, Floats
from monitor.dsp.spectrum.harmonics import is_overtone
from monitor.dsp.spectrum.lines import NEAR, SHARP, Lines
from monitor.dsp.spectrum.rise import LOUDER, Rise
from monitor.dsp.spectrum.spectrogram import FRAME_SECONDS, RECENT, Spectrogram
from monitor.dsp.spectrum.zoom import SECOND
from monitor.pipeline.broadband import suggest_band
from monitor.pipeline.plan import Plan
from monitor.pipeline.spectrum.scout import Scout
from monitor.sensors.faults import Faults

_CYCLE_PROMINENCE = 250.0
"""A line's power over its flank's. A mode at ν = −3 gives 180; a limit cycle at +3, 650."""

_PATIENCE = 2 * RECENT
"""Frames between two searches, which also lets a rise be judged as such first."""


class StandingLines:
    """Finds the limit cycles that are not seen to rise. `outside` marks the bins to heed."""

    def __init__(
        self, plan: Plan, spectrogram: Spectrogram, outside: Flags, longest_push: int
    ) -> None:
        self._plan, self._spectrogram, self._outside = plan, spectrogram, outside
        self._longest_push = longest_push
        self._tried = np.zeros(outside.shape[1])
        """The power that each bin's line had when it was tried."""
        self._scout: Scout | None = None
        self._bin = self._searched = 0

    def push(self, samples: Floats, faults: Faults, raised: list[int]) -> Lines | None:
        """Take a tick. Returns a line, on all channels that hear it, once it proves unstable."""
        if self._scout:
            self._scout.push(samples, faults)
            if (is_unstable := self._scout.is_unstable) is not None:
                self._scout = None
            if is_unstable:
                self._tried[self._bin + NEAR] = 0
                lines = self._sharp(self._lines(), raised)
                return lines[np.abs(lines.bin - self._bin) <= 1]
        elif self._spectrogram.frames >= self._searched + _PATIENCE:
            self._searched = self._spectrogram.frames
            self._search(raised)
        return None

    def _lines(self) -> Lines:
        return Lines.of(self._spectrogram.mean(RECENT), SHARP)

    def _sharp(self, lines: Lines, raised: list[int]) -> Lines:
        is_new = self._outside[lines.channel, lines.bin] & ~np.isin(lines.channel, raised)
        return lines[is_new & (lines.power > _CYCLE_PROMINENCE * lines.flank)]

    def _search(self, raised: list[int]) -> None:
        lines = self._lines()
        # A line that has gone is tried again when it comes back.
        self._tried[~np.isin(np.arange(len(self._tried)), lines.bin[:, None] + NEAR)] = 0
        sharp = self._sharp(lines, raised)
        restless: set[int] = set()
        for index in np.argsort(-sharp.power).tolist():
            channel, self._bin = int(sharp.channel[index]), int(sharp.bin[index])
            if self._bin in restless or sharp.power[index] < LOUDER * self._tried[self._bin]:
                continue
            centre, power = float(sharp.centre[index]), float(sharp.power[index])
            zoom = self._spectrogram.zoom(channel)
            band = suggest_band(centre * self._spectrogram.bin_hz, self._plan)
            if not (zoom and band):
                continue
            rise = Rise(zoom, centre / FRAME_SECONDS)
            if not rise.is_steady:
                restless.update(self._bin + NEAR)
                continue
            self._tried[self._bin + NEAR] = power
            own = lines[lines.channel == channel]
            if rise.is_forced(slice(-SECOND, None)) and not is_overtone(
                zoom, centre, power, own, self._outside[channel]
            ):
                self._scout = Scout(self._plan, channel, band, self._longest_push)
                return
