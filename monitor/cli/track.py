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
    engine: options.Engine = False,
    angles: options.Angles = None,
    margin: options.Margin = 5,
    limit: options.Limit = None,
    floor: options.Floor = None,
    shaft: options.Shaft = None,
    mains: options.Mains = None,
    ranges: Annotated[
        list[str] | None,
        typer.Option(
            "--range", metavar="LO:HI", help="A band in here follows its mode. Repeatable."
        ),
    ] = None,
    against: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="A slow channel, such as the load, to set ν against."),
    ] = None,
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
    from monitor.analysis.request import Request
    from monitor.analysis.rows import write_csv
    from monitor.analysis.tracking import track_recording
    from monitor.extras import require
    from monitor.pipeline.plan import Thresholds
    from monitor.recordings import blaming
    from monitor.text import printable

    reading = Reading(rate, tuple(channel or ()), pascals_per_unit)
    bands, thresholds = options.parse_bands(band), Thresholds(margin, limit, floor)
    ranges_hz = [options.parse_edges(text, "--range") for text in ranges or ()]
    request = Request.named(
        bands, method, model, thresholds, engine, angles, shaft, mains, ranges_hz=ranges_hz
    )
    if plot:
        options.check_output(plot, "--plot", (".png", ".svg", ".pdf"))
        require("matplotlib", "--plot", "matplotlib")
    with progress.opening():
        recording = reading.calibrated(reading.open(file, against))
    if not sys.stdout.isatty():  # On a terminal, the rows themselves show the progress.
        recording = progress.watched(recording, printable(file.name))
    with blaming(file):
        moments = track_recording(recording, request, window, update, str(file))
    slow_name = recording.slow.channels[0] if recording.slow else None
    if not plot:
        write_csv(moments, sys.stdout, slow_name)
        return
    from monitor.analysis.figures.history import History
    from monitor.analysis.figures.style import save

    history = History(request.thresholds, recording.slow)
    write_csv(history.noting(moments), sys.stdout, slow_name)
    save(history.draw(f"{file.name}, {window:g} s window"), plot)
