"""Pieces of HTML. Every text that goes into one is escaped here."""

import base64
import io
from collections.abc import Iterable, Sequence
from html import escape

from matplotlib.figure import Figure
from PIL import Image

from monitor.analysis.figures.style import save
from monitor.analysis.table import Cell, Column
from monitor.pipeline.estimate import Alarm, Estimate, Regime
from monitor.text import printable


def element(tag: str, text: str, css_class: str = "") -> str:
    attribute = f' class="{css_class}"' if css_class else ""
    return f"<{tag}{attribute}>{escape(printable(text))}</{tag}>"


def bullets(lines: Iterable[str]) -> str:
    items = "".join(element("li", line) for line in lines)
    return f"<ul>{items}</ul>" if items else ""


def notice(kind: str, words: str, remark: str) -> str:
    """A verdict in a box, whose colour goes by its kind: alarm, doubt or clear."""
    return f'<div class="notice {kind}">{element("strong", words)}{element("small", remark)}</div>'


def folded(summary: str, parts: Iterable[str]) -> str:
    """Pieces of HTML that show once the reader opens their summary, which is HTML too."""
    return "\n".join([f"<details><summary>{summary}</summary>", *parts, "</details>"])


def class_of(estimate: Estimate) -> str:
    return estimate.alarms[-1] if estimate.alarms else estimate.regime


def image(figure: Figure, description: str) -> str:
    """The figure as an image inside the page."""
    pixels, picture = io.BytesIO(), io.BytesIO()
    save(figure, pixels, "tiff")
    # A plot has few colours, and with a palette it takes a third of the room.
    Image.open(pixels).convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE).save(
        picture, "png"
    )
    source = "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()
    return f'<div class="wide"><img src="{source}" alt="{escape(printable(description))}"></div>'


def table(columns: Sequence[Column]) -> str:
    head = "".join(_cell("th", column.heading, column) for column in columns)
    rows = zip(
        *([_cell("td", cell, column) for cell in column.cells] for column in columns), strict=True
    )
    body = "".join(f"<tr>{''.join(cells)}</tr>" for cells in rows)
    return f'<div class="wide"><table><tr>{head}</tr>{body}</table></div>'


def _cell(tag: str, cell: Cell, column: Column) -> str:
    lines = [
        element("span", line, line)
        if isinstance(line, Regime | Alarm)
        else element("small" if place else "span", line)
        for place, line in enumerate(cell or ("–",))
    ]
    return f'<{tag} class="{"text" if column.is_text else "number"}">{"".join(lines)}</{tag}>'
