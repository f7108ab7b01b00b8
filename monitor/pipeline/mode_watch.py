"""All the stages of one mode, in their order: its bank, its band's place, and its judgement."""

from dataclasses import replace
from statistics import median

import numpy as np

from monitor.arrays import Floats
from monitor.dsp.band import Band
from monitor.dsp.departure import Departures
from monitor.pipeline.alarms import Moment
from monitor.pipeline.channels.bank import Bank
from monitor.pipeline.channels.follower import Follower
from monitor.pipeline.estimate import Doubt, Estimate, Memory, Regime, SavedWindow, Status
from monitor.pipeline.judgement import Judgement, Outcome
from monitor.pipeline.plan import Mode, Plan
from monitor.sensors.faults import Faults


class ModeWatch:
    """One mode on all of its channels."""

    def __init__(self, mode: Mode, plan: Plan, longest_push: int) -> None:
        self.mode = mode
        self.bank = Bank(mode, plan, longest_push)
        self.judgement = Judgement(self.bank, plan)
        self.frequency_hz = mode.band.centre_hz
        """Where the mode was last heard, for other bands to keep clear of."""
        fitter, baseband = self.bank.fitter, self.bank.baseband
        self._follower = Follower(mode, baseband, fitter.window) if mode.range_hz else None
        self._departures = Departures(fitter.window, fitter.half_band, baseband.passband)
        self._heard = np.zeros(len(mode.channels), bool)
        self._sample_rate_hz = plan.sample_rate_hz
        self._columns = (
            slice(None)
            if mode.channels == plan.channels
            else np.array([plan.channels.index(channel) for channel in mode.channels])
        )

    @property
    def band(self) -> Band:
        """Where the band lies now."""
        return self._follower.band if self._follower else self.mode.band

    def push(self, block: Floats, faults: Faults, *, may_restart: bool) -> None:
        """Take a tick of all the plan's channels."""
        self.bank.push(block[:, self._columns], faults[self._columns], may_restart=may_restart)
        self.judgement.catch_up(may_restart=may_restart)
        self._departures.review(self._heard)

    def steer(self, modes: list["ModeWatch"]) -> None:
        """Move the band after its mode, but not onto another on the same channels."""
        if self._follower:
            channels = set(self.mode.channels)
            others = [
                m for m in modes if m is not self and not channels.isdisjoint(m.mode.channels)
            ]
            self._follower.steer(self._heard, [other.frequency_hz for other in others])

    def judge(self, plan: Plan, moment: Moment) -> Outcome:
        estimates = self.bank.estimates(final=moment.is_final)
        if not moment.running:
            self._departures.forget()
        self._heard = np.array([_hears_mode(each) for each in estimates])
        for row in np.flatnonzero(self._departures.lost):
            estimates[row] = _lost(estimates[row])
        heard_hz = [e.frequency_hz for e in estimates if _hears_mode(e) and e.frequency_hz]
        self.frequency_hz = median(heard_hz) if heard_hz else self.band.centre_hz
        return self.judgement.judge(estimates, plan, moment)

    def save(self) -> list[SavedWindow]:
        band, envelopes = self.band, self.bank.fitter.window.read()
        return [
            SavedWindow(channel, self.mode.name, band, self._sample_rate_hz, envelope)
            for channel, envelope in zip(self.mode.channels, envelopes, strict=True)
        ]

    def restore(self, windows: list[SavedWindow]) -> int:
        """Take the saved windows that match. Returns how many did."""
        rows = {channel: row for row, channel in enumerate(self.mode.channels)}
        own = [
            window
            for window in windows
            if (window.mode, window.sample_rate_hz) == (self.mode.name, self._sample_rate_hz)
            and window.channel in rows
            and self._can_lie_at(window.band)
        ]
        if not own:
            return 0
        self._place(own[0].band)
        length = self.bank.fitter.window.length
        found = {rows[w.channel]: w.envelope[-length:] for w in own if w.band == own[0].band}
        length = max(map(len, found.values()))
        envelopes = np.full((len(rows), length), np.nan, np.complex64)
        for row, envelope in found.items():
            envelopes[row, length - len(envelope) :] = envelope
        self.bank.restore(envelopes)
        return len(found)

    def memories(self) -> list[Memory]:
        """The judgement's, and with each channel's the band's place and any loss of the mode."""
        band, departures = self.band, self._departures
        place = {"band_hz": [band.low_hz, band.high_hz]} if self._follower else {}
        numbers = dict.fromkeys(self.mode.channels, place)
        for row in np.flatnonzero(departures.lost):
            numbers[self.mode.channels[row]] = place | {"lost": departures.usual[row].tolist()}
        return [
            replace(each, numbers=each.numbers | numbers[each.channel]) if each.channel else each
            for each in self.judgement.memories()
        ]

    def recall(self, memory: Memory) -> None:
        self.judgement.recall(memory)
        if memory.channel not in self.mode.channels:
            return
        match memory.numbers.get("lost"):
            case [_, _, _] as usual:
                self._departures.hold(self.mode.channels.index(memory.channel), usual)
        match memory.numbers.get("band_hz"):
            # A window that was restored has already said where the band lies.
            case [low_hz, high_hz] if 0 < low_hz < high_hz and not self.bank.fitter.window.end:
                self._place(Band(low_hz, high_hz))

    def _can_lie_at(self, band: Band) -> bool:
        return self._follower.can_lie_at(band) if self._follower else band == self.mode.band

    def _place(self, band: Band) -> None:
        if self._follower and self._follower.can_lie_at(band):
            self._follower.place(band)
            self.frequency_hz = band.centre_hz


def _hears_mode(estimate: Estimate) -> bool:
    has_peak = estimate.status in (Status.OK, Status.UNRESOLVED)
    return has_peak and Doubt.STEADY_TONE not in estimate.warnings


def _lost(estimate: Estimate) -> Estimate:
    """What the window still holds of a mode that has left is no word on it, unless it is bad."""
    if estimate.regime is Regime.UNSTABLE or estimate.status is Status.NO_SIGNAL:
        return replace(estimate, warnings=(*estimate.warnings, Doubt.MODE_LOST))
    return Estimate(
        estimate.channel,
        estimate.mode,
        Status.NO_PEAK,
        warnings=(Doubt.MODE_LOST,),
        rms=estimate.rms,
        recent_rms=estimate.recent_rms,
        peak_rms=estimate.peak_rms,
        data_seconds=estimate.data_seconds,
        status_rule="no_peak",
    )
