"""Writes down each alarm of a source: in the counters, the log, the journal and a notification."""

import time
from collections.abc import Iterable

from monitor.daemon.fitting import wording
from monitor.daemon.fitting.current import by_mode, raised_in
from monitor.daemon.log import SourceLog
from monitor.daemon.outlets import Outlets
from monitor.daemon.telling.notice import Notice, Urgency
from monitor.pipeline.estimate import Alarm, Onset, Update
from monitor.pipeline.plan import Plan
from monitor.snapshot import Counters, Entry
from monitor.units import Unit

_CRITICAL = Alarm.UNSTABLE, Alarm.OVER_LIMIT


class AlarmLog:
    """It writes down what the pipeline says, and decides nothing."""

    def __init__(self, source: str, counters: Counters, outlets: Outlets) -> None:
        self.changes = 0
        """How often the raised alarms have changed, so that a save can follow each change."""
        self._source = source
        self._counters = counters
        self._log = SourceLog(source)
        self._journal = outlets.history.journal
        self._notifier = outlets.notifier
        self._open = {
            Onset(entry.channel, entry.mode, alarm): entry
            for entry in self._journal.resume(source)
            for alarm in Alarm
            if entry.alarm == alarm
        }
        """The entry of each alarm that is raised."""

    def note(self, update: Update, plan: Plan, unit: Unit) -> None:
        raised = dict.fromkeys(raised_in(update))
        # An alarm that was carried over a restart is raised without an onset.
        begun = dict.fromkeys([*update.onsets, *(key for key in raised if key not in self._open)])
        if begun or len(raised) != len(self._open):
            self.changes += 1
            self._announce(list(begun), list(raised), update, unit)
            self._write(begun, raised, update)
        for key, entry in self._open.items():
            peak_rms, nu = wording.reading(key, update)
            peaks = _higher(entry.peak_rms, peak_rms), _higher(entry.peak_nu, nu)
            if peaks != (entry.peak_rms, entry.peak_nu):
                self._open[key] = self._journal.amend(entry, peak_rms=peaks[0], peak_nu=peaks[1])
        for onset in update.onsets:
            self._counters.onsets[onset] = self._counters.onsets.get(onset, 0) + 1
        for (mode, alarm), onsets in _grouped(update.onsets).items():
            line = wording.beginning(onsets) + wording.advice(onsets, update, plan, unit)
            self._log.warn(f"{alarm} {mode}", line)

    def _write(self, begun: dict[Onset, None], raised: dict[Onset, None], update: Update) -> None:
        now, estimates = time.time(), by_mode(update)
        for key in [key for key in self._open if key in begun or key not in raised]:
            self._journal.amend(self._open.pop(key), ended=now)
        for key in begun:
            estimate = estimates.get((key.channel, key.mode)) if key.mode else None
            peak_rms, nu = wording.reading(key, update)
            entry = Entry(
                *(self._source, key.channel, key.mode, key.alarm),
                raised=now,
                ended=None if key in raised else now,
                estimate=estimate.as_record() if estimate else None,
                peak_rms=peak_rms,
                peak_nu=nu,
                text=wording.news([key]),
            )
            entry = self._journal.add(entry)
            if key in raised:
                self._open[key] = entry

    def _announce(
        self, begun: list[Onset], raised: list[Onset], update: Update, unit: Unit
    ) -> None:
        """A mode's alarm is told when its first channel raises it, and when its last ends it."""
        before, after = _grouped(self._open), _grouped(raised)
        for kind, onsets in _grouped(begun).items():
            goes_on = set(before.get(kind, ())) - set(onsets)
            if not goes_on:
                urgency = Urgency.FAILURE if kind[1] in _CRITICAL else Urgency.WARNING
                self._tell(wording.news(onsets) + wording.figures(onsets, update, unit), urgency)
        for kind, onsets in (_grouped(begun) | before).items():
            if kind not in after:
                # Services show a success in green, which is wrong while any alarm stands.
                self._tell(
                    wording.ending(onsets, update), Urgency.INFO if raised else Urgency.SUCCESS
                )

    def _tell(self, text: str, urgency: Urgency) -> None:
        self._notifier.tell(Notice(self._source, text, urgency))


def _grouped(onsets: Iterable[Onset]) -> dict[tuple[str | None, Alarm], list[Onset]]:
    """The onsets of each mode and alarm."""
    groups: dict[tuple[str | None, Alarm], list[Onset]] = {}
    for onset in onsets:
        groups.setdefault((onset.mode, onset.alarm), []).append(onset)
    return groups


def _higher(old: float | None, new: float | None) -> float | None:
    return max((value for value in (old, new) if value is not None), default=None)
