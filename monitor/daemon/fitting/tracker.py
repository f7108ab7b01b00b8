"""Drives one source's pipeline, and keeps its windows through failures, silences and reloads."""

import math
import time
from dataclasses import replace

from monitor.config import Config, Source
from monitor.daemon.fitting.current import STALE_SECONDS, CurrentEstimates
from monitor.daemon.fitting.history import History
from monitor.daemon.fitting.recorder import Recorder
from monitor.daemon.log import SourceLog
from monitor.daemon.receiving.backlog import Item, Work
from monitor.pipeline.estimate import Update
from monitor.pipeline.pipeline import Pipeline
from monitor.snapshot import Counters
from monitor.storage.state import State
from monitor.streams.events import Block, Gap


class Tracker:
    """One thread at a time may call its methods. Any may read its attributes."""

    def __init__(self, config: Config, source: Source, counters: Counters) -> None:
        self.config = config
        self.source = source
        self.history = History()
        self.recorder = Recorder(config, source, counters)
        self.current = CurrentEstimates.blank(config, source)
        self.pipeline = Pipeline(self.current.plan)
        self.fed = -math.inf
        """When the pipeline last took samples, by `time.monotonic`."""
        self._counters = counters
        self._log = SourceLog(source.name)
        self._arrived: float | None = None
        """Of the newest sample in the windows, by `time.monotonic`."""
        self._rows = 0
        """Of stream since the pipeline began."""

    def process(self, work: Work) -> None:
        item = work.item
        if isinstance(item, Block):
            self._note_silence(item.arrived)
        try:
            updates = self._advance(item, hurried=work.hurried)
        except Exception:
            self._counters.pipeline_failures += 1
            self._log.warn("pipeline", "the pipeline failed and starts anew", traceback=True)
            self.current, updates = CurrentEstimates.blank(self.config, self.source), []
            self._start_anew()
        if updates:
            self.current = replace(
                self.current, update=updates[-1], arrived=self._arrived, made=time.monotonic()
            )
            self.history.add(updates[-1])
        # Counted last, so that whoever sees the count also sees the estimates that came of it.
        self._counters.fits += sum(len(update.estimates) for update in updates)
        if isinstance(item, Block):
            self.fed = time.monotonic()
            self._counters.samples += len(item.samples)
        elif isinstance(item, Gap):
            self._counters.samples_lost += item.rows

    def save(self) -> State | None:
        if self._arrived is None:
            return None
        return State(self.pipeline.save(), time.time() - (time.monotonic() - self._arrived))

    def restore(self, state: State) -> None:
        """Raises `ValueError`, and changes nothing, unless every window fits."""
        pipeline = Pipeline(self.current.plan)
        if pipeline.restore(state.windows) != len(state.windows):
            raise ValueError("its windows do not fit the modes")
        self.pipeline = pipeline
        self._arrived = time.monotonic() - (time.time() - state.time)

    def reconfigure(self, config: Config, source: Source) -> None:
        """Take new settings. A mode keeps its window if band, rate and calibration stay."""
        old, blank = self.current, CurrentEstimates.blank(config, source)
        if (source, blank.plan) == (self.source, old.plan):
            self.current = replace(old, modes=blank.modes)
        else:
            unchanged = {each.name for each in set(source.channels) & set(self.source.channels)}
            bands = {mode.name: mode.band for mode in blank.plan.modes}
            windows = [
                window
                for window in self.pipeline.save()
                if window.channel in unchanged
                and (window.band, window.sample_rate_hz)
                == (bands.get(window.mode), source.sample_rate_hz)
            ]
            self.pipeline, self._rows = Pipeline(blank.plan), 0
            self.pipeline.restore(windows)
            # Until the next update, so that no series flickers and no alert resolves.
            estimates = {(each.channel, each.mode): each for each in old.update.estimates}
            kept = {(w.channel, w.mode): estimates[w.channel, w.mode] for w in windows}
            latest = blank.reworded(lambda each: kept.get((each.channel, each.mode), each))
            self.current = replace(latest, arrived=old.arrived, made=old.made)
        self.recorder.reconfigure(config, source)
        self.config, self.source = config, source

    def _note_silence(self, arrived: float) -> None:
        silence_seconds = 0.0 if self._arrived is None else arrived - self._arrived
        self._arrived = arrived
        if silence_seconds > STALE_SECONDS and self.current.arrived is not None:
            self.current = self.current.stale
        if silence_seconds > self.config.state_max_age_seconds:
            # What is too old to restore is too old to keep: the engine has moved on.
            self._log.info(f"the windows start empty after {silence_seconds:.0f} s of silence")
            self._start_anew()

    def _start_anew(self) -> None:
        self.recorder.interrupt()
        self.pipeline, self._rows = Pipeline(self.current.plan), 0

    def _advance(self, item: Item, *, hurried: bool) -> list[Update]:
        plan, began = self.current.plan, self._rows
        if isinstance(item, Block):
            updates = self.pipeline.push(item.samples, latest_only=hurried)
            self._rows += len(item.samples)
        elif isinstance(item, Gap):
            updates = self.pipeline.skip(item.rows)
            self._rows += item.rows
        else:
            updates = self.pipeline.skip(None)
        if hurried:
            due = self._rows // plan.update_rows - began // plan.update_rows
            if (skipped := due - len(updates)) > 0:
                self._counters.fits_skipped += skipped * len(self.current.update.estimates)
                self._log.warn("late", "fitting is behind the stream, so stale fits are skipped")
        self.recorder.add(item, updates, began_s=began / plan.sample_rate_hz)
        return updates
