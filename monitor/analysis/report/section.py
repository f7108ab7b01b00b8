"""One file's part of the report, made by the process that holds its data."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from monitor.analysis.figures.shape import draw_shape
from monitor.analysis.figures.spectrum import draw_spectrum
from monitor.analysis.figures.style import common_unit
from monitor.analysis.finder.survey import Survey
from monitor.analysis.identifying import Identification, identify_recording, survey_recording
from monitor.analysis.inputs import units_of
from monitor.analysis.report import pieces
from monitor.analysis.report.baseline import against_baseline
from monitor.analysis.report.evidence import evidence
from monitor.analysis.report.verdict import banner, in_brief, reasons, worst_first, worth_a_plot
from monitor.analysis.request import Request
from monitor.analysis.rows import Row, Section, rows_of
from monitor.analysis.table import columns
from monitor.analysis.wording import is_shared
from monitor.pipeline.estimate import EngineEstimate
from monitor.pipeline.plan import Plan
from monitor.recordings import Recording
from monitor.reports import markup
from monitor.units import Unit


def identify_with_section(
    recording: Recording, request: Request, file: str
) -> tuple[Identification, Section]:
    """Identify what was asked for, and describe it: the engine first, and then its channels."""
    surveys, units = survey_recording(recording), units_of(recording)
    asked = whole = identify_recording(recording, request, surveys)
    channels = engine = tuple(rows_of(asked.estimates, file, units, asked.bands))
    if len(units) > 1:
        if not (request.bands or request.engine):
            whole = identify_recording(recording, replace(request, engine=True), surveys)
        engine = tuple(rows_of(whole.engine, file, units, whole.bands))
    unit = common_unit(units.values(), request.display_unit)
    plots = evidence(channels, asked.pipeline, request.display_unit)
    parts = [
        banner(engine, channels, request),
        _estimates(engine, request),
        *_shapes(engine, whole.pipeline.plan),
        _spectrum(list(surveys.values()), engine, unit),
        *against_baseline(channels, request),
        markup.bullets(asked.notes),
        *(_channels(channels, plots, request) if len(units) > 1 else plots.values()),
    ]
    return asked, Section("\n".join(parts), engine, channels)


def _estimates(rows: Sequence[Row], request: Request) -> str:
    if not rows:
        return ""
    _, *unnamed = columns(rows, request.method, request.display_unit)
    return pieces.table(unnamed) + markup.bullets(reasons(rows, request))


def _shapes(engine: Sequence[Row], plan: Plan) -> Iterator[str]:
    angles = dict(zip(plan.channels, plan.angles_degrees, strict=False))
    for row in worth_a_plot(engine):
        estimate = row.estimate
        if isinstance(estimate, EngineEstimate) and is_shared(estimate):
            figure = draw_shape(estimate, angles, f"Shape of the mode in {row.band} Hz")
            yield pieces.image(figure, "Shape of the mode")


def _spectrum(surveys: Sequence[Survey], rows: Sequence[Row], unit: Unit) -> str:
    if not surveys:
        return ""
    return pieces.image(draw_spectrum(surveys, rows, unit), "Spectrum and bands")


def _channels(rows: Sequence[Row], plots: Mapping[Row, str], request: Request) -> Iterator[str]:
    """Each channel is folded into one line, which gives its worst band."""
    by_channel: dict[str, list[Row]] = {}
    for row in rows:
        by_channel.setdefault(row.estimate.channel, []).append(row)
    if by_channel:
        yield markup.element("h2", "Channels, worst first")
    for worst in worst_first([worst_first(own)[0] for own in by_channel.values()]):
        own = by_channel[worst.estimate.channel]
        drawn = [plots[row] for row in own if row in plots]
        summary = (
            markup.element("b", worst.estimate.channel)
            + markup.element("span", in_brief(worst), pieces.class_of(worst.estimate))
            + markup.element("small", "with plots") * bool(drawn)
        )
        yield markup.folded(summary, [_estimates(own, request), *drawn])
