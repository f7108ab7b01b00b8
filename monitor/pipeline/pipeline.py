"""The one way from samples to estimates, for the daemon, the commands and the tests alike."""

import math
from collections.abc import Iterable

import numpy as np

from monitor.arrays import Floats
from monitor.dsp.band import Band
from monitor.dsp.sensor import Faults, screen
from monitor.errors import InputError
from monitor.pipeline.alarms import Moment
from monitor.pipeline.bank import Bank
from monitor.pipeline.broadband import Spectrum
from monitor.pipeline.detail import detail_of
from monitor.pipeline.estimate import ENVELOPE_BOUNDS, Detail, Memory, SavedWindow, Update
from monitor.pipeline.judgement import Judgement
from monitor.pipeline.plan import Plan
from monitor.pipeline.spectrum_watch import SpectrumWatch

_LONGEST_TICK_SECONDS = 1.0
_LARGEST_TICK_VALUES = 2**22


class Pipeline:
    """Follows every mode of one stream. It is not thread-safe.

    Samples are gathered into ticks of a fixed length before anything looks at them, so the
    estimates do not depend on how the stream was cut into pieces.
    """

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.running = True
        """Clear it while the engine is known to be stopped: the growth-rate alarms then end."""
        self.rate_error = 0.0
        """The stream's true sample rate over the plan's, less one, where the two disagree."""
        self._update_rows = plan.update_rows
        values = self._update_rows * len(plan.channels)
        ticks = math.ceil(
            max(plan.update_seconds / _LONGEST_TICK_SECONDS, values / _LARGEST_TICK_VALUES)
        )
        self._tick_rows = math.ceil(self._update_rows / ticks)
        self._tick = np.empty((self._tick_rows, len(plan.channels)))
        self._filled = 0
        self._rows = self._updated_rows = 0
        self._broken = False
        self._banks = [Bank(mode, plan, self._tick_rows) for mode in plan.modes]
        self._judgements = [Judgement(bank, plan) for bank in self._banks]
        self._watch = SpectrumWatch(plan) if plan.broadband else None
        self._columns = [
            slice(None)
            if mode.channels == plan.channels
            else np.array([plan.channels.index(channel) for channel in mode.channels])
            for mode in plan.modes
        ]

    def push(self, samples: Floats, *, latest_only: bool = False) -> list[Update]:
        """Take (rows, channels) of pressure, where NaN or infinity is a gap in its channel.

        Returns an update for each `update_seconds` completed; with `latest_only`, for the last.
        An onset in the whole spectrum does not wait for that, and brings an update of its own.
        """
        updates = []
        for unread in self._feed(samples, may_restart=True):
            if not latest_only or unread < self._update_rows or self._is_urgent:
                updates.append(self._update(final=False))
        return updates

    def skip(self, rows: int | None) -> list[Update]:
        """Note that rows were lost, or with None that the stream broke for an unknown time."""
        if rows is None:
            self._broken = True
            for judgement in self._judgements:
                judgement.rearm()
            if self._watch:
                self._watch.rearm()
            return []
        emptying = math.ceil(self.plan.window_seconds * self.plan.sample_rate_hz)
        unseen = max(rows - emptying, 0) // self._update_rows * self._update_rows
        self._rows += unseen
        gap = np.broadcast_to(np.nan, (rows - unseen, len(self.plan.channels)))
        return self.push(gap, latest_only=True)

    def absorb(self, samples: Floats) -> None:
        """Take samples of a record that `finish` will judge as a whole: no fits, no restarts."""
        for _ in self._feed(samples, may_restart=False):
            pass

    def finish(self) -> Update:
        """The estimates from everything in the window, an unfinished tick included."""
        if self._filled:
            self._process(may_restart=False)
        return self._update(final=True)

    def detail(self, channel: str, mode: str) -> Detail | None:
        for bank in self._banks:
            if bank.mode.name == mode and channel in bank.mode.channels:
                return detail_of(bank.fitter, bank.mode.channels.index(channel))
        return None

    def spectrum(self, channel: str) -> Spectrum | None:
        """A channel's last two seconds; None if the plan does not watch it, or it is silent."""
        return self._watch.spectrum(channel) if self._watch else None

    def adopt(self, plan: Plan) -> bool:
        """Take a plan that differs in its thresholds and angles alone. Returns whether it does."""
        if plan.for_windows() != self.plan.for_windows():
            return False
        self.plan = plan
        return True

    def memories(self) -> list[Memory]:
        """What must be kept beside the windows."""
        memories = [memory for judgement in self._judgements for memory in judgement.memories()]
        return memories + (self._watch.memories() if self._watch else [])

    def recall(self, memories: Iterable[Memory]) -> None:
        """Give a new pipeline the memories that match it, after any `restore`."""
        judgements = {judgement.mode.name: judgement for judgement in self._judgements}
        for memory in memories:
            if memory.mode in judgements:
                judgements[memory.mode].recall(memory)
            elif memory.mode is None and self._watch:
                self._watch.recall(memory)

    def save(self) -> list[SavedWindow]:
        return [
            SavedWindow(channel, bank.mode.name, bank.mode.band, self.plan.sample_rate_hz, envelope)
            for bank in self._banks
            for channel, envelope in zip(bank.mode.channels, bank.fitter.window.read(), strict=True)
        ]

    def restore(self, windows: Iterable[SavedWindow]) -> int:
        """Fill a new pipeline with the saved windows that match it. Returns how many did."""
        saved = {
            (window.channel, window.mode, window.band): window.envelope
            for window in windows
            if window.sample_rate_hz == self.plan.sample_rate_hz
        }
        restored = 0
        for bank in self._banks:
            keys = [(channel, bank.mode.name, bank.mode.band) for channel in bank.mode.channels]
            found = {
                row: saved[key][-bank.fitter.window.length :]
                for row, key in enumerate(keys)
                if key in saved
            }
            if found:
                length = max(map(len, found.values()))
                envelopes = np.full((len(keys), length), np.nan, np.complex64)
                for row, envelope in found.items():
                    envelopes[row, length - len(envelope) :] = envelope
                bank.restore(envelopes)
                restored += len(found)
        return restored

    @property
    def _bands(self) -> dict[str, Band]:
        return {bank.mode.name: bank.mode.band for bank in self._banks}

    @property
    def _is_urgent(self) -> bool:
        return bool(self._watch and self._watch.onsets)

    def _feed(self, samples: Floats, *, may_restart: bool) -> Iterable[int]:
        """Process the ticks that `samples` complete. At each update, yield the rows left."""
        if samples.ndim != 2 or samples.shape[1] != len(self.plan.channels):
            raise InputError(
                f"expected rows of {len(self.plan.channels)} channels, not {samples.shape}"
            )
        while len(samples):
            to_update = self._update_rows - self._rows % self._update_rows
            room = min(self._tick_rows - self._filled, to_update)
            part, samples = samples[:room], samples[room:]
            self._tick[self._filled : self._filled + len(part)] = part
            if self._broken:
                self._tick[self._filled], self._broken = np.nan, False
            self._filled += len(part)
            self._rows += len(part)
            if len(part) == room:
                self._process(may_restart=may_restart)
                if room == to_update or self._is_urgent:
                    yield len(samples)

    def _process(self, *, may_restart: bool) -> None:
        block, self._filled = self._tick[: self._filled], 0
        faults = screen(block)
        for bank, judgement, columns in zip(
            self._banks, self._judgements, self._columns, strict=True
        ):
            own = Faults(faults.dead[columns], faults.spiky[columns], faults.clipped_share[columns])
            bank.push(block[:, columns], own, may_restart=may_restart)
            judgement.catch_up(may_restart=may_restart)
        if self._watch:
            self._watch.push(block, self.plan, self._bands)

    def _update(self, *, final: bool) -> Update:
        banks, plan = self._banks, self.plan
        # An update that was skipped is no evidence, so one never stands for more than its own time.
        rows, self._updated_rows = (
            min(self._rows - self._updated_rows, self._update_rows),
            self._rows,
        )
        seconds = math.inf if final else rows / plan.sample_rate_hz
        moment = Moment(seconds, plan.window_seconds, self.running, self.rate_error)
        outcomes = [
            judgement.judge(bank.estimates(final=final), plan, moment)
            for bank, judgement in zip(banks, self._judgements, strict=True)
        ]
        broadband, onsets = self._watch.report() if self._watch else ((), ())
        no_counts = np.zeros((0, len(ENVELOPE_BOUNDS) + 1), np.int64)
        return Update(
            time_s=self._rows / self.plan.sample_rate_hz,
            estimates=tuple(each for outcome in outcomes for each in outcome.estimates),
            envelope_counts=np.concatenate([no_counts, *(bank.envelope_counts for bank in banks)]),
            envelope_sums=np.concatenate([[], *(bank.envelope_sums for bank in banks)]),
            engine=tuple(outcome.engine for outcome in outcomes if outcome.engine),
            onsets=(*(onset for outcome in outcomes for onset in outcome.onsets), *onsets),
            broadband=broadband,
            bands=self._bands,
        )
