"""The watch on each channel's whole spectrum, and its two alarms: a break-out, and the limit."""

import math
from dataclasses import astuple

import numpy as np

from monitor.arrays import Flags, Floats
from monitor.dsp.band import Band
from monitor.dsp.spectrum.lines import strongest_peaks
from monitor.dsp.spectrum.spectrogram import RECENT, Spectrogram
from monitor.pipeline.alarms import TIMINGS, against_limit
from monitor.pipeline.broadband import Broadband, Spectrum, suggest_band
from monitor.pipeline.estimate import Alarm, Memory, Onset
from monitor.pipeline.latch import Finding, Latch, Timing
from monitor.pipeline.plan import Plan
from monitor.pipeline.spectrum.standing import StandingLines
from monitor.pipeline.spectrum.unwatched import NOW, Breakout, Unwatched
from monitor.sensors.faults import Faults

_TIMINGS = {
    # The test for a break-out is stricter than any delay.
    Alarm.UNSTABLE: Timing(delay=0.0, rearm=TIMINGS[Alarm.UNSTABLE].rearm),
    Alarm.OVER_LIMIT: TIMINGS[Alarm.OVER_LIMIT],
}


class SpectrumWatch:
    """Follows every channel of a plan. `bands` says where each mode's band lies now."""

    def __init__(self, plan: Plan, spectrogram: Spectrogram, longest_push: int) -> None:
        self.onsets: list[Onset] = []
        """Those that no update has reported yet."""
        self._plan = plan
        self._spectrogram = spectrogram
        self._latches = [{a: Latch(t) for a, t in _TIMINGS.items()} for _ in plan.channels]
        self._rms: Floats = np.full(len(plan.channels), np.nan)
        self._peak_rms = self._rms
        self._reviewed = 0
        self._bands: dict[str, Band] | None = None
        self._outside: Flags = np.ones(self._spectrogram.past.shape, bool)
        self._unwatched = Unwatched(self._spectrogram, self._outside)
        self._standing = StandingLines(plan, self._spectrogram, self._outside, longest_push)

    def push(
        self,
        samples: Floats,
        levels: list[Floats],
        faults: Faults,
        plan: Plan,
        bands: dict[str, Band],
    ) -> None:
        """Take (rows, channels) of screened pressure, and the rms of each frame completed."""
        self._plan = plan
        self._mask(bands)
        if levels:
            self._rms, highest = levels[-1], np.fmax.reduce(levels)
            self._peak_rms = np.fmax(self._peak_rms, highest)
            findings = [against_limit(_known(rms), plan.limit_pascals) for rms in highest.tolist()]
            self._observe(Alarm.OVER_LIMIT, findings, len(levels))
        if lines := self._standing.push(samples, faults, list(self._unwatched.breakouts)):
            self._unwatched.adopt(lines)
        if (frames := self._spectrogram.frames - self._reviewed) >= NOW:
            self._reviewed += frames
            self._unwatched.review(frames)
            self._observe(Alarm.UNSTABLE, self._breakout_findings(), frames)

    def report(self) -> tuple[tuple[Broadband, ...], tuple[Onset, ...]]:
        """Each channel's record and the onsets, since the last report."""
        recent, known = self._spectrogram.mean(RECENT), self._unwatched.tracker.lines
        centre, rms = np.where(
            np.isnan(self._rms), np.nan, strongest_peaks(recent, known, self._outside)
        )
        numbers = np.c_[np.fmax(self._peak_rms, self._rms), centre * self._spectrogram.bin_hz, rms]
        records = tuple(
            self._record(row, *map(_known, each)) for row, each in enumerate(numbers.tolist())
        )
        onsets, self.onsets, self._peak_rms = self.onsets, [], np.full(len(records), np.nan)
        return records, tuple(onsets)

    def spectrum(self, channel: str) -> Spectrum | None:
        if channel not in self._plan.channels:
            return None
        power = self._spectrogram.mean(RECENT, self._plan.channels.index(channel))[0]
        if np.isnan(power[0]):
            return None
        bin_hz = self._spectrogram.bin_hz
        # The static pressure is in the first two bins.
        return Spectrum(bin_hz * np.arange(2, len(power)), power[2:] / np.float64(bin_hz))

    def rearm(self) -> None:
        """Note a break of unknown length in the stream."""
        for latches in self._latches:
            for latch in latches.values():
                latch.rearm()

    def memories(self) -> list[Memory]:
        memories = []
        for row, (channel, latches) in enumerate(
            zip(self._plan.channels, self._latches, strict=True)
        ):
            if raised := tuple(alarm for alarm, latch in latches.items() if latch.is_raised):
                breakout = self._unwatched.breakouts.get(row)
                numbers = {"breakout": list(astuple(breakout)[:3])} if breakout else {}
                memories.append(Memory(channel, None, raised, numbers))
        return memories

    def recall(self, memory: Memory) -> None:
        if memory.channel in self._plan.channels:
            row = self._plan.channels.index(memory.channel)
            for alarm in _TIMINGS.keys() & memory.alarms:
                self._latches[row][alarm].hold()
            match memory.numbers.get("breakout"):
                case [frequency_hz, usual_power, highest_power] if (
                    0 < frequency_hz < self._plan.sample_rate_hz
                ):
                    self._unwatched.breakouts[row] = Breakout(
                        frequency_hz, usual_power, highest_power
                    )

    def _record(
        self, row: int, peak_rms: float | None, frequency_hz: float | None, rms: float | None
    ) -> Broadband:
        breakout, limit = self._latches[row].values()
        line, over_limit = self._unwatched.breakouts.get(row), None
        if self._plan.limit_pascals is None:
            limit.reset()
        else:
            over_limit = _state(limit)
        band = suggest_band(line.frequency_hz, self._plan) if line and breakout.is_raised else None
        channel = self._plan.channels[row]
        return Broadband(channel, peak_rms, over_limit, frequency_hz, rms, _state(breakout), band)

    def _breakout_findings(self) -> list[Finding]:
        findings = [Finding.BLIND if np.isnan(rms) else Finding.GONE for rms in self._rms.tolist()]
        for row, breakout in list(self._unwatched.breakouts.items()):
            if breakout.is_present and findings[row] is Finding.GONE:
                findings[row] = Finding.PAST
            elif not self._latches[row][Alarm.UNSTABLE].is_raised:
                del self._unwatched.breakouts[row]
        return findings

    def _observe(self, alarm: Alarm, findings: list[Finding], frames: int) -> None:
        seconds = frames / self._spectrogram.bin_hz
        for channel, latches, finding in zip(
            self._plan.channels, self._latches, findings, strict=True
        ):
            if latches[alarm].observe(finding, seconds):
                self.onsets.append(Onset(channel, None, alarm))

    def _mask(self, bands: dict[str, Band]) -> None:
        if bands != self._bands:
            self._bands, self._outside[:] = bands, True
            hz = self._spectrogram.bin_hz * np.arange(self._outside.shape[1])
            for mode in self._plan.modes:
                inside = (hz >= bands[mode.name].low_hz) & (hz <= bands[mode.name].high_hz)
                self._outside[np.ix_(np.isin(self._plan.channels, mode.channels), inside)] = False


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value


def _state(latch: Latch) -> bool | None:
    return latch.is_raised if latch.is_raised or latch.is_clear else None
