"""The operating point during an event, and the settings that were in force."""

from collections.abc import Iterator

from monitor.reports import markup
from monitor.reports.chart import Curve, chart
from monitor.reports.incident.facts import Incident
from monitor.reports.incident.modes import TIME
from monitor.reports.incident.stored import Settings

_MOST_CHARTS = 4


def operating_point(incident: Incident) -> Iterator[str]:
    """A table of every number, and a chart of the first few that changed."""
    yield markup.element("h2", "Operating point")
    if not (points := incident.operating_point):
        yield markup.element("p", "The event holds no operating point.", "quiet")
        return
    onset = min(points, key=lambda each: abs(each.time_s - incident.onset_s))
    moments = points[0], onset, points[-1]
    names = dict.fromkeys(name for each in points for name in each.values)
    head = markup.cells("th", "Number", *(f"At {each.time_s:.0f} s" for each in moments))
    rows = [
        markup.cells("td", name, *(_number(each.values.get(name)) for each in moments))
        for name in names
    ]
    yield markup.table([head, *rows])
    series = {name: [each.values.get(name) for each in points] for name in names}
    for name in [name for name in names if len(set(series[name])) > 1][:_MOST_CHARTS]:
        curve = Curve([each.time_s for each in points], series[name])
        yield chart(name, [curve], TIME, incident.span_s, height=150)


def settings_in_force(incident: Incident) -> Iterator[str]:
    yield markup.element("h2", "Settings in force")
    if not (settings := incident.settings):
        words = (
            "An earlier release recorded this event, and it did not store its settings. So no "
            "margin or limit is drawn, and the amplitudes are right only if the channels were "
            "calibrated in pascals."
        )
        yield markup.element("p", words, "quiet")
        return

    def level(pascals_rms: float | None) -> str:
        return incident.unit.show(pascals_rms) if pascals_rms else "–"

    head = ("Mode", "Band, Hz", "Model", "Margin, 1/s", "Floor", "Warning level", "Limit")
    rows = [
        markup.cells(
            "td",
            mode.name,
            " to ".join(map(_number, mode.band_hz or ())),
            mode.model,
            _number(mode.margin_per_second),
            level(mode.amplitude_floor_pascals),
            level(mode.amplitude_warning_pascals),
            level(mode.amplitude_limit_pascals),
        )
        for mode in settings.modes
    ]
    yield markup.table([markup.cells("th", *head), *rows])
    yield markup.bullets(_general(settings, level(settings.amplitude_limit_pascals)))
    channels = [
        markup.cells("td", each.name, _number(each.pascals_per_unit), _number(each.angle_degrees))
        for each in settings.channels
    ]
    table = markup.table([markup.cells("th", "Channel", "Pa per unit", "Angle, °"), *channels])
    yield markup.folded(markup.element("b", "Channels"), [table])


def _general(settings: Settings, limit: str) -> Iterator[str]:
    yield (
        f"Release {settings.release} took {settings.sample_rate_hz:g} samples a second. Every "
        f"{settings.update_seconds:g} s it fitted a window of {settings.window_seconds:g} s, with "
        f"the method {settings.method}."
    )
    yield (
        f"The baseline was {settings.baseline}." if settings.baseline else "There was no baseline."
    )
    for name, value in (("shaft_hz", settings.shaft_hz), ("mains_hz", settings.mains_hz)):
        if value:
            yield f"The setting {name} was {value}."
    if settings.amplitude_limit_pascals:
        yield f"The limit of the whole signal was {limit}."
    if not settings.calibrated:
        yield "The samples were not calibrated, so amplitudes are in the converter's own units."
    if unused := [each.name for each in settings.channels if not each.in_service]:
        yield f"These sensors were out of service: {', '.join(unused)}."


def _number(value: float | None) -> str:
    return "–" if value is None else f"{value:.5g}"
