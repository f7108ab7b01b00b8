"""Drives one source's pipeline, and keeps its alarms through failures, silences and reloads."""

import math
import time
from dataclasses import replace

from monitor.config import Config, Source
from monitor.daemon.fitting import succession
from monitor.daemon.fitting.alarm_log import AlarmLog
from monitor.daemon.fitting.conditions import ConditionLog
from monitor.daemon.fitting.current import STALE_SECONDS, CurrentEstimates, raised_in
from monitor.daemon.fitting.recorder import Recorder
from monitor.daemon.fitting.waterfall import Waterfalls
from monitor.daemon.log import SourceLog
from monitor.daemon.outlets import Outlets
from monitor.daemon.receiving.backlog import Item, Work
from monitor.pipeline.baseline import Baseline
from monitor.pipeline.estimate import Update
from monitor.pipeline.pipeline import Pipeline
from monitor.snapshot import Counters
from monitor.storage.in_force import InForce
from monitor.storage.state import State
from monitor.streams.events import Block, Gap, rows_of
from monitor.streams.operating_point import OperatingData


class Tracker:
    """One thread at a time may call its methods. Any may read its attributes."""

    def __init__(
        self,
        config: Config,
        source: Source,
        counters: Counters,
        baseline: Baseline | None = None,
        outlets: Outlets | None = None,
    ) -> None:
        outlets = outlets or Outlets()
        self.config = config
        self.source = source
        self.current = CurrentEstimates.blank(config, source, baseline)
        self.pipeline = Pipeline(self.current.plan)
        self.operating = OperatingData(source)
        self.alarm_log = AlarmLog(source.name, counters, outlets)
        self.conditions = ConditionLog(source.name, outlets)
        self.recorder = Recorder(InForce(config, source, self.current.plan), counters)
        self.waterfalls = Waterfalls(source.channel_names)
        self.fed = -math.inf
        """When the pipeline last took samples, by `time.monotonic`."""
        self._trends = outlets.history.trends
        self._counters = counters
        self._log = SourceLog(source.name)
        self._arrived: float | None = None
        """When the newest sample in the windows arrived, by the same clock."""
        self._rows = 0
        """Rows of stream since the pipeline began."""

    def process(self, work: Work, *, rate_error: float = 0.0) -> None:
        item = work.item
        if isinstance(item, Block):
            self._note_silence(item.arrived)
            if left_out := self.operating.report(item.operating_point, time.monotonic()):
                self._log.warn("names", f"too many operating values: {left_out[0]!r} is left out")
        self.pipeline.rate_error = rate_error
        if updates := self._advance(item, hurried=work.hurried):
            self.current = replace(
                self.current, update=updates[-1], arrived=self._arrived, made=time.monotonic()
            )
        # Counted last, so that whoever sees the count also sees the estimates that came of it.
        self._counters.fits += sum(len(update.estimates) for update in updates)
        if isinstance(item, Block):
            self.fed = time.monotonic()
            self._counters.samples += len(item.samples)
        elif isinstance(item, Gap):
            self._counters.samples_lost += item.rows

    def conclude(self) -> None:
        """The stream has stopped. A trip often stops it, so its last samples matter most."""
        self._take_alarms(self._advance(None))
        self.recorder.finish()

    def heed_stop(self) -> None:
        """While no samples come, the plant can still say that the engine has stopped."""
        point = self.operating.at(time.monotonic())
        self.conditions.note_running(self.source, point)
        if self.pipeline.running and not point.running and raised_in(self.current.update):
            self._take_alarms(self._advance(Gap(self.current.plan.update_rows)))

    def save(self) -> State | None:
        if self._arrived is None:
            return None
        arrival = time.time() - (time.monotonic() - self._arrived)
        return State(self.pipeline.save(), arrival, self.pipeline.memories())

    def restore(self, state: State) -> None:
        """Raises `ValueError`, and changes nothing, unless every window fits."""
        self.pipeline, self.current = succession.after_restart(state, self.current)
        self._arrived = time.monotonic() - (time.time() - state.time)

    def note_alarms(self) -> None:
        """Write down which alarms are raised, after a change that no update has made."""
        shown = self.current
        self.alarm_log.note(replace(shown.update, onsets=()), shown.plan, shown.unit)

    def reconfigure(self, config: Config, source: Source, baseline: Baseline | None = None) -> None:
        blank = CurrentEstimates.blank(config, source, baseline)
        alike = succession.channels_alike(self.source, source)
        if alike == set(source.channel_names) and self.pipeline.adopt(blank.plan):
            self.current = replace(
                self.current, plan=blank.plan, modes=blank.modes, unit=blank.unit
            )
        else:
            self.pipeline, self.current = succession.after_reload(
                self.pipeline, self.current, blank, alike
            )
            self._rows = 0
            self.note_alarms()
        if not succession.is_same_stream(self.source, source):
            self.waterfalls = Waterfalls(source.channel_names)
            self.recorder.interrupt()
        self.operating.reconfigure(source)
        self.recorder.reconfigure(InForce(config, source, blank.plan))
        self.config, self.source = config, source

    def _note_silence(self, arrived: float) -> None:
        silence_seconds = 0.0 if self._arrived is None else arrived - self._arrived
        self._arrived = arrived
        if silence_seconds > self.config.state_max_age_seconds:
            # What is too old to restore is too old to keep: the engine has moved on.
            self._log.info(f"the windows start empty after {silence_seconds:.0f} s of silence")
            self._start_anew()
        if silence_seconds > STALE_SECONDS:
            self.pipeline.skip(None)
            if self.current.arrived is not None:
                self.current = self.current.stale

    def _start_anew(self) -> None:
        self.recorder.interrupt()
        self.pipeline, self._rows = succession.emptied(self.pipeline), 0

    def _advance(self, item: Item | None, *, hurried: bool = False) -> list[Update]:
        """Give the pipeline an item, or None to flush it, and pass on each of its updates."""
        point = self.operating.at(time.monotonic())
        self.conditions.note_running(self.source, point)
        self.pipeline.running = point.running
        speed = self.source.shaft_speed
        self.pipeline.shaft_hz = speed.hertz(point.values) if speed else None
        try:
            updates = self._feed(item, hurried=hurried)
            for update in updates:
                rows_ago = self._rows - round(update.time_s * self.source.sample_rate_hz)
                self.recorder.add_update(update, rows_ago, point.values)
                self._write_down(update)
                self._trends.add(self.source.name, time.time(), update, point.values)
            self.recorder.settle(item)
            if updates:
                self.waterfalls.add(self.pipeline.spectrum)
        except Exception:
            self._counters.pipeline_failures += 1
            self._log.warn("pipeline", "the pipeline failed and starts anew", traceback=True)
            blank = CurrentEstimates.blank(self.config, self.source, self.current.plan.baseline)
            self.current = blank.holding(raised_in(self.current.update))
            self._start_anew()
            return []
        return updates

    def _write_down(self, update: Update) -> None:
        self.alarm_log.note(update, self.current.plan, self.current.unit)
        self.conditions.note_update(update)
        self._counters.stage_failures += len(update.failures)
        self._counters.pipeline_failures += len(update.failures)
        for traceback in update.failures:
            cause = traceback.strip().rpartition("\n")[2].partition(":")[0]
            self._log.warn(cause, f"one stage failed, and the others go on:\n{traceback.rstrip()}")

    def _feed(self, item: Item | None, *, hurried: bool) -> list[Update]:
        if item is None:
            return self.pipeline.flush()
        self.recorder.add_item(item)
        if isinstance(item, Block):
            updates = self.pipeline.push(item.samples, latest_only=hurried)
        elif isinstance(item, Gap):
            updates = self.pipeline.skip(item.rows)
        else:
            # No event spans a break, so what came before it must be judged before it.
            updates = self.pipeline.flush() + self.pipeline.skip(None)
        began, update_rows = self._rows, self.current.plan.update_rows
        self._rows += rows_of(item)
        skipped = self._rows // update_rows - began // update_rows - len(updates)
        if hurried and skipped > 0:
            self._counters.fits_skipped += skipped * len(self.current.update.estimates)
            self._log.warn("late", "fitting is behind the stream, so stale fits are skipped")
        return updates

    def _take_alarms(self, updates: list[Update]) -> None:
        """The source stays stale, since these updates have no fresh samples behind them."""
        for update in updates:
            self.current = self.current.stale.holding(raised_in(update))
