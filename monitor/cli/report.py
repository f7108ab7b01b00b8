"""`afp-monitor report`."""

from pathlib import Path
from typing import Annotated

import typer

from monitor.cli import options


def report(
    event: Annotated[
        Path, typer.Argument(metavar="EVENT", help="An event that the daemon has recorded.")
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="OUT.html", help="The file to write.")
    ],
    display_unit: Annotated[
        str | None,
        typer.Option(
            metavar="UNIT",
            help="Show amplitudes in this unit, such as 'psi pp'. [default: the event's own]",
        ),
    ] = None,
) -> None:
    """Write the report of an incident, as one self-contained page.

    The report shows what the daemon saw: a time line, the growth rate and the amplitude, the cans,
    the operating point and the settings. To analyse the samples anew, use identify or track.

    \b
    Example:
      afp-monitor report events/event-20260301T101500.250000Z-gt1.npz -o incident.html
    """
    from monitor.reports.incident import incident_report
    from monitor.units import parse_unit

    options.check_output(output, "-o", (".html", ".htm"))
    unit = None if display_unit is None else parse_unit(display_unit)
    output.write_text(incident_report(event, unit), "utf-8")
