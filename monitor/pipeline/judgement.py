"""The last word on one mode: from its channels' estimates to the engine's, and to the alarms."""

from dataclasses import dataclass, replace
from typing import TypeVar

from monitor.pipeline.alarms import Alarms, Moment
from monitor.pipeline.channels.bank import Bank
from monitor.pipeline.engine.engine import Engine
from monitor.pipeline.estimate import Alarm, Doubt, EngineEstimate, Estimate, Memory, Onset, Status
from monitor.pipeline.plan import Plan
from monitor.pipeline.rules.coupled import Reading

Record = TypeVar("Record", bound=Estimate)


@dataclass(frozen=True)
class Outcome:
    """One mode's part of an update."""

    estimates: list[Estimate]
    engine: EngineEstimate | None
    onsets: list[Onset]


class Judgement:
    """The alarms of one mode on each channel and, where there are several, on their engine."""

    def __init__(self, bank: Bank, plan: Plan) -> None:
        self.mode = bank.mode
        self._fitter = bank.fitter
        self._alarms = {channel: Alarms() for channel in self.mode.channels}
        self._engine = Engine(bank, plan) if len(self._alarms) > 1 else None
        self._modal_alarms = Alarms()
        self._all_alarms = (*self._alarms.values(), self._modal_alarms)

    def catch_up(self, *, may_restart: bool) -> None:
        """Follow the channels' windows, after each of their appends."""
        if self._engine:
            self._engine.modal.catch_up()

    def judge(self, estimates: list[Estimate], plan: Plan, moment: Moment) -> Outcome:
        """Take the next estimate of each channel."""
        name = self.mode.name
        thresholds = next(mode.thresholds for mode in plan.modes if mode.name == name)
        ongoing = {alarm for alarms in self._all_alarms for alarm in alarms.ongoing}
        readings, engine = [Reading(each, (each,)) for each in estimates], None
        if self._engine:
            readings, engine = self._engine.revise(readings, plan, final=moment.is_final)
        judged, onsets = [], []
        for (estimate, fits), alarms in zip(readings, self._alarms.values(), strict=True):
            estimate = _doubting_rate(estimate, moment.rate_error)
            for alarm in alarms.observe(estimate, thresholds, moment, fits):
                onsets.append(Onset(estimate.channel, name, alarm))
            judged.append(replace(estimate, alarms=alarms.raised, alarms_clear=alarms.clear))
        if not (self._engine and engine):
            return Outcome(judged, None, onsets)

        # An engine of uncoupled channels adds no alarm to theirs, and so no false one.
        engine = _doubting_rate(engine, moment.rate_error)
        begun = {onset.alarm for onset in onsets}
        clear = [set(each.alarms_clear) for each in judged if each.status is not Status.NO_SIGNAL]
        if self._engine.is_coupled or self._modal_alarms.raised:
            begun.update(self._modal_alarms.observe(engine, thresholds, moment))
            clear = [set(self._modal_alarms.clear)]
        raised = {alarm for alarms in self._all_alarms for alarm in alarms.raised}
        engine = replace(
            engine,
            alarms=_in_order(raised),
            alarms_clear=_in_order(set.intersection(*clear or [set()]) - raised),
        )
        onsets += [Onset(None, name, alarm) for alarm in _in_order(begun - ongoing)]
        return Outcome(judged, engine, onsets)

    def rearm(self) -> None:
        """Note a break of unknown length in the stream."""
        for alarms in self._all_alarms:
            alarms.rearm()

    def memories(self) -> list[Memory]:
        memories = [
            Memory(channel, self.mode.name, alarms.raised, self._fitter.memory(row))
            for row, (channel, alarms) in enumerate(self._alarms.items())
        ]
        if self._engine:
            numbers = self._engine.modal.memory()
            memories.append(Memory(None, self.mode.name, self._modal_alarms.raised, numbers))
        return memories

    def recall(self, memory: Memory) -> None:
        if memory.channel in self._alarms:
            self._alarms[memory.channel].hold(memory.alarms)
            self._fitter.recall(self.mode.channels.index(memory.channel), memory.numbers)
        elif memory.channel is None and self._engine:
            self._modal_alarms.hold(memory.alarms)
            self._engine.modal.recall(memory.numbers)


def _in_order(alarms: set[Alarm]) -> tuple[Alarm, ...]:
    return tuple(alarm for alarm in Alarm if alarm in alarms)


def _doubting_rate(estimate: Record, rate_error: float) -> Record:
    """The numbers stay as they are, since a replay at another pace has the same symptom."""
    if not rate_error:
        return estimate
    return replace(estimate, warnings=(*estimate.warnings, Doubt.RATE_MISMATCH))
