"""A recording beside the baseline that it was judged with."""

from collections.abc import Iterator, Sequence

from monitor.analysis.report import pieces
from monitor.analysis.request import Request
from monitor.analysis.rows import Row
from monitor.analysis.table import Cell, Column
from monitor.analysis.wording import number, shown_in
from monitor.pipeline.baseline import BandBaseline
from monitor.reports import markup

_HEADINGS = (
    ("Channel",),
    ("Band", "Hz"),
    ("Amplitude", "over its baseline"),
    ("Healthy amplitude",),
    ("ν", "1/s"),
    ("Healthy ν", "1/s"),
    ("Standing lines", "Hz"),
)
_MOST_OPEN_ROWS = 8


def against_baseline(rows: Sequence[Row], request: Request) -> Iterator[str]:
    """A table of each channel's bands. The one whose amplitude has risen most comes first."""
    if not (baseline := request.baseline):
        return
    named = baseline.named(tuple(dict.fromkeys(row.estimate.channel for row in rows)))
    learnt = {(each.channel, each.band): each for each in named.bands}
    cells = [
        _cells(row, healthy, request)
        for row in sorted(rows, key=lambda row: -(row.estimate.amplitude_over_baseline or 0))
        if (healthy := learnt.get((row.estimate.channel, row.band)))
    ]
    if not cells:
        return

    def table(some: Sequence[Sequence[Cell]]) -> str:
        by_heading = zip(_HEADINGS, zip(*some, strict=True), strict=True)
        return pieces.table([Column(h, list(own), h is _HEADINGS[0]) for h, own in by_heading])

    yield markup.element("h2", "Against the baseline")
    words = f"The baseline was learnt from {baseline.seconds:.0f} s of healthy running."
    yield markup.element("p", words, "quiet")
    yield table(cells[:_MOST_OPEN_ROWS])
    if others := cells[_MOST_OPEN_ROWS:]:
        yield markup.folded(f"{len(others)} more rows, with lower ratios", [table(others)])


def _cells(row: Row, healthy: BandBaseline, request: Request) -> list[Cell]:
    def known(value: float | None) -> Cell:
        return () if value is None else (number(value),)

    lines = ", ".join(f"{line.frequency_hz:.1f}" for line in healthy.lines)
    return [
        (row.estimate.channel,),
        (str(row.band),),
        known(row.estimate.amplitude_over_baseline),
        (shown_in(row.unit, request.display_unit).show(healthy.rms),),
        known(row.estimate.nu),
        known(healthy.mode.nu if healthy.mode else None),
        (lines or "none",),
    ]
