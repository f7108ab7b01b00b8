"""The alarms of one mode on each channel and, where there are several, on their engine."""

from dataclasses import dataclass, replace

from monitor.pipeline.alarms import Alarms
from monitor.pipeline.channels.analysis import Analysis, Circumstances, Reading
from monitor.pipeline.engine.engine import engine_estimate
from monitor.pipeline.estimate import Alarm, EngineEstimate, Estimate, Onset, Status
from monitor.pipeline.plan import Mode


@dataclass(frozen=True)
class Outcome:
    """One mode's part of an update."""

    estimates: list[Estimate]
    engine: EngineEstimate | None
    onsets: list[Onset]


class Judgement:
    def __init__(self, mode: Mode) -> None:
        self._mode = mode
        rows = [*mode.channels, *[None] * (len(mode.channels) > 1)]
        self.alarms: dict[str | None, Alarms] = {row: Alarms() for row in rows}
        """By channel. None stands for the coupled mode."""

    def judge(
        self, readings: list[Reading | None], analysis: Analysis, now: Circumstances, seconds: float
    ) -> Outcome:
        """Take the next reading of each row, which stands for so many seconds."""
        name, count = self._mode.name, len(self._mode.channels)
        thresholds = now.plan.thresholds_of(name)
        ongoing = {alarm for alarms in self.alarms.values() for alarm in alarms.ongoing}
        judged, onsets = [], []
        for channel, reading in zip(self._mode.channels, filter(None, readings), strict=False):
            if channel in now.plan.out_of_service:
                self.alarms[channel] = Alarms()
            alarms, estimate = self.alarms[channel], reading.estimate
            begun = alarms.observe(estimate, reading.verdict, thresholds, seconds, now.running)
            onsets += [Onset(channel, name, alarm) for alarm in begun]
            # Nobody else has this record yet, and a copy would cost as much as its fit did.
            object.__setattr__(estimate, "alarms", alarms.raised)
            object.__setattr__(estimate, "alarms_clear", alarms.clear)
            judged.append(estimate)
        if count == 1:
            return Outcome(judged, None, onsets)

        # An engine of uncoupled channels adds no alarm to theirs, and so no false one.
        modal, alarms = next(iter(readings[count:]), None), self.alarms[None]
        mode = modal.estimate if modal else None
        engine, is_coupled = engine_estimate(judged, mode, analysis, now.plan)
        begun = [onset.alarm for onset in onsets]
        clear = [set(each.alarms_clear) for each in judged if each.status is not Status.NO_SIGNAL]
        if is_coupled or alarms.raised:
            worst = max(filter(None, readings[:count]), key=lambda r: r.estimate.nu == engine.nu)
            begun += alarms.observe(
                engine, (modal or worst).verdict, thresholds, seconds, now.running
            )
            clear = [set(alarms.clear)]
        raised = {alarm for each in self.alarms.values() for alarm in each.raised}
        engine = replace(
            engine,
            alarms=_in_order(raised),
            alarms_clear=_in_order(set.intersection(*clear or [set()]) - raised),
        )
        onsets += [Onset(None, name, alarm) for alarm in _in_order(set(begun) - ongoing)]
        return Outcome(judged, engine, onsets)

    def rearm(self) -> None:
        """Note a break of unknown length in the stream."""
        for alarms in self.alarms.values():
            alarms.rearm()


def _in_order(alarms: set[Alarm]) -> tuple[Alarm, ...]:
    return tuple(alarm for alarm in Alarm if alarm in alarms)
