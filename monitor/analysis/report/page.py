"""The whole page: the summary, the modes across the files, and each file's section."""

from collections.abc import Iterator, Sequence
from importlib import resources
from importlib.metadata import version
from pathlib import Path, PurePath

from monitor.analysis.figures.sweep import draw_sweep
from monitor.analysis.report import markup
from monitor.analysis.request import Request
from monitor.analysis.rows import FileResult, Row
from monitor.analysis.table import Column, columns, legend
from monitor.text import natural_order

_HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">"""
_SAME_MODE = 0.35
"""How far a mode's frequency may move from one file to the next, as a share of it."""


def write_report(
    path: Path, results: Sequence[FileResult], failures: Sequence[str], request: Request
) -> None:
    """Write the page, with the files in natural order."""
    results = sorted(results, key=lambda result: natural_order(result.file))
    rows = [row for result in results for row in result.rows]
    labels = _labels([result.file for result in results])
    many = len(results) > 1
    title = "Growth rates: " + (f"{len(results)} recordings" if many else labels[results[0].file])
    how = f"Method {request.method}, {request.model} model, afp-monitor {version('afp-monitor')}."
    parts = [
        _HEAD,
        markup.element("title", title),
        f"<style>\n{resources.files(__package__).joinpath('page.css').read_text('utf-8')}</style>",
        markup.element("h1", title),
        markup.element("p", f"{how} Advisory: not a basis for a trip system.", "quiet"),
    ]
    if failures:
        parts += [markup.element("h2", "Files that gave no result"), markup.bullets(failures)]
    if many:
        parts += _sweeps(results, labels, request)
    if rows:
        names = Column(("File",), [(labels[row.file],) for row in rows], is_text=True)
        parts += [markup.element("h2", "Estimates"), markup.table([names] * many + columns(rows))]
    parts.append(markup.bullets(legend(rows)))
    for result in results:
        parts += [
            "<details>" if many else "<details open>",
            markup.element("summary", result.file),
            markup.bullets(result.notes),
            result.illustrations,
            "</details>",
        ]
    path.write_text("\n".join([*parts, "</html>\n"]), "utf-8")


def _sweeps(
    results: Sequence[FileResult], labels: dict[str, str], request: Request
) -> Iterator[str]:
    for rows in _series(results, 0 if request.bands else _SAME_MODE):
        # A mode that only one file has is left to the table.
        if len(rows) > 1:
            low_hz = min(row.band.low_hz for row in rows)
            high_hz = max(row.band.high_hz for row in rows)
            heading = f"{rows[0].estimate.channel}, {low_hz:g} to {high_hz:g} Hz, across the files"
            by_file = {row.file: row.estimate for row in rows}
            unit = " or ".join(sorted({row.unit or "u" for row in rows}))
            figure = draw_sweep(
                [by_file.get(file) for file in labels],
                list(labels.values()),
                unit,
                request.thresholds.margin_per_second,
            )
            yield markup.element("h2", heading)
            yield markup.image(figure, "Growth rate against the operating point")


def _series(results: Sequence[FileResult], reach: float) -> list[list[Row]]:
    """The rows of each mode. The loudest of a file has the first choice of what it continues."""
    series: list[list[Row]] = []
    for result in results:
        unclaimed = list(series)
        for row in sorted(result.rows, key=lambda row: -(row.estimate.rms or 0)):
            centre_hz = row.band.centre_hz
            near = (
                rows
                for rows in unclaimed
                if rows[-1].estimate.channel == row.estimate.channel
                and (rows[-1].band == row.band or _apart(rows[-1], centre_hz) < reach)
            )
            if (rows := next(near, None)) is None:
                series.append([row])
            else:
                unclaimed.remove(rows)
                rows.append(row)
    return series


def _apart(row: Row, centre_hz: float) -> float:
    return abs(centre_hz / row.band.centre_hz - 1)


def _labels(files: Sequence[str]) -> dict[str, str]:
    """The stems, or the whole paths if only those tell the files apart."""
    stems = {file: PurePath(file).stem for file in files}
    return stems if len(set(stems.values())) == len(stems) else {file: file for file in files}
