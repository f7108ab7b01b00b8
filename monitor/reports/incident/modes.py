"""Each mode through the event: its growth rate, its amplitude, its shape and its cans."""

from collections.abc import Iterator, Sequence

from monitor.pipeline.estimate import ENGINE, Alarm, Status
from monitor.reports import markup
from monitor.reports.chart import ALARM, OTHERS, QUIET, WARNING, Curve, Mark, chart
from monitor.reports.gravity import gravity
from monitor.reports.incident.facts import Incident
from monitor.reports.incident.ring import ring
from monitor.reports.incident.stored import Record
from monitor.reports.incident.story import first_onsets

TIME = "Time since the recording began, s"


def mode_sections(incident: Incident) -> Iterator[str]:
    """The modes with an alarm come first. If there are any, the others are folded."""
    alarmed = dict.fromkeys(each.mode for each in incident.onsets if each.mode in incident.tracks)
    others = [mode for mode in incident.tracks if mode not in alarmed]
    for mode in filter(None, alarmed if incident.onsets else others):
        yield markup.element("h2", f"Mode {mode}")
        yield from _section(incident, mode)
    if incident.onsets and others:
        yield markup.element("h2", "Modes in which no alarm began")
        for mode in others:
            yield markup.folded(markup.element("b", mode), _section(incident, mode))


def onset_marks(incident: Incident, mode: str | None) -> list[Mark]:
    return [
        Mark(first.time_s, alarm, ALARM if alarm in (Alarm.UNSTABLE, Alarm.OVER_LIMIT) else WARNING)
        for (own, alarm), (first, *_) in first_onsets(incident).items()
        if own == mode
    ]


def _section(incident: Incident, mode: str) -> Iterator[str]:
    yield _growth(incident, mode) or markup.element("p", "No growth rate was measured.", "quiet")
    yield _amplitude(incident, mode) or markup.element("p", "No amplitude was measured.", "quiet")
    if len(incident.tracks[mode]) > 1:
        yield from _cans(incident, mode)


def _growth(incident: Incident, mode: str) -> str:
    def curve(records: Sequence[Record]) -> Curve:
        return Curve([each.time_s for each in records], [each.nu for each in records], OTHERS)

    lead = incident.lead(mode)
    others = [curve(each) for each in incident.tracks[mode].values() if each is not lead]
    low, high = [each.nu_low for each in lead], [each.nu_high for each in lead]
    levels = [Mark(0, "ν = 0", ALARM)]
    if margin := incident.settings_of(mode).margin_per_second:
        levels.append(Mark(-margin, "margin", WARNING))
    name = "the engine" if lead[0].channel == ENGINE else lead[0].channel
    title = f"Growth rate ν of {name} in 1/s, with its 95 % interval"
    title += ". The grey lines are single channels." * bool(others)
    curves = [*others, Curve(curve(lead).x, curve(lead).y, low=low, high=high)]
    return chart(title, curves, TIME, incident.span_s, levels, onset_marks(incident, mode), 240)


def _amplitude(incident: Incident, mode: str) -> str:
    if not (loudest := incident.loudest(mode)):
        return ""
    curves = {
        channel: Curve(
            [each.time_s for each in records],
            [each.amplitude and incident.shown(each.amplitude) for each in records],
            OTHERS,
        )
        for channel, records in incident.tracks[mode].items()
    }
    top, settings = curves.pop(loudest.channel), incident.settings_of(mode)
    named = [
        (settings.amplitude_limit_pascals, "limit", ALARM),
        (settings.amplitude_warning_pascals, "warning", WARNING),
        (settings.healthy_rms.get(loudest.channel), "baseline", QUIET),
    ]
    levels = [Mark(incident.shown(value), *rest) for value, *rest in named if value]
    title = f"Amplitude of {loudest.channel} in {incident.unit}"
    title += ". The grey lines are the other channels." * bool(curves)
    shown = [*curves.values(), Curve(top.x, top.y)]
    return chart(title, shown, TIME, incident.span_s, levels, onset_marks(incident, mode))


def _cans(incident: Incident, mode: str) -> Iterator[str]:
    """The shape when the mode was loudest, beside a row for each channel."""
    tracks, loudest = incident.tracks[mode], incident.loudest(mode)
    if not (loudest and loudest.amplitude):
        return
    head = ("Channel", "Highest amplitude", "", "Highest ν, 1/s", "Alarm or fault")
    rows = [_can(incident, records, loudest.amplitude) for records in tracks.values()]
    table = markup.table([markup.cells("th", *head), *rows])
    shaped = [each for each in incident.lead(mode) if len(each.shape) > 1]
    yield markup.element("h3", "The cans, and the shape of the mode")
    if not shaped:
        yield table
        yield markup.element("p", "The event holds no shape of this mode.", "quiet")
        return
    record = min(shaped, key=lambda each: abs(each.time_s - loudest.time_s))
    names = list(dict.fromkeys([*tracks, *(each.channel for each in record.shape)]))
    channels = incident.settings.channels if incident.settings else []
    angles = {each.name: each.angle_degrees for each in channels if each.angle_degrees is not None}
    words = (
        f"The ring shows the shape at {record.time_s:.0f} s. A large disc is a loud sensor. "
        "Full discs are in antiphase to empty ones."
    )
    if not all(name in angles for name in names):
        angles = {name: 360 * place / len(names) for place, name in enumerate(names)}
        words += " The event does not hold the sensors' angles, so they are spaced evenly."
    yield f'<div class="beside">{table}{ring(record, angles)}</div>'
    yield markup.element("p", words, "quiet")


def _can(incident: Incident, records: Sequence[Record], loudest: float) -> list[str]:
    channel, mode = records[0].channel, records[0].mode
    peak = max((each.amplitude for each in records if each.amplitude), default=None)
    nu = max((each.nu for each in records if each.nu is not None), default=None)
    alarms = {
        each.alarm for each in incident.onsets if (each.channel, each.mode) == (channel, mode)
    }
    alarms.update(alarm for each in records for alarm in each.alarms)
    gravest_first = sorted(alarms, key=lambda alarm: -gravity([alarm]))
    troubles = list(dict.fromkeys(fault for each in records for fault in each.sensor_faults))
    if all(each.status == Status.NO_SIGNAL for each in records):
        troubles.append(records[0].status_rule or Status.NO_SIGNAL)
    css_class = "fault" if troubles else "".join(gravest_first[:1])
    return [
        *markup.cells("td", channel, "–" if peak is None else incident.unit.show(peak)),
        f'<td><div class="bar" style="width:{min((peak or 0) / loudest, 1):.0%}"></div></td>',
        markup.element("td", "–" if nu is None else f"{nu:+.1f}"),
        markup.element("td", ", ".join([*troubles, *gravest_first]) or "–", css_class),
    ]
