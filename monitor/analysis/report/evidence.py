"""The plots and the other methods behind a few estimates: those that a reader would check."""

from collections.abc import Sequence
from dataclasses import replace

from monitor.analysis.figures.mode import draw_mode
from monitor.analysis.report import pieces
from monitor.analysis.report.verdict import concern, worth_a_plot
from monitor.analysis.rows import Row
from monitor.analysis.table import Column, parameter_columns
from monitor.analysis.wording import shown_in, with_own_intervals
from monitor.identification.model import Model
from monitor.pipeline.estimate import Estimate, SavedWindow, Status
from monitor.pipeline.pipeline import Pipeline
from monitor.pipeline.plan import Method, Mode, Plan
from monitor.reports import markup
from monitor.units import Unit

_FEW = 4
"""Up to this many modes with a peak all get their plots. Each takes half a second to draw."""


def evidence(rows: Sequence[Row], pipeline: Pipeline, display_unit: Unit) -> dict[Row, str]:
    """HTML for every row with a peak or, if they are many, for the worst channel of a few bands."""
    chosen = [row for row in rows if row.estimate.status in (Status.OK, Status.UNRESOLVED)]
    if len(chosen) > _FEW:
        by_rising_concern = sorted(chosen, key=lambda row: concern(row.estimate))
        worst = {row.band: row for row in by_rising_concern}
        chosen = worth_a_plot(list(worst.values()))
    windows = {(window.channel, window.mode): window for window in pipeline.save()}
    models = {mode.name: mode.model for mode in pipeline.plan.modes}
    parts = {}
    for row in chosen:
        key, unit = (row.estimate.channel, row.estimate.mode), row.unit or "u"
        if detail := pipeline.detail(*key):
            model, shown = models[row.estimate.mode], shown_in(row.unit, display_unit)
            figure = draw_mode(row.estimate, model, windows[key], detail, shown)
            parts[row] = (
                markup.element("h3", f"{row.estimate.channel}, {row.band} Hz")
                + pieces.image(figure, "Line, envelope, density, drift and diffusion")
                + _methods(row.estimate, windows[key], pipeline.plan, unit)
            )
    return parts


def _methods(own: Estimate, window: SavedWindow, plan: Plan, unit: str) -> str:
    estimates = [
        with_own_intervals(own if method is plan.method else _by(method, window, plan), method)
        for method in Method
    ]
    if all(estimate.nu is None for estimate in estimates):
        return markup.element("p", "No method gives a growth rate here.", "quiet")
    names = Column(("Method",), [(method,) for method in Method], is_text=True)
    words = "Only afp has intervals. A method without numbers cannot measure this mode."
    table = pieces.table([names, *parameter_columns(estimates, unit)])
    return table + markup.element("p", words, "quiet")


def _by(method: Method, window: SavedWindow, plan: Plan) -> Estimate:
    """What another method makes of one channel's envelope, with the cubic model."""
    mode = Mode(window.mode, window.band, (window.channel,), Model.CUBIC)
    pipeline = Pipeline(replace(plan, method=method, modes=(mode,)))
    pipeline.restore([window])
    return pipeline.finish().estimates[0]
