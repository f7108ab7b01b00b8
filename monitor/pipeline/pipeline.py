"""The one way from samples to estimates, for the daemon, the commands and the tests alike."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from monitor.arrays import Floats
from monitor.dsp.band import Band
from monitor.dsp.spectrum.spectrogram import Spectrogram
from monitor.dsp.thinning import Thinner
from monitor.pipeline import keeping
from monitor.pipeline.band_processor import BandProcessor
from monitor.pipeline.broadband import Spectrum
from monitor.pipeline.channels.analysis import Circumstances
from monitor.pipeline.channels.detail import detail_of
from monitor.pipeline.estimate import (
    ENVELOPE_BOUNDS,
    Detail,
    Estimate,
    Memory,
    Regime,
    SavedWindow,
    Update,
)
from monitor.pipeline.failures import guarded
from monitor.pipeline.plan import Plan, shortest_seconds
from monitor.pipeline.spectrum.watch import SpectrumWatch
from monitor.pipeline.ticks import Ticks
from monitor.sensors.faults import Faults, SensorFault
from monitor.sensors.watch import Sensor, SensorWatch

_LONGEST_GAP_SECONDS = 30.0
"""A gap costs as much as a signal, so no more of it than this goes through the filters."""

_STILL_ALIVE = 0.5
"""A mode is alive while its band has this share of the rms that the mode had in the window."""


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
        self._updated_rows = self._updates = 0
        self._spectrogram = Spectrogram(plan.sample_rate_hz, len(plan.channels))
        self._sensors = SensorWatch(_sensors_of(plan), plan.sample_rate_hz, self._ticks.longest)
        self._faults = Faults.none(len(plan.channels))
        self.processors = [BandProcessor(mode, plan) for mode in plan.modes]
        basebands = [each.baseband for each in self.processors]
        self._thinner = Thinner.serving(basebands, len(plan.channels))
        self._failures: list[str] = []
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
            self._process(tick)
            is_wanted = not latest_only or unread < self.plan.update_rows
            if (self._ticks.is_update_due and is_wanted) or (
                self._spectrum and self._spectrum.onsets
            ):
                updates.append(self._update())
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
            self._process(tick)
        self._ticks.take()
        self._ticks.rows += unseen
        update = self._update()
        if seen_seconds < plan.window_seconds < 2 * rows / plan.sample_rate_hz:
            for processor in self.processors:
                memories = keeping.memories(processor)
                processor.empty()
                for memory in memories:
                    keeping.recall(processor, memory)
            self._rearm()
        return [update]

    def flush(self) -> list[Update]:
        """The stream has stopped: an update now, if any rows have come since the last."""
        if len(tick := self._ticks.take()):
            self._process(tick)
        return [self._update()] if self._ticks.rows > self._updated_rows else []

    def absorb(self, samples: Floats) -> None:
        """Take samples without an update, as those of a record that `finish` will judge."""
        for tick, _ in self._ticks.gather(samples):
            self._process(tick)

    def view_whole(self) -> dict[str, tuple[SensorFault, ...]]:
        """Let every view take in all of its window. Returns the sensors' faults at the end."""
        if len(tick := self._ticks.take()):
            self._process(tick)
        for processor in self.processors:
            processor.analysis.view_whole()
        return self._sensor_faults

    def finish(self) -> Update:
        """The estimates of a whole record. It is all that there will be, so no alarm waits."""
        self.view_whole()
        return self._update(math.inf)

    def detail(self, channel: str, mode: str) -> Detail | None:
        for each in self.processors:
            if each.mode.name == mode and channel in each.mode.channels:
                row = each.mode.channels.index(channel)
                return detail_of(each.analysis.fitter, each.baseband, row)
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
        memories = [memory for each in self.processors for memory in keeping.memories(each)]
        return memories + (self._spectrum.memories() if self._spectrum else [])

    def recall(self, memories: Iterable[Memory]) -> None:
        """Give a new pipeline the memories that match it, after any `restore`."""
        processors = {each.mode.name: each for each in self.processors}
        for memory in memories:
            if memory.mode in processors:
                keeping.recall(processors[memory.mode], memory)
            elif memory.mode is None and self._spectrum:
                self._spectrum.recall(memory)

    def save(self) -> list[SavedWindow]:
        rate_hz = self.plan.sample_rate_hz
        return [window for each in self.processors for window in keeping.save(each, rate_hz)]

    def restore(self, windows: Iterable[SavedWindow]) -> int:
        """Fill a new pipeline with the saved windows that match it. Returns how many did."""
        windows = [each for each in windows if each.sample_rate_hz == self.plan.sample_rate_hz]
        return sum(
            keeping.restore(each, [window for window in windows if window.mode == each.mode.name])
            for each in self.processors
        )

    @property
    def _bands(self) -> dict[str, Band]:
        return {each.mode.name: each.band for each in self.processors}

    @property
    def _sensor_faults(self) -> dict[str, tuple[SensorFault, ...]]:
        named = zip(self.plan.channels, self._faults.names(), strict=True)
        return {name: faults for name, faults in named if name not in self.plan.out_of_service}

    @property
    def _plan_now(self) -> Plan:
        """With the shaft's present speed among the fundamentals."""
        if not (self.shaft_hz and 0 < self.shaft_hz < math.inf):
            return self.plan
        return replace(self.plan, fundamentals_hz=(*self.plan.fundamentals_hz, self.shaft_hz))

    def _rearm(self) -> None:
        for processor in self.processors:
            processor.judgement.rearm()
        if self._spectrum:
            self._spectrum.rearm()

    def _process(self, tick: Floats) -> None:
        in_service = ~np.isin(self.plan.channels, self.plan.out_of_service)
        tick[:, ~in_service] = np.nan
        with guarded(self._failures):
            self._sensors.screen(tick)
        levels = self._spectrogram.push(tick)
        with guarded(self._failures):
            self._faults = self._sensors.review(self._spectrogram, in_service, running=self.running)
        thin = self._thinner.push(tick) if self._thinner else tick
        for each in self.processors:
            each.push(thin if each.baseband.thinning > 1 else tick, self._faults, self.processors)
        if self._spectrum:
            self._spectrum.push(tick, levels, self._faults, self._plan_now, self._bands)

    def _update(self, seconds: float | None = None) -> Update:
        plan, rows, processors = self._plan_now, self._ticks.rows, self.processors
        # An update that was skipped is no evidence, so one never stands for more than its own time.
        seconds = seconds or min(rows - self._updated_rows, plan.update_rows) / plan.sample_rate_hz
        self._updated_rows, self._updates = rows, self._updates + 1
        now = Circumstances(
            plan, self.running, self.rate_error, self._updates % max(len(processors), 1)
        )
        outcomes = [each.judge(now, seconds) for each in processors]
        estimates = tuple(each for outcome in outcomes for each in outcome.estimates)
        broadband, onsets = self._spectrum.report() if self._spectrum else ((), ())
        no_counts = np.zeros((0, len(ENVELOPE_BOUNDS) + 1), np.int64)
        return Update(
            time_s=rows / plan.sample_rate_hz,
            estimates=estimates,
            envelope_counts=np.concatenate([no_counts, *(p.envelope_counts for p in processors)]),
            envelope_sums=np.concatenate([[], *(p.envelope_sums for p in processors)]),
            engine=tuple(outcome.engine for outcome in outcomes if outcome.engine),
            onsets=(*(onset for outcome in outcomes for onset in outcome.onsets), *onsets),
            broadband=broadband,
            bands=self._bands,
            sensor_faults=self._sensor_faults,
            stop_contradicted=not self.running and any(map(self._is_alive, estimates)),
            failures=self._take_failures(),
        )

    def _is_alive(self, estimate: Estimate) -> bool:
        floor = self.plan.thresholds_of(estimate.mode).floor_pascals or 0
        least = max(floor, _STILL_ALIVE * (estimate.rms or 0))
        return estimate.regime is not Regime.UNKNOWN and (estimate.recent_rms or 0) > least

    def _take_failures(self) -> tuple[str, ...]:
        lists = [self._failures, *(each.failures for each in self.processors)]
        lists += [self._spectrum.failures] if self._spectrum else []
        failures = tuple(failure for each in lists for failure in each)
        for each in lists:
            each.clear()
        return failures


def _sensors_of(plan: Plan) -> list[Sensor]:
    learnt = {each.channel: each for each in plan.baseline.sensors} if plan.baseline else {}
    return [
        Sensor(tuple(m.band for m in plan.modes if channel in m.channels), learnt.get(channel))
        for channel in plan.channels
    ]
