"""The search for a line that breaks out where no band is watching."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Flags, Floats
from monitor.dsp.spectrum.breakout import Verdict, examine
from monitor.dsp.spectrum.harmonics import is_overtone
from monitor.dsp.spectrum.line_tracker import LineTracker
from monitor.dsp.spectrum.lines import SHARP, Lines, around
from monitor.dsp.spectrum.rise import LOUDER
from monitor.dsp.spectrum.spectrogram import FRAME_SECONDS, RECENT, Spectrogram
from monitor.dsp.spectrum.zoom import Zoom

NOW = 2
"""Frames that count as now, and the fewest between two reviews."""

_LOOKS = 3
"""Closer looks at one channel in one review. Each costs about as much as 2 s of its spectra."""

_TYPICAL_RISE = 25.0
"""The power of a limit cycle over that of the same mode while stable, where that is unknown."""

_SWEPT = np.r_[-12:-1, 2:13]


@dataclass
class Breakout:
    """A line that broke out, and the powers between which it rose."""

    frequency_hz: float
    usual_power: float
    highest_power: float
    is_present: bool = True


class Unwatched:
    """Reviews the lines of a spectrogram. `outside` marks the bins, (channels, bins), to heed."""

    def __init__(self, spectrogram: Spectrogram, outside: Flags) -> None:
        self.breakouts: dict[int, Breakout] = {}
        """By channel. The caller deletes one once it is over."""
        self.tracker = LineTracker(*outside.shape)
        self._spectrogram = spectrogram
        self._outside = outside

    def review(self, frames: int) -> None:
        """Look at the present, some frames after the last time."""
        now = self._spectrogram.mean(NOW)
        for channel, breakout in self.breakouts.items():
            self._follow(channel, breakout, now)
        self.tracker.follow(self._spectrogram.past, frames)
        lines = Lines.of(now, SHARP)
        suspects, usual_powers = self._suspects(lines, now)
        for channel in np.unique(suspects.channel).tolist():
            if channel in self.breakouts and self.breakouts[channel].is_present:
                continue
            if zoom := self._spectrogram.zoom(channel):
                own, others = suspects.channel == channel, lines[lines.channel == channel]
                self._examine(zoom, suspects[own], usual_powers[own], others)

    def adopt(self, lines: Lines) -> None:
        """Follow lines that were found unstable in some other way."""
        for channel, centre, power in zip(lines.channel, lines.centre, lines.power, strict=True):
            frequency_hz, usual_power = centre * self._spectrogram.bin_hz, power / _TYPICAL_RISE
            self.breakouts[int(channel)] = Breakout(
                float(frequency_hz), float(usual_power), float(power)
            )

    def _suspects(self, lines: Lines, now: Floats) -> tuple[Lines, Floats]:
        """The lines that have grown enough for a closer look, and their usual powers."""
        usual = self.tracker.usual(lines)
        loud = self._outside[lines.channel, lines.bin] & (lines.power > LOUDER * usual.power)
        lines, usual = lines[loud], usual[loud]
        if not loud.any():
            return lines, usual.power
        # A fast rise splashes into the flanks for a moment. More forcing or gain stays there.
        places = lines.channel, lines.bin
        earlier = Lines.at(self._spectrogram.mean(RECENT - NOW, ago=NOW), *places)
        powers = usual.power * np.fmax(np.fmin(2 * lines.flank, earlier.flank) / usual.flank, 1)
        # On a run-up every shaft order is new where it stands, but has just left a place nearby.
        before = around(self._spectrogram.mean(1, ago=3), *places, _SWEPT) / now[places]
        after = around(now, *places, _SWEPT) / now[places]
        swept = ((before > 1 / 2) & (before < 4) & (after < before / 8)).any(axis=0)
        left = np.flatnonzero(~swept & (lines.power > LOUDER * powers))
        chosen = left[lines[left].strongest(_LOOKS)]
        return lines[chosen], powers[chosen]

    def _examine(self, zoom: Zoom, suspects: Lines, usual_powers: Floats, lines: Lines) -> None:
        """Judge one channel's suspects, among all of its lines."""
        channel = int(lines.channel[0])
        late = Lines.at(self._spectrogram.past, suspects.channel, suspects.bin)
        rows = np.column_stack([suspects.centre, suspects.power, usual_powers, late.power])
        for centre, power, usual_power, late_power in rows.tolist():
            verdict = examine(zoom, centre / FRAME_SECONDS, usual_power, late_power)
            if verdict is Verdict.BREAKOUT and not is_overtone(
                zoom, centre, power, lines, self._outside[channel]
            ):
                frequency_hz = centre * self._spectrogram.bin_hz
                self.breakouts[channel] = Breakout(frequency_hz, usual_power, power)
                return
            if verdict is not Verdict.UNDECIDED:
                self.tracker.excuse(channel, round(centre), power)

    def _follow(self, channel: int, breakout: Breakout, now: Floats) -> None:
        """A break-out lasts until it is halfway back to its usual level, in decibels."""
        if np.isnan(now[channel, 0]):
            return
        centre = round(breakout.frequency_hz / self._spectrogram.bin_hz)
        bins = np.clip(np.arange(centre - 3, centre + 4), 0, now.shape[1] - 1)
        line = Lines.at(now, np.array([channel]), bins[[now[channel, bins].argmax()]])
        power = float(line.power[0])
        breakout.highest_power = max(breakout.highest_power, power)
        is_loud = power**2 > breakout.usual_power * breakout.highest_power
        breakout.is_present = is_loud and bool(self._outside[channel, line.bin[0]])
        if is_loud:
            breakout.frequency_hz = float(line.centre[0]) * self._spectrogram.bin_hz
