"""The watch on each channel's whole spectrum, and its two alarms: a break-out, and the limit."""

import math
import traceback
from dataclasses import astuple

import numpy as np

from monitor.arrays import Flags, Floats
from monitor.dsp.band import Band
from monitor.dsp.spectrum.peaks import Peak, find_peaks
from monitor.dsp.spectrum.spectrogram import RECENT, Spectrogram
from monitor.pipeline.alarms import TIMINGS, against_limit
from monitor.pipeline.broadband import Broadband, Spectrum, suggest_band
from monitor.pipeline.estimate import Alarm, Memory, Onset
from monitor.pipeline.latch import Finding, Latch, Timing
from monitor.pipeline.plan import Plan
from monitor.pipeline.spectrum.search import NOW, Breakout, Search
from monitor.sensors.faults import OVERLOADS, Faults, SensorFault

_TIMINGS = {
    # The test for a break-out is stricter than any delay.
    Alarm.UNSTABLE: Timing(delay=0.0, rearm=TIMINGS[Alarm.UNSTABLE].rearm),
    Alarm.OVER_LIMIT: TIMINGS[Alarm.OVER_LIMIT],
}
_DISCREDITS = ~np.isin(list(SensorFault), [*OVERLOADS, SensorFault.FLAT])
"""The faults that end a break-out. An instability can itself overload or destroy a sensor."""


