"""`afp-monitor track`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from monitor.cli import options


def track(
    file: Annotated[Path, options.RECORDING],
    band: options.Bands = None,
    window: Annotated[float, typer.Option(metavar="S", help="Seconds behind each estimate.")] = 30,
    update: Annotated[float, typer.Option(metavar="S", help="Seconds between estimates.")] = 1,
    rate: options.Rate = None,
    channel: options.Channels = None,
    pascals_per_unit: options.PascalsPerUnit = None,
    method: options.Method = "afp",
    model: options.Model = "cubic",
    plot: Annotated[
        Path | None,
        typer.Option(metavar="OUT.png", help="Also draw the growth rate and the amplitude."),
    ] = None,
) -> None:
    """Follow the growth rate through a recording, as CSV.

    Prints what the daemon would have published. It needs at least one --band.
    """
    from monitor.analysis import progress
    from monitor.analysis.inputs import Reading
    from monitor.analysis.planning import Request
    from monitor.analysis.rows import Row, write_csv
    from monitor.analysis.tracking import track_recording
    from monitor.extras import require
    from monitor.recordings import blaming
    from monitor.text import printable

    reading = Reading(rate, tuple(channel or ()), pascals_per_unit)
    request = Request.named(options.parse_bands(band), method, model)
    if plot:
        options.check_output(plot, "--plot", (".png", ".svg", ".pdf"))
        require("matplotlib", "--plot", "matplotlib")
    with progress.opening():
        recording = reading.calibrated(reading.open(file))
    if not sys.stdout.isatty():  # On a terminal, the rows themselves show the progress.
        recording = progress.watched(recording, printable(file.name))
    with blaming(file):
        estimates = track_recording(recording, request, window, update)
    rows = ((time, Row.of(each, str(file), recording, request.bands)) for time, each in estimates)
    if not plot:
        write_csv(rows, sys.stdout)
        return
    from monitor.analysis.figures.history import History
    from monitor.analysis.figures.style import save

    history = History()
    write_csv(history.noting(rows), sys.stdout)
    save(history.draw(f"{file.name}, {window:g} s window"), plot)
