"""`afp-monitor track`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from monitor.cli import options


def track(
    context: typer.Context,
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
    warning: options.WarningLevel = None,
    floor: options.Floor = None,
    shaft: options.Shaft = None,
    mains: options.Mains = None,
    baseline: options.BaselineFile = None,
    config: options.Configuration = None,
    source: options.SourceName = None,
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

    Prints what the daemon would have published, and ends with a summary on standard error.
    It needs --band or --config.

    \b
    Example:
      afp-monitor track run.tdms --config gt1.yaml --plot run.png > run.csv
    """
    from monitor.analysis import progress
    from monitor.analysis.inputs import units_of
    from monitor.analysis.rows import write_csv
    from monitor.analysis.summary import Summary
    from monitor.analysis.tracking import track_recording
    from monitor.cli.flags import is_given, read_flags
    from monitor.extras import require
    from monitor.recordings import blaming
    from monitor.text import printable

    reading, request = read_flags(context)
    if configured := request.configured:
        window = window if is_given(context, "window") else configured.window_seconds
        update = update if is_given(context, "update") else configured.update_seconds
    if plot:
        options.check_output(plot, "--plot", (".png", ".svg", ".pdf"))
        require("matplotlib", "--plot", "matplotlib")
    with progress.opening():
        recording = reading.open(file, against)
    if not sys.stdout.isatty():  # On a terminal, the rows themselves show the progress.
        recording = progress.watched(recording, printable(file.name))
    summary = Summary()
    with blaming(file):
        recording = reading.calibrated(recording)
        moments = track_recording(recording, request, window, update, str(file), summary)
    slow_name = recording.slow.channels[0] if recording.slow else None
    if plot:
        from monitor.analysis.figures.history import History
        from monitor.analysis.figures.style import save

        history = History(request.thresholds_of, recording.slow, request.display_unit)
        write_csv(history.noting(moments), sys.stdout, slow_name)
        save(history.draw(f"{file.name}, {window:g} s window"), plot)
    else:
        write_csv(moments, sys.stdout, slow_name)
    sys.stdout.flush()
    print(*summary.sentences(units_of(recording), request.display_unit), sep="\n", file=sys.stderr)
