"""Each mode across the files of a campaign."""

from collections.abc import Iterator, Sequence

from monitor.analysis.figures.style import common_unit
from monitor.analysis.figures.sweep import draw_sweep
from monitor.analysis.report import pieces
from monitor.analysis.request import Request
from monitor.analysis.rows import Row
from monitor.analysis.wording import with_own_intervals
from monitor.pipeline.estimate import Status
from monitor.reports import markup

_SAME_MODE = 0.35
"""How far a mode's frequency may move from one file to the next, as a share of it."""


def sweeps(
    files: Sequence[Sequence[Row]], labels: dict[str, str], request: Request
) -> Iterator[str]:
    """A heading and a plot for each mode that has a peak, and that several files have."""
    for rows in _series(files, 0 if request.bands else _SAME_MODE):
        if len(rows) > 1 and any(row.estimate.status is not Status.NO_PEAK for row in rows):
            low_hz = min(row.band.low_hz for row in rows)
            high_hz = max(row.band.high_hz for row in rows)
            heading = f"{rows[0].estimate.channel}, {low_hz:g} to {high_hz:g} Hz, across the files"
            by_file = {row.file: with_own_intervals(row.estimate, request.method) for row in rows}
            unit = common_unit((row.unit for row in rows), request.display_unit)
            margin = request.thresholds_of(rows[0].band).margin_per_second
            estimates = [by_file.get(file) for file in labels]
            figure = draw_sweep(estimates, list(labels.values()), unit, margin)
            yield markup.element("h2", heading)
            yield pieces.image(figure, "Growth rate against the operating point")


def _series(files: Sequence[Sequence[Row]], reach: float) -> list[list[Row]]:
    """The rows of each mode. The loudest of a file has the first choice of what it continues."""
    series: list[list[Row]] = []
    for own in files:
        unclaimed = list(series)
        for row in sorted(own, key=lambda row: -(row.estimate.rms or 0)):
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
