"""The whole page: one file's section, or a campaign's summary and then each file's, folded."""

from collections.abc import Iterator, Sequence
from importlib.metadata import version
from pathlib import Path, PurePath

from monitor.analysis.report import pieces
from monitor.analysis.report.sweeps import sweeps
from monitor.analysis.report.verdict import campaign_banner, in_brief, worst_first
from monitor.analysis.request import Request
from monitor.analysis.rows import FileResult, Section
from monitor.analysis.table import Column, columns, legend
from monitor.reports import markup
from monitor.text import natural_order

_FEW_CHANNELS = 3
"""A rig's few sensors are each followed across the files. An engine's are not."""


def write_report(
    path: Path, results: Sequence[FileResult], failures: Sequence[str], request: Request
) -> None:
    """Write the page, with the files in natural order."""
    results = sorted(results, key=lambda result: natural_order(result.file))
    sections = {result.file: result.section for result in results if result.section}
    labels = _labels(list(sections))
    many = len(sections) > 1
    title = "Growth rates: " + (f"{len(sections)} recordings" if many else labels[results[0].file])
    how = (
        f"Made by afp-monitor {version('afp-monitor')}, with the method {request.method} and the "
        f"{request.model} model."
    )
    parts = []
    if failures:
        parts += [markup.element("h2", "Files that gave no result"), markup.bullets(failures)]
    parts += _campaign(sections, labels, request) if many else [sections[results[0].file].html]
    rows = [row for section in sections.values() for row in (*section.engine, *section.channels)]
    if words := legend(rows, request.method):
        parts += [markup.element("h2", "What the words mean"), markup.bullets(words)]
    path.write_text(markup.document(title, how, parts), "utf-8")


def _campaign(
    sections: dict[str, Section], labels: dict[str, str], request: Request
) -> Iterator[str]:
    rows = [row for section in sections.values() for row in section.engine]
    yield campaign_banner({labels[file]: each for file, each in sections.items()}, request)
    yield from sweeps([section.engine for section in sections.values()], labels, request)
    of_rigs = [
        section.channels
        for section in sections.values()
        if section.channels != section.engine
        and len({row.estimate.channel for row in section.channels}) <= _FEW_CHANNELS
    ]
    yield from sweeps(of_rigs, labels, request)
    if rows:
        names = Column(("File",), [(labels[row.file],) for row in rows], is_text=True)
        yield markup.element("h2", "Estimates")
        yield pieces.table([names, *columns(rows, request.method, request.display_unit)])
    yield markup.element("h2", "Recordings")
    for file, section in sections.items():
        summary = markup.element("b", file)
        for row in worst_first(section.engine)[:1]:
            summary += markup.element("span", in_brief(row), pieces.class_of(row.estimate))
        yield markup.folded(summary, [section.html])


def _labels(files: Sequence[str]) -> dict[str, str]:
    """The stems, or the whole paths if only those tell the files apart."""
    stems = {file: PurePath(file).stem for file in files}
    return stems if len(set(stems.values())) == len(stems) else {file: file for file in files}