class SpectrumWatch:
    """Follows every channel of a plan."""

    def __init__(self, plan: Plan, spectrogram: Spectrogram, longest_push: int) -> None:
        self.onsets: list[Onset] = []
        """Those that no update has reported yet."""
        self.failures: list[str] = []
        """The traceback of the search's latest failure, until the caller clears it."""
        self._plan, self._spectrogram = plan, spectrogram
        self._latches = {
            channel: {alarm: Latch(timing) for alarm, timing in _TIMINGS.items()}
            for channel in plan.channels
        }
        self._rms: Floats = np.full(len(plan.channels), np.nan)
        self._peak_rms = self._rms
        self._peaks: list[list[Peak]] = [[] for _ in plan.channels]
        self._reviewed = 0
        self._bands: dict[str, Band] | None = None
        self._outside: Flags = np.ones((len(plan.channels), spectrogram.bins), bool)
        self._search = Search(plan, spectrogram, self._outside, longest_push)

    def push(
        self,
        samples: Floats,
        levels: list[Floats],
        faults: Faults,
        plan: Plan,
        bands: dict[str, Band],
    ) -> None:
        """Take (rows, channels) of screened pressure, and the rms of each frame completed.

        `bands` says where each mode's band lies now.
        """
        self._plan = self._search.plan = plan
        if levels:
            self._rms, highest = levels[-1], np.fmax.reduce(levels)
            self._peak_rms = np.fmax(self._peak_rms, highest)
            findings = [against_limit(_known(rms), plan.limit_pascals) for rms in highest.tolist()]
            self._observe(Alarm.OVER_LIMIT, findings, len(levels))
        frames = self._spectrogram.frames - self._reviewed
        findings = [Finding.BLIND] * len(plan.channels)
        try:
            self._search.push(samples, faults)
            if frames >= NOW:
                findings = self._review(frames, faults, bands)
        except Exception:  # The overall limit must not depend on the search.
            self.failures, self._peaks = [traceback.format_exc()], [[] for _ in plan.channels]
        if frames >= NOW:
            self._reviewed += frames
            self._observe(Alarm.UNSTABLE, findings, frames)

    def report(self) -> tuple[tuple[Broadband, ...], tuple[Onset, ...]]:
        """Each channel's record and the onsets, since the last report."""
        records = tuple(self._record(*each) for each in enumerate(self._plan.channels))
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
        for latches in self._latches.values():
            for latch in latches.values():
                latch.rearm()

    def memories(self) -> list[Memory]:
        memories = []
        for row, (channel, latches) in enumerate(self._latches.items()):
            if raised := tuple(alarm for alarm, latch in latches.items() if latch.is_raised):
                breakout = self._search.breakouts.get(row)
                numbers = {"breakout": list(astuple(breakout)[:3])} if breakout else {}
                memories.append(Memory(channel, None, raised, numbers))
        return memories

    def recall(self, memory: Memory) -> None:
        if memory.channel in self._latches:
            for alarm in _TIMINGS.keys() & memory.alarms:
                self._latches[memory.channel][alarm].hold()
            match memory.numbers.get("breakout"):
                case [hz, usual, highest] if 0 < hz < self._plan.sample_rate_hz / 2:
                    row = self._plan.channels.index(memory.channel)
                    self._search.breakouts[row] = Breakout(hz, usual, highest)

    def _review(self, frames: int, faults: Faults, bands: dict[str, Band]) -> list[Finding]:
        self._mask(bands)
        spectrogram, breakouts = self._spectrogram, self._search.breakouts
        is_barred = faults.named[:, _DISCREDITS].any(axis=1)
        is_barred |= np.isin(self._plan.channels, self._plan.out_of_service)
        is_blind = is_barred | np.isnan(self._rms)
        averages = min(spectrogram.frames, RECENT)
        peaks = find_peaks(spectrogram.mean(RECENT), spectrogram.bin_hz, averages)
        self._peaks = [
            [] if blind else sorted(own, key=lambda peak: -peak.power)
            for own, blind in zip(peaks, is_blind, strict=True)
        ]
        self._search.review(self._peaks, frames)
        findings = [Finding.BLIND if blind else Finding.GONE for blind in is_blind | faults.suspect]
        for row, latches in enumerate(self._latches.values()):
            if is_barred[row]:
                latches[Alarm.UNSTABLE].reset()
            if row in breakouts and breakouts[row].is_present and not is_barred[row]:
                findings[row] = Finding.PAST if findings[row] is Finding.GONE else Finding.BLIND
            elif not latches[Alarm.UNSTABLE].is_raised:
                breakouts.pop(row, None)
        return findings

    def _record(self, row: int, channel: str) -> Broadband:
        breakout, limit = self._latches[channel].values()
        has_limit = self._plan.limit_pascals and channel not in self._plan.out_of_service
        if not has_limit:
            limit.reset()
        line = self._search.breakouts.get(row) if breakout.is_raised else None
        frequency_hz, rms = self._strongest_peak(row)
        return Broadband(
            channel,
            _known(float(np.fmax(self._peak_rms[row], self._rms[row]))),
            _state(limit) if has_limit else None,
            frequency_hz,
            rms,
            _state(breakout),
            suggest_band(line.frequency_hz, self._plan) if line else None,
        )

    def _strongest_peak(self, row: int) -> tuple[float, float] | tuple[None, None]:
        """The frequency of the strongest peak outside every band, and its rms with its skirts."""
        peaks = self._peaks[row]
        for peak in peaks:
            if self._search.is_unwatched(row, peak.frequency_hz):
                power = sum(
                    each.power for each in peaks if each.distance_hz(peak) <= each.half_width_hz
                )
                return peak.frequency_hz, math.sqrt(power)
        return None, None

    def _observe(self, alarm: Alarm, findings: list[Finding], frames: int) -> None:
        for (channel, latches), finding in zip(self._latches.items(), findings, strict=True):
            if latches[alarm].observe(finding, frames / self._spectrogram.bin_hz):
                self.onsets.append(Onset(channel, None, alarm))

    def _mask(self, bands: dict[str, Band]) -> None:
        if bands != self._bands:
            self._bands, self._outside[:] = bands, True
            hz = self._spectrogram.bin_hz * np.arange(self._spectrogram.bins)
            for mode in self._plan.modes:
                inside = (hz >= bands[mode.name].low_hz) & (hz <= bands[mode.name].high_hz)
                self._outside[np.ix_(np.isin(self._plan.channels, mode.channels), inside)] = False


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value


def _state(latch: Latch) -> bool | None:
    return latch.is_raised if latch.is_raised or latch.is_clear else None
