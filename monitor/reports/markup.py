"""Pieces of HTML. Every text that goes into one is escaped here."""

from collections.abc import Iterable, Sequence
from html import escape
from importlib import resources

from monitor.text import printable

_HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">"""


def document(title: str, remark: str, parts: Iterable[str]) -> str:
    """A whole page, which runs no script and fetches nothing."""
    style = resources.files(__package__).joinpath("report.css").read_text("utf-8")
    top = [
        _HEAD,
        element("title", title),
        f"<style>\n{style}</style>",
        element("h1", title),
        element("p", f"{remark} This report is advisory, and no basis for a trip system.", "quiet"),
    ]
    return "\n".join([*top, *parts, "</html>\n"])


def text(words: str) -> str:
    return escape(printable(words))


def element(tag: str, words: str, css_class: str = "") -> str:
    attribute = f' class="{text(css_class)}"' if css_class else ""
    return f"<{tag}{attribute}>{text(words)}</{tag}>"


def bullets(lines: Iterable[str]) -> str:
    items = "".join(element("li", line) for line in lines)
    return f"<ul>{items}</ul>" if items else ""


def notice(kind: str, words: str, *remarks: str) -> str:
    """A verdict in a box, whose colour goes by its kind: alarm, doubt or clear."""
    small = "".join(element("small", remark) for remark in remarks)
    return f'<div class="notice {kind}">{element("strong", words)}{small}</div>'


def folded(summary: str, parts: Iterable[str]) -> str:
    """Pieces of HTML that show once the reader opens their summary, which is HTML too."""
    return "\n".join([f"<details><summary>{summary}</summary>", *parts, "</details>"])


def table(rows: Iterable[Sequence[str]], css_class: str = "text") -> str:
    """A table of cells that are whole `th` or `td` elements."""
    body = "".join(f"<tr>{''.join(cells)}</tr>" for cells in rows)
    return f'<div class="wide"><table class="{css_class}">{body}</table></div>'


def cells(tag: str, *texts: str) -> list[str]:
    return [element(tag, each) for each in texts]
