"""`afp-monitor identify`."""

import logging
import sys
from pathlib import Path
from typing import Annotated

import typer

from monitor.cli import options
from monitor.errors import InputError

_log = logging.getLogger(__name__)


def identify(
    context: typer.Context,
    files: Annotated[list[Path], options.RECORDING],
    band: options.Bands = None,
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
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, not a table.")] = False,
    report: Annotated[
        Path | None, typer.Option(metavar="OUT.html", help="Also write a page of plots.")
    ] = None,
    jobs: Annotated[
        int, typer.Option(metavar="N", min=0, help="Files at a time; 0 for one on each core.")
    ] = 1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")
    ] = None,
) -> None:
    """Estimate the growth rate of each mode in recordings.

    Gives one estimate per file, channel and band. Without --band, it finds the modes.
    For coupled cans or an annulus, give --engine.

    \b
    Example:
      afp-monitor identify run.tdms --engine --report run.html
    """
    from monitor.analysis.campaign import Campaign
    from monitor.analysis.rows import write_json
    from monitor.analysis.table import print_tables
    from monitor.cli.flags import read_flags
    from monitor.extras import require

    reading, request = read_flags(context)
    if scheduler and jobs != 1:
        raise InputError("give --jobs or --scheduler, not both: a cluster has its own workers")
    if report:
        options.check_output(report, "--report", (".html", ".htm"))
        require("matplotlib", "--report", "matplotlib")
    results, failures = Campaign(reading, request, bool(report)).run(files, jobs, scheduler)
    if results and report:
        from monitor.analysis.report.page import write_report

        write_report(report, results, [failure.message for failure in failures], request)
    if results and as_json:
        for result in results:
            for note in result.notes:
                _log.info("%s: %s", result.file, note)
        write_json((row for result in results for row in result.rows), sys.stdout)
    elif results:
        print_tables(results, request, sys.stdout)
    if failures:
        raise typer.Exit(2 if all(failure.is_bad_input for failure in failures) else 1)
