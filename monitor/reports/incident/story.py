"""What happened, in a headline and in a time line."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter

from monitor.pipeline.estimate import Alarm
from monitor.reports import markup
from monitor.reports.gravity import gravity
from monitor.reports.incident.facts import Incident
from monitor.reports.incident.stored import Onset, Record
from monitor.sensors.faults import CHECKS
from monitor.text import natural_order

_DEEDS: dict[str, str] = {
    Alarm.ERODING: "had a low margin",
    Alarm.HIGH: "passed its warning level",
    Alarm.UNSTABLE: "went unstable",
    Alarm.OVER_LIMIT: "passed its amplitude limit",
    "margin": "had a low margin, or went unstable",  # Version 1 did not tell these apart.
}
_MOST_NAMED = 4

Line = tuple[float, str, str]
"""A time in the event, a sentence, and the CSS class that colours it."""


def first_onsets(incident: Incident) -> dict[tuple[str | None, str], list[Onset]]:
    """The onsets of each mode's each alarm, in the order in which they first came."""
    onsets: dict[tuple[str | None, str], list[Onset]] = {}
    for onset in incident.onsets:
        onsets.setdefault((onset.mode, onset.alarm), []).append(onset)
    return onsets


def headline(incident: Incident) -> str:
    """The gravest alarm, how long before it the first one came, and how loud it became."""
    note = [f"Note: {each.note}" for each in incident.requests if each.note]
    if not incident.onsets:
        remarks = ["No alarm began during this recording.", *note]
        return markup.notice("doubt", "This event was recorded on request.", *remarks)
    gravest = max(incident.onsets, key=lambda onset: gravity([onset.alarm]))
    remarks = []
    if (ahead := gravest.time_s - incident.onset_s) >= 1:
        remarks.append(f"The first alarm in this event came {ahead:.0f} s earlier.")
    if gravest.mode is not None and (loudest := incident.loudest(gravest.mode)):
        remarks.append(_peak(incident, loudest))
    words = f"{_deed(incident, gravest)} at {incident.clock(gravest.time_s):%H:%M:%S} UTC."
    kind = "doubt" if gravest.alarm in (Alarm.ERODING, Alarm.HIGH) else "alarm"
    return markup.notice(kind, words, " ".join(remarks), *note)


def time_line(incident: Incident) -> Iterator[str]:
    end_s = incident.span_s[1]
    lines = [(0.0, "The recording begins.", ""), *_onsets(incident), *_faults(incident)]
    for each in incident.requests:
        lines.append((each.time_s, f"Someone asked for a recording. {each.note or ''}", ""))
    for mode in incident.tracks:
        lines += _alarm_ends(incident, mode)
        is_alarmed = any(onset.mode == mode for onset in incident.onsets)
        if is_alarmed and (loudest := incident.loudest(mode)):
            lines.append((loudest.time_s, _peak(incident, loudest), ""))
    lines.append((end_s, "The recorded estimates end.", ""))
    rows = [
        [
            *markup.cells("td", f"{incident.clock(time_s):%H:%M:%S}", f"{time_s:.0f} s"),
            markup.element("td", sentence, css_class),
        ]
        for time_s, sentence, css_class in sorted(lines, key=lambda line: line[0])
    ]
    yield markup.element("h2", "Time line")
    yield markup.table([markup.cells("th", "UTC", "Time", "What happened"), *rows], "text prose")


def _onsets(incident: Incident) -> Iterator[Line]:
    """One line for an alarm, however many channels raised it."""
    for (_, alarm), onsets in first_onsets(incident).items():
        first = onsets[0]
        named = [each for each in onsets if each.channel is not None]
        at_once = [each.channel or "" for each in named if each.time_s == first.time_s]
        sentence = _deed(incident, first)
        sentence += f" on {_listed(at_once)}." if at_once else " in the engine as a whole."
        if later := [each for each in named if each.channel not in at_once]:
            names = list(dict.fromkeys(each.channel or "" for each in later))
            sentence += f" Within {later[-1].time_s - first.time_s:.0f} s, so did {_listed(names)}."
        yield first.time_s, sentence, alarm


def _alarm_ends(incident: Incident, mode: str) -> Iterator[Line]:
    """The alarms that were raised before the event, that ended in it, or that outlasted it."""
    records = incident.lead(mode)
    for alarm in dict.fromkeys(alarm for each in records for alarm in each.alarms):
        subject = f"The alarm “{alarm}” of mode {mode}"
        states = ((alarm in each.alarms, each) for each in records)
        runs = [[each for _, each in run] for _, run in groupby(states, itemgetter(0))]
        onsets = first_onsets(incident).get((mode, alarm), [])
        for run in runs:
            start_s, is_raised = run[0].time_s, alarm in run[0].alarms
            if is_raised and run is runs[0] and not any(e.time_s <= start_s for e in onsets):
                yield start_s, f"{subject} was raised already.", ""
            if not is_raised and run is not runs[0]:
                yield start_s, f"{subject} ended.", ""
            if is_raised and run is runs[-1]:
                yield run[-1].time_s, f"{subject} was still raised.", ""


def _faults(incident: Incident) -> Iterator[Line]:
    began: dict[tuple[str, str], float] = {}
    for record in incident.estimates:
        for fault in record.sensor_faults:
            began.setdefault((record.channel, fault), record.time_s)
    checks = {str(fault): check for fault, check in CHECKS.items()}
    for (channel, fault), time_s in began.items():
        sentence = f"The sensor of {channel} had the fault “{fault}”. {checks.get(fault, '')}"
        yield time_s, sentence, "fault"


def _deed(incident: Incident, onset: Onset) -> str:
    deed = _DEEDS.get(onset.alarm, f"raised the alarm “{onset.alarm}”")
    if onset.mode is None:
        is_breakout = onset.alarm == Alarm.UNSTABLE
        return "A mode outside every band broke out" if is_breakout else f"The whole signal {deed}"
    until_then = (each for each in incident.lead(onset.mode) if each.time_s <= onset.time_s)
    frequencies = [f" ({each.frequency_hz:.0f} Hz)" for each in until_then if each.frequency_hz]
    return f"Mode {onset.mode}{''.join(frequencies[-1:])} {deed}"


def _peak(incident: Incident, loudest: Record) -> str:
    amplitude = incident.unit.show(loudest.amplitude or 0)
    return f"The highest amplitude of mode {loudest.mode} was {amplitude}, on {loudest.channel}."


def _listed(names: Sequence[str]) -> str:
    names = sorted(names, key=natural_order)
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
