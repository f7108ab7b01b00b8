"""Writes down what keeps a source from being measured: faulty sensors, stops and blindness."""

import time

from monitor.config import Source
from monitor.daemon.fitting.current import STALE_SECONDS
from monitor.daemon.fitting.wording import listed, sentence
from monitor.daemon.log import SourceLog
from monitor.daemon.outlets import Outlets
from monitor.daemon.telling.notice import Notice, Urgency
from monitor.pipeline.estimate import Regime, Status, Update
from monitor.pipeline.plan import Plan, shortest_seconds
from monitor.sensors.faults import CHECKS, SensorFault
from monitor.snapshot import Entry, Kind
from monitor.streams.operating_point import OperatingPoint

BLIND_SECONDS = 60.0
"""How long samples may arrive with no verdict, beyond the time that a first estimate needs."""

_FINDING_SECONDS = 30.0
"""A new pipeline may take this long to find a fault again, so until then none has ended."""

_BRIEF_SECONDS = 10.0
"""A condition that is back this soon goes on in its old entry, so it cannot flood the journal."""

_Key = tuple[Kind, str | None, SensorFault | None]
"""What is the matter; and for a sensor, its channel and its fault."""


class ConditionLog:
    """Each beginning and end goes into the log and the journal, and all but stops are told."""

    def __init__(self, source: str, outlets: Outlets) -> None:
        self._source = source
        self._log = SourceLog(source)
        self._journal = outlets.history.journal
        self._notifier = outlets.notifier
        self._open: dict[_Key, Entry] = {}
        self._last: dict[_Key, Entry] = {}
        self._last_verdict = time.monotonic()

    def note_update(self, update: Update) -> None:
        present = update.sensor_faults
        known = {(channel, fault) for _, channel, fault in self._open if fault}
        for fault in SensorFault if any(present.values()) else ():
            new = [
                name for name in present if fault in present[name] and (name, fault) not in known
            ]
            for channel in new:
                self._begin((Kind.SENSOR_FAULT, channel, fault), _sensor_fault([channel], fault))
            if new:
                self._announce(_sensor_fault(new, fault), Urgency.WARNING, CHECKS[fault])
        ended: dict[SensorFault, list[str]] = {}
        for name, fault in known:
            has_gone = update.time_s > _FINDING_SECONDS and fault not in present.get(name or "", ())
            if name and (has_gone or name not in present):
                self._end((Kind.SENSOR_FAULT, name, fault))
                ended.setdefault(fault, []).extend([name] if name in present else [])
        for fault, names in ended.items():
            if names:
                text = f"the sensor fault {fault} has ended on {listed(sorted(names))}"
                self._announce(text, Urgency.SUCCESS)
        self._note_contradiction(is_contradicted=update.stop_contradicted)

    def note_running(self, source: Source, point: OperatingPoint) -> None:
        key, rule = (Kind.STOP, None, None), source.running_when
        if point.running != (key in self._open):
            return
        if rule and rule.name in point.values:
            reason = f"{rule.name} is {point.values[rule.name]:g}"
        else:
            reason = f"{rule.name} is not known" if rule else "running_when is not set"
        if point.running:
            self._end(key)
            self._log.info(f"the engine counts as running, since {reason}")
        else:
            self._begin(key, text := f"the engine counts as stopped, since {reason}")
            self._log.info(f"{text}: the growth-rate alarms are muted")

    def note_sight(self, update: Update, plan: Plan, *, is_up: bool) -> None:
        """Take what the source shows now. A stopped engine is not blind."""
        key, now = (Kind.BLIND, None, None), time.monotonic()
        is_stopped = (Kind.STOP, None, None) in self._open
        if is_stopped or not (modes := _unjudged(update, plan)):
            self._last_verdict = now
            if self._end(key):
                text = "the engine is stopped" if is_stopped else "the modes are measured again"
                self._announce(f"the monitor is no longer blind: {text}", Urgency.SUCCESS)
        elif key not in self._open:
            first_seconds = plan.update_seconds + max(shortest_seconds(m.band) for m in plan.modes)
            patience_seconds = BLIND_SECONDS + first_seconds if is_up else STALE_SECONDS
            if now - self._last_verdict > patience_seconds:
                cause = f"there is no verdict on {listed(modes)}" if is_up else "no samples arrive"
                check = "Check the sensors and the bands." if is_up else "Check the producer."
                self._begin(key, text := f"the monitor is blind: {cause}")
                self._announce(text, Urgency.WARNING, check)

    def close(self) -> None:
        """The source is no longer watched."""
        for key in list(self._open):
            self._end(key)

    def _note_contradiction(self, *, is_contradicted: bool) -> None:
        key = Kind.STOP_CONTRADICTED, None, None
        if is_contradicted and key not in self._open:
            self._begin(key, text := "the engine is said to be stopped, but a mode is alive")
            check = "The growth-rate alarms are muted. Check the value that running_when names."
            self._announce(text, Urgency.WARNING, check)
        elif not is_contradicted and self._end(key):
            self._announce("the stop is no longer contradicted", Urgency.SUCCESS)

    def _begin(self, key: _Key, text: str) -> None:
        if (last := self._last.get(key)) and time.time() - (last.ended or 0) < _BRIEF_SECONDS:
            self._open[key] = self._journal.amend(last, ended=None)
            return
        kind, channel, fault = key
        names = self._source, channel, None, None
        entry = Entry(*names, time.time(), kind=kind, fault=fault, text=sentence(text))
        self._open[key] = self._journal.add(entry)

    def _end(self, key: _Key) -> bool:
        if entry := self._open.pop(key, None):
            self._last[key] = self._journal.amend(entry, ended=time.time())
        return bool(entry)

    def _announce(self, text: str, urgency: Urgency, check: str = "") -> None:
        if urgency is Urgency.SUCCESS:
            self._log.info(text)
        else:
            self._log.warn(text, f"{text}. {check}")
        self._notifier.tell(Notice(self._source, f"{sentence(text)} {check}".strip(), urgency))


def _sensor_fault(channels: list[str], fault: SensorFault) -> str:
    return f"the sensor fault {fault} is found on {listed(channels)}"


def _unjudged(update: Update, plan: Plan) -> list[str]:
    """The modes with no verdict on any channel. One may be quiet, but not all of them."""
    judged, quiet = set(), set()
    for each in (*update.estimates, *update.engine):
        if each.regime is not Regime.UNKNOWN:
            judged.add(each.mode)
        elif each.status is Status.NO_PEAK:
            quiet.add(each.mode)
    return [mode.name for mode in plan.modes if mode.name not in (judged and judged | quiet)]
