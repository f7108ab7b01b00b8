"""The plots of one file, drawn by the process that holds its data."""

from collections.abc import Sequence

from monitor.analysis.figures.mode import draw_mode
from monitor.analysis.figures.spectrum import draw_spectrum
from monitor.analysis.finder.survey import Survey
from monitor.analysis.identifying import Identification
from monitor.analysis.report import markup
from monitor.analysis.rows import Row
from monitor.analysis.table import Column, parameter_columns
from monitor.pipeline.advice import ADVICE
from monitor.pipeline.estimate import Doubt, Estimate
from monitor.pipeline.plan import Method


def illustrations(
    rows: Sequence[Row],
    identification: Identification,
    surveys: dict[str, Survey],
    units: dict[str, str],
) -> str:
    """For each channel its spectrum, and for each of its modes the evidence and every method."""
    pipeline = identification.pipeline
    windows = {(window.channel, window.mode): window for window in pipeline.save()}
    by_method = {method: identification.by_method(method) for method in Method}
    parts = []
    for channel, survey in surveys.items():
        own = {place: row for place, row in enumerate(rows) if row.estimate.channel == channel}
        unit = units[channel] or "u"
        spectrum = draw_spectrum(survey, list(own.values()), unit)
        parts += [markup.element("h3", channel), markup.image(spectrum, "Spectrum and bands")]
        for place, row in own.items():
            key = channel, row.estimate.mode
            if detail := pipeline.detail(*key):
                evidence = draw_mode(row.estimate, windows[key], detail, unit)
                parts += [
                    markup.element("h4", f"{channel}, {row.band} Hz: {row.estimate.regime}"),
                    markup.image(evidence, "Line, envelope, density, drift and diffusion"),
                    _methods({method: each[place] for method, each in by_method.items()}, unit),
                ]
    return "\n".join(parts)


def _methods(estimates: dict[Method, Estimate], unit: str) -> str:
    if all(estimate.nu is None for estimate in estimates.values()):
        return markup.element("p", "No method gives a growth rate here.", "quiet")
    names = Column(("Method",), [(method,) for method in estimates], is_text=True)
    table = markup.table([names, *parameter_columns(list(estimates.values()), unit)])
    doubt = Doubt.METHOD_UNSUITED
    is_raised = any(doubt in estimate.warnings for estimate in estimates.values())
    return table + markup.bullets([f"{doubt}: {ADVICE[doubt]}"] * is_raised)
