"""What lies outside every band: each channel's strongest peak there, and any that breaks out."""

import math
from dataclasses import dataclass

import numpy as np

from monitor.arrays import Flags, Floats, Integers
from monitor.dsp.band import Band
from monitor.dsp.breakout import Verdict, examine
from monitor.dsp.harmonics import is_overtone
from monitor.dsp.line_tracker import Lines, LineTracker, around
from monitor.dsp.rise import LOUDER
from monitor.dsp.spectrogram import FRAME_SECONDS, RECENT, Spectrogram
from monitor.dsp.zoom import Zoom
from monitor.errors import InputError
from monitor.pipeline.plan import WARM_UP_CYCLES, Plan

NOW = 2
"""Frames that count as now, and the fewest between two reviews."""

_SHARP = 20.0
"""The prominence that a line needs in so few frames: a limit cycle has a hundred times more."""

_LOOKS = 3
"""Closer looks at one channel in one review. Each costs about as much as 2 s of its spectra."""

_PARENTS = 4
_FEWEST_FRAMES = 8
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

    def __init__(self, spectrogram: Spectrogram) -> None:
        self.breakouts: dict[int, Breakout] = {}
        self._spectrogram = spectrogram
        self._tracker = LineTracker(*spectrogram.past.shape)

    def review(self, frames: int, outside: Flags) -> None:
        """Look at the present, some frames after the last time."""
        now = self._spectrogram.mean(NOW)
        for channel, breakout in self.breakouts.items():
            self._follow(channel, breakout, now, outside)
        self._tracker.follow(self._spectrogram.past, frames)
        lines = Lines.of(now, _SHARP)
        zooms: dict[int, Zoom] = {}
        usual = self._tracker.usual(lines)
        loud = outside[lines.channel, lines.bin] & (lines.power > LOUDER * usual.power)
        for index in self._suspects(lines, np.flatnonzero(loud), now):
            channel = int(lines.channel[index])
            if channel in self.breakouts and self.breakouts[channel].is_present:
                continue
            if channel not in zooms:
                samples, rows = self._spectrogram.samples(channel), self._spectrogram.rows
                if len(samples) < _FEWEST_FRAMES * rows:
                    continue
                zooms[channel] = Zoom(samples, rows / FRAME_SECONDS)
            self._examine(zooms[channel], lines, usual, index, now, outside)

    def strongest(self, outside: Flags) -> dict[int, tuple[float, float]]:
        """The frequency in Hz and the rms of each channel's strongest peak, over the last 2 s."""
        recent = self._spectrogram.mean(RECENT)
        lasting, sharp = self._tracker.lines, Lines.of(recent, _SHARP)
        channel, bins = np.r_[lasting.channel, sharp.channel], np.r_[lasting.bin, sharp.bin]
        lines = Lines.at(recent, channel, bins)
        lines = lines[outside[channel, bins] & (lines.power > 2 * lines.flank)]
        lines = lines[lines.strongest(1, lines.power)]
        peaks = np.column_stack(
            [lines.centres(recent) * self._spectrogram.bin_hz, lines.rms(recent)]
        )
        return dict(zip(lines.channel.tolist(), map(tuple, peaks.tolist()), strict=True))

    def _suspects(self, lines: Lines, loud: Integers, now: Floats) -> list[int]:
        """Which of the lines that are louder than usual get a closer look."""
        if not loud.size:
            return []
        # On a run-up every shaft order is new where it stands, but has just left a place nearby.
        places = lines.channel[loud], lines.bin[loud]
        before, after = (
            around(each, *places, _SWEPT) for each in (self._spectrogram.mean(1, ago=3), now)
        )
        height = now[places]
        loud = loud[~((before > height / 2) & (before < 4 * height) & (after < before / 8)).any(0)]
        return list(map(int, loud[lines[loud].strongest(_LOOKS, lines.power[loud])]))

    def _examine(
        self, zoom: Zoom, lines: Lines, usual: Lines, index: int, now: Floats, outside: Flags
    ) -> None:
        channel, power = int(lines.channel[index]), float(lines.power[index])
        centre = float(lines[np.array([index])].centres(now)[0])
        usual_power, flank_factor = (
            float(usual.power[index]),
            lines.flank[index] / usual.flank[index],
        )
        verdict = examine(zoom, centre / FRAME_SECONDS, usual_power, flank_factor)
        if verdict is Verdict.BREAKOUT:
            others = lines[lines.channel == channel]
            others = others[others.strongest(len(others.bin), others.power)]
            hz = others.centres(now) / FRAME_SECONDS
            watched, stronger = hz[~outside[channel, others.bin]], hz[others.power > power]
            if not is_overtone(
                zoom, centre / FRAME_SECONDS, watched[:_PARENTS], stronger[:_PARENTS]
            ):
                frequency_hz = centre * self._spectrogram.bin_hz
                self.breakouts[channel] = Breakout(frequency_hz, usual_power, power)
        if verdict is not Verdict.UNDECIDED and channel not in self.breakouts:
            self._tracker.excuse(channel, int(lines.bin[index]), power)

    def _follow(self, channel: int, breakout: Breakout, now: Floats, outside: Flags) -> None:
        """A break-out lasts until it is halfway back to its usual level, in decibels."""
        if np.isnan(now[channel, 0]):
            return
        centre = round(breakout.frequency_hz / self._spectrogram.bin_hz)
        bins = np.clip(np.arange(centre - 3, centre + 4), 0, now.shape[1] - 1)
        line = Lines.at(now, np.array([channel]), bins[[now[channel, bins].argmax()]])
        power = float(line.power[0])
        breakout.highest_power = max(breakout.highest_power, power)
        is_loud = power**2 > breakout.usual_power * breakout.highest_power
        breakout.is_present = is_loud and bool(outside[channel, line.bin[0]])
        if is_loud:
            breakout.frequency_hz = float(line.centres(now)[0]) * self._spectrogram.bin_hz


def suggest_band(frequency_hz: float, plan: Plan) -> Band | None:
    """A band of the usual width about a frequency, in round numbers, if the plan can take one."""
    room_hz = plan.sample_rate_hz / 2 - frequency_hz
    half_hz = min(max(30.0, 0.075 * frequency_hz), 0.2 * frequency_hz, 0.75 * room_hz)
    half_hz = max(half_hz, 0.6 * WARM_UP_CYCLES / plan.window_seconds)
    digits = 1 - math.floor(math.log10(half_hz))
    try:
        band = Band(round(frequency_hz - half_hz, digits), round(frequency_hz + half_hz, digits))
        band.check_rate(plan.sample_rate_hz)
    except InputError:
        return None
    return band
