"""The one way from samples to estimates, for the daemon, the commands and the tests alike."""

import math
from collections.abc import Iterable

import numpy as np

from monitor.arrays import Floats
from monitor.dsp.band import Band
from monitor.dsp.spectrum.spectrogram import Spectrogram
from monitor.dsp.thinning import THINNING, Thinner
from monitor.pipeline.alarms import Moment
from monitor.pipeline.broadband import Spectrum
from monitor.pipeline.channels.detail import detail_of
from monitor.pipeline.estimate import ENVELOPE_BOUNDS, Detail, Memory, SavedWindow, Update
from monitor.pipeline.mode_watch import ModeWatch
from monitor.pipeline.plan import Plan, shortest_seconds
from monitor.pipeline.spectrum.watch import SpectrumWatch
from monitor.pipeline.ticks import Ticks
from monitor.sensors.faults import Faults
from monitor.sensors.watch import Sensor, SensorWatch

_LONGEST_GAP_SECONDS = 30.0
"""A gap costs as much as a signal, so no more of it than this goes through the filters."""


class Pipeline:
    """Follows every mode of one stream. It is not thread-safe."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.running = True
        """Clear it while the engine is known to be stopped: the growth-rate alarms then end."""
        self.rate_error = 0.0
        """The stream's true sample rate over the plan's, less one, where the two disagree."""
        self.shaft_hz: float | None = None
        """The shaft's speed now, where the operating point gives it."""
        self._ticks = Ticks(plan)
        self._updated_rows = 0
        self._spectrogram = Spectrogram(plan.sample_rate_hz, len(plan.channels))
        self._sensors = SensorWatch(_sensors_of(plan), plan.sample_rate_hz, self._ticks.longest)
        self._faults = Faults.none(len(plan.channels))
        self._start_modes()
        self._spectrum = (
            SpectrumWatch(plan, self._spectrogram, self._ticks.longest) if plan.broadband else None
        )

    def push(self, samples: Floats, *, latest_only: bool = False) -> list[Update]:
        """Take (rows, channels) of pressure, where NaN or infinity is a gap in its channel.

        Returns an update for each `update_seconds` completed; with `latest_only`, for the last.
        An onset in the whole spectrum does not wait for that, and brings an update of its own.
        """
        updates = []
        for tick, unread in self._ticks.gather(samples):
            self._process(tick, may_restart=True)
            is_wanted = not latest_only or unread < self.plan.update_rows
            if (self._ticks.is_update_due and is_wanted) or (
                self._spectrum and self._spectrum.onsets
            ):
                updates.append(self._update(final=False))
        return updates

    def skip(self, rows: int | None) -> list[Update]:
        """Note that rows were lost, or with None that the stream broke for an unknown time.

        A long gap is cut short. If it is over half a window long too, the windows are emptied.
        """
        plan = self.plan
        if rows is None:
            self._ticks.is_broken = True
            self._rearm()
            return []
        silence = max((2 * shortest_seconds(mode.band) for mode in plan.modes), default=0)
        seen_seconds = min(plan.window_seconds, max(_LONGEST_GAP_SECONDS, silence))
        unseen = max(rows - math.ceil(seen_seconds * plan.sample_rate_hz), 0)
        gap = np.broadcast_to(np.float32("nan"), (rows - unseen, len(plan.channels)))
        if not unseen:
            return self.push(gap, latest_only=True)
        for tick, _ in self._ticks.gather(gap):
            self._process(tick, may_restart=True)
        self._ticks.take()
        self._ticks.rows += unseen
        update = self._update(final=False)
        if seen_seconds < plan.window_seconds < 2 * rows / plan.sample_rate_hz:
            self._empty_windows()
        return [update]

    def flush(self) -> list[Update]:
        """The stream has stopped: an update now, if any rows have come since the last."""
        if len(tick := self._ticks.take()):
            self._process(tick, may_restart=True)
        return [self._update(final=False)] if self._ticks.rows > self._updated_rows else []

    def absorb(self, samples: Floats) -> None:
        """Take samples of a record that `finish` will judge as a whole: no fits, no restarts."""
        for tick, _ in self._ticks.gather(samples):
            self._process(tick, may_restart=False)

    def finish(self) -> Update:
        """The estimates from everything in the window, an unfinished tick included."""
        if len(tick := self._ticks.take()):
            self._process(tick, may_restart=False)
        return self._update(final=True)

    def detail(self, channel: str, mode: str) -> Detail | None:
        for watch in self._modes:
            if watch.mode.name == mode and channel in watch.mode.channels:
                return detail_of(watch.bank.fitter, watch.mode.channels.index(channel))
        return None

    def spectrum(self, channel: str) -> Spectrum | None:
        """A channel's last two seconds; None if the plan does not watch it, or it is silent."""
        return self._spectrum.spectrum(channel) if self._spectrum else None

    def adopt(self, plan: Plan) -> bool:
        """Take a plan that differs in its thresholds and angles alone. Returns whether it does."""
        if plan.for_windows() != self.plan.for_windows():
            return False
        self.plan = plan
        return True

    def memories(self) -> list[Memory]:
        """What must be kept beside the windows."""
        memories = [memory for watch in self._modes for memory in watch.memories()]
        return memories + (self._spectrum.memories() if self._spectrum else [])

    def recall(self, memories: Iterable[Memory]) -> None:
        """Give a new pipeline the memories that match it, after any `restore`."""
        watches = {watch.mode.name: watch for watch in self._modes}
        for memory in memories:
            if memory.mode in watches:
                watches[memory.mode].recall(memory)
            elif memory.mode is None and self._spectrum:
                self._spectrum.recall(memory)

    def save(self) -> list[SavedWindow]:
        return [window for watch in self._modes for window in watch.save()]

    def restore(self, windows: Iterable[SavedWindow]) -> int:
        """Fill a new pipeline with the saved windows that match it. Returns how many did."""
        windows = list(windows)
        return sum(watch.restore(windows) for watch in self._modes)

    @property
    def _bands(self) -> dict[str, Band]:
        return {watch.mode.name: watch.band for watch in self._modes}

    def _start_modes(self) -> None:
        plan = self.plan
        self._modes = [ModeWatch(mode, plan, self._ticks.longest + THINNING) for mode in plan.modes]
        self._thinner = Thinner.serving(
            [watch.bank.baseband for watch in self._modes], len(plan.channels)
        )

    def _rearm(self) -> None:
        for watch in self._modes:
            watch.judgement.rearm()
        if self._spectrum:
            self._spectrum.rearm()

    def _empty_windows(self) -> None:
        before = self._modes
        self._start_modes()
        for old, new in zip(before, self._modes, strict=True):
            new.bank.envelope_counts += old.bank.envelope_counts
            new.bank.envelope_sums += old.bank.envelope_sums
            for memory in old.memories():
                new.recall(memory)
        self._rearm()

    def _process(self, tick: Floats, *, may_restart: bool) -> None:
        in_service = ~np.isin(self.plan.channels, self.plan.out_of_service)
        if not in_service.all():
            tick[:, ~in_service] = np.nan
        self._sensors.screen(tick)
        levels = self._spectrogram.push(tick)
        faults = self._sensors.review(self._spectrogram, in_service, running=self.running)
        self._faults = faults
        thin = self._thinner.push(tick) if self._thinner else tick
        for watch in self._modes:
            watch.push(
                thin if watch.bank.baseband.thinning > 1 else tick, faults, may_restart=may_restart
            )
            watch.steer(self._modes)
        if self._spectrum:
            self._spectrum.push(tick, levels, faults, self.plan, self._bands)

    def _update(self, *, final: bool) -> Update:
        plan, rows = self.plan, self._ticks.rows
        # An update that was skipped is no evidence, so one never stands for more than its own time.
        seconds = min(rows - self._updated_rows, plan.update_rows) / plan.sample_rate_hz
        self._updated_rows = rows
        moment = Moment(
            math.inf if final else seconds, plan.window_seconds, self.running, self.rate_error
        )
        outcomes = [watch.judge(plan, moment) for watch in self._modes]
        broadband, onsets = self._spectrum.report() if self._spectrum else ((), ())
        banks = [watch.bank for watch in self._modes]
        no_counts = np.zeros((0, len(ENVELOPE_BOUNDS) + 1), np.int64)
        return Update(
            time_s=rows / plan.sample_rate_hz,
            estimates=tuple(each for outcome in outcomes for each in outcome.estimates),
            envelope_counts=np.concatenate([no_counts, *(bank.envelope_counts for bank in banks)]),
            envelope_sums=np.concatenate([[], *(bank.envelope_sums for bank in banks)]),
            engine=tuple(outcome.engine for outcome in outcomes if outcome.engine),
            onsets=(*(onset for outcome in outcomes for onset in outcome.onsets), *onsets),
            broadband=broadband,
            bands=self._bands,
            sensor_faults={
                channel: names
                for channel, names in zip(plan.channels, self._faults.names(), strict=True)
                if channel not in plan.out_of_service
            },
        )


def _sensors_of(plan: Plan) -> list[Sensor]:
    learnt = {each.channel: each for each in plan.baseline.sensors} if plan.baseline else {}
    return [
        Sensor(tuple(m.band for m in plan.modes if channel in m.channels), learnt.get(channel))
        for channel in plan.channels
    ]
