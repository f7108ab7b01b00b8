"""The search for a mode that goes unstable where no band is watching.

A line that has just grown is judged at once, by how it grew. A sharp line whose rise nobody saw
gets a temporary band, and is judged by that band's rules.
"""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Flags, Floats
from monitor.dsp.spectrum.excerpt import Excerpt
from monitor.dsp.spectrum.peaks import NARROW, Peak
from monitor.dsp.spectrum.spectrogram import RECENT, Spectrogram
from monitor.pipeline.broadband import suggest_band
from monitor.pipeline.plan import Plan
from monitor.pipeline.spectrum.background import Background, bins_of
from monitor.pipeline.spectrum.growth import has_broken_out
from monitor.pipeline.spectrum.scout import Scout
from monitor.sensors.faults import Faults

NOW = 2
"""Frames that count as now, and the fewest between two reviews."""

_RISEN = 2.0
"""A line has another turn once its power has risen by this factor."""
_SHARP = 1000.0
"""A line's power over that in one bin of its floor. A mode at ν = −3 has 800, and at +3, 3000."""
_TYPICAL_RISE = 25.0
"""The power of a limit cycle over that of the same mode while stable, where that is unknown."""
_MOST_LINES = 4
"""How many of a channel's strongest lines are examined, or taken for fundamentals, at once."""


@dataclass
class Breakout:
    """A line that broke out, and the powers between which it rose."""

    frequency_hz: float
    usual_power: float
    highest_power: float
    is_present: bool = True


class Search:
    """Reviews the peaks of a spectrogram. `outside` marks the bins, (channels, bins), to heed."""

    def __init__(
        self, plan: Plan, spectrogram: Spectrogram, outside: Flags, longest_push: int
    ) -> None:
        self.plan = plan
        self.breakouts: dict[int, Breakout] = {}
        """By channel. The caller deletes one once it is over."""
        self._spectrogram, self._outside, self._longest_push = spectrogram, outside, longest_push
        self._bin_hz = spectrogram.bin_hz
        self._background = Background(plan, spectrogram)
        self._scout: Scout | None = None
        self._floors: Floats = np.zeros(len(plan.channels))
        """The median of each channel's spectrum when the scout set out."""
        self._scouted: list[Peak] = []
        """The lines that have had their turn and are still there, the latest last."""

    def push(self, samples: Floats, faults: Faults) -> None:
        if self._scout and self._scout.is_unstable is None:
            self._scout.push(samples, faults)

    def is_unwatched(self, row: int, frequency_hz: float) -> bool:
        return bool(self._outside[row, round(frequency_hz / self._bin_hz)])

    def review(self, peaks: list[list[Peak]], frames: int) -> None:
        """Take each channel's recent peaks, strongest first, some frames after the last time."""
        now, before = self._spectrogram.mean(NOW), self._spectrogram.mean(NOW, ago=RECENT - NOW)
        sharp: list[tuple[int, Peak]] = []
        for row, own in enumerate(peaks):
            if row not in self.breakouts or not self._follow(row, now[row]):
                sharp += [(row, line) for line in self._examine(row, own, now[row])]
        if not self._scout:
            self._send_scout(sharp, peaks)
            if self._scout:
                self._floors = np.median(now, axis=1)
        elif self._scout.is_unstable is not None:
            if self._scout.is_unstable:
                self._adopt(self._scouted.pop(), sharp, np.median(now, axis=1))
            self._scout = None
        self._background.learn(before, frames, ~np.isin(range(len(peaks)), list(self.breakouts)))

    def _examine(self, row: int, peaks: list[Peak], now: Floats) -> list[Peak]:
        """Note a line of one channel that has just broken out, or else return its sharp lines."""
        sharp, grown = [], []
        for line in (each for each in peaks if self.is_unwatched(row, each.frequency_hz)):
            power = float(now[bins_of(line.frequency_hz, self._bin_hz)].sum())
            is_sharp = line.power > _SHARP * line.floor * self._bin_hz
            rise = self._background.rise(row, line, now)
            if (is_sharp or rise) and not self._background.holds(
                row, line, power, self.plan.fundamentals_hz
            ):
                sharp += [line] * is_sharp
                grown += [(line, power, rise)] if rise else []
        if grown and (excerpt := self._excerpt(row)):
            for line, power, rise in grown[:_MOST_LINES]:
                is_mode = has_broken_out(excerpt, line.frequency_hz, self._bin_hz, *rise)
                if is_mode and not self._is_harmonic(excerpt, line, peaks):
                    self.breakouts[row] = Breakout(line.frequency_hz, power / rise[0], power)
                    return []
        return sharp

    def _send_scout(self, sharp: list[tuple[int, Peak]], peaks: list[list[Peak]]) -> None:
        """One temporary band is out at a time, on the strongest line that has not had its turn."""
        self._scouted = [
            old for old in self._scouted if any(self._are_one(old, line) for _, line in sharp)
        ]
        for row, line in sorted(sharp, key=lambda each: -each[1].power):
            tried = max((old.power for old in self._scouted if self._are_one(old, line)), default=0)
            if line.power > _RISEN * tried and (excerpt := self._excerpt(row)):
                self._scouted.append(line)
                band = suggest_band(line.frequency_hz, self.plan)
                if band and not self._is_harmonic(excerpt, line, peaks[row]):
                    self._scout = Scout(self.plan, row, band, self._longest_push)
                    return

    def _adopt(self, unstable: Peak, sharp: list[tuple[int, Peak]], floors: Floats) -> None:
        for row, line in sharp:
            # A rising gain reads as growth, but it lifts the floor too. The line is tried anew.
            if self._are_one(line, unstable) and not floors[row] > _RISEN * self._floors[row]:
                self.breakouts[row] = Breakout(
                    line.frequency_hz, line.power / _TYPICAL_RISE, line.power
                )

    def _follow(self, row: int, now: Floats) -> bool:
        """Whether a break-out lasts: until it is halfway back to its usual level, in decibels."""
        breakout = self.breakouts[row]
        bins = bins_of(breakout.frequency_hz, self._bin_hz)
        if np.isfinite(power := float(now[bins].sum())):
            breakout.highest_power = max(breakout.highest_power, power)
            is_loud = power**2 > breakout.usual_power * breakout.highest_power
            if is_loud and power:
                centre = np.average(np.arange(len(now))[bins], weights=now[bins])
                breakout.frequency_hz = float(centre) * self._bin_hz
            breakout.is_present = is_loud and self.is_unwatched(row, breakout.frequency_hz)
        return breakout.is_present

    def _excerpt(self, row: int) -> Excerpt | None:
        samples = self._spectrogram.history(row)
        is_enough = len(samples) >= RECENT * self._spectrogram.rows
        return Excerpt(samples, self.plan.sample_rate_hz) if is_enough else None

    def _is_harmonic(self, excerpt: Excerpt, line: Peak, peaks: list[Peak]) -> bool:
        others = (each.frequency_hz for each in peaks[:_MOST_LINES] if each is not line)
        return any(excerpt.is_harmonic(line.frequency_hz, hz, self._bin_hz) for hz in others)

    def _are_one(self, first: Peak, second: Peak) -> bool:
        return first.distance_hz(second) < self._bin_hz + NARROW * first.frequency_hz
