"""Pieces of HTML. Every text that goes into one is escaped here."""

import base64
import io
from collections.abc import Iterable, Sequence
from html import escape

from matplotlib.figure import Figure

from monitor.analysis.figures.style import save
from monitor.analysis.table import Cell, Column
from monitor.pipeline.estimate import Regime
from monitor.text import printable


def element(tag: str, text: str, css_class: str = "") -> str:
    attribute = f' class="{css_class}"' if css_class else ""
    return f"<{tag}{attribute}>{escape(printable(text))}</{tag}>"


def bullets(lines: Iterable[str]) -> str:
    items = "".join(element("li", line) for line in lines)
    return f"<ul>{items}</ul>" if items else ""


def image(figure: Figure, description: str) -> str:
    """The figure as an image inside the page."""
    picture = io.BytesIO()
    save(figure, picture, "png")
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
    first, *rest = cell or ("–",)
    lines = [element("span", first, first if isinstance(first, Regime) else "")]
    lines += [element("small", line) for line in rest]
    return f'<{tag} class="{"text" if column.is_text else "number"}">{"".join(lines)}</{tag}>'
