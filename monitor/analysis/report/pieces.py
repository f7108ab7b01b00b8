"""The pieces of HTML that only the reports of recordings have: pictures and tables of estimates."""

import base64
import io
from collections.abc import Sequence

from matplotlib.figure import Figure
from PIL import Image

from monitor.analysis.figures.style import save
from monitor.analysis.table import Cell, Column
from monitor.pipeline.estimate import Alarm, Estimate, Regime
from monitor.reports import markup
from monitor.reports.gravity import gravest
from monitor.sensors.faults import SensorFault


def class_of(estimate: Estimate) -> str:
    return gravest(estimate.alarms) or ("fault" if estimate.sensor_faults else estimate.regime)


def image(figure: Figure, description: str) -> str:
    """The figure as an image inside the page."""
    pixels, picture = io.BytesIO(), io.BytesIO()
    save(figure, pixels, "tiff")
    # A plot has few colours, and with a palette it takes a third of the room.
    Image.open(pixels).convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE).save(
        picture, "png"
    )
    source = "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()
    return f'<div class="wide"><img src="{source}" alt="{markup.text(description)}"></div>'


def table(columns: Sequence[Column]) -> str:
    head = [_cell("th", column.heading, column) for column in columns]
    cells = ([_cell("td", cell, column) for cell in column.cells] for column in columns)
    return markup.table([head, *zip(*cells, strict=True)])


def _cell(tag: str, cell: Cell, column: Column) -> str:
    lines = "".join(_line(line, place) for place, line in enumerate(cell or ("–",)))
    return f'<{tag} class="{"text" if column.is_text else "number"}">{lines}</{tag}>'


def _line(line: str, place: int) -> str:
    if isinstance(line, SensorFault):
        return markup.element("span", line, "fault")
    if isinstance(line, Regime | Alarm):
        return markup.element("span", line, line)
    return markup.element("small" if place else "span", line)
