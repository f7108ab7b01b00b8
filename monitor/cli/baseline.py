"""`afp-monitor baseline`."""

import logging
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from monitor.cli import options
from monitor.errors import InputError

if TYPE_CHECKING:
    from monitor.analysis.inputs import Reading
    from monitor.recordings import Recording

_log = logging.getLogger(__name__)


def baseline(
    context: typer.Context,
    files: Annotated[list[Path], options.RECORDING],
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="OUT", help="The baseline's file, to write.")
    ],
    band: options.Bands = None,
    rate: options.Rate = None,
    channel: options.Channels = None,
    pascals_per_unit: options.PascalsPerUnit = None,
    model: options.Model = "cubic",
    engine: options.Engine = False,
    angles: options.Angles = None,
    margin: options.Margin = 5,
    shaft: options.Shaft = None,
    mains: options.Mains = None,
    config: options.Configuration = None,
    source: options.SourceName = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="OUT.png", help="Also draw what was learnt.")
    ] = None,
) -> None:
    """Learn what the sensors carry while the engine is healthy.

    Give recordings of healthy running, some minutes in all, that cover the usual loads. It needs
    --band or --config. Read what it prints before you name the file in the configuration.

    \b
    Example:
      afp-monitor baseline part-load.tdms full-load.tdms --band 220:290 -o gt1.baseline.json
    """
    from monitor.analysis.health import cautions, findings, learn
    from monitor.cli.flags import read_flags
    from monitor.extras import require
    from monitor.storage.baseline import check_replaceable, write_baseline

    reading, request = read_flags(context, with_baseline=False)
    options.check_writable(output, "-o")
    check_replaceable(output)
    if plot:
        options.check_output(plot, "--plot", (".png", ".svg", ".pdf"))
        require("matplotlib", "--plot", "matplotlib")
    recordings = _open_alike(files, reading)
    learnt = learn(recordings, request)
    doubts = list(cautions(learnt, recordings, request))
    write_baseline(learnt, output)
    print(*findings(learnt, recordings[0].units[0], request.display_unit), sep="\n")
    print(
        f"Wrote {output}. To use it, name it in the configuration or with --baseline.", flush=True
    )
    for caution in doubts:
        _log.warning("%s", caution)
    if plot:
        from monitor.analysis.figures.baseline import draw_baseline
        from monitor.analysis.figures.style import save
        from monitor.analysis.wording import shown_in

        save(draw_baseline(learnt, shown_in(recordings[0].units[0], request.display_unit)), plot)


def _open_alike(files: list[Path], reading: "Reading") -> list["Recording"]:
    """The calibrated recordings, if they are all of the same sensors."""
    from monitor.analysis import progress
    from monitor.analysis.wording import listed
    from monitor.text import printable

    with progress.opening():
        recordings = [reading.calibrated(reading.open(file)) for file in files]
    first = recordings[0]
    for file, each in zip(files, recordings, strict=True):
        if each.channels != first.channels:
            own, wanted = (f"the channels {listed(one.channels)}" for one in (each, first))
        elif each.units != first.units:
            own, wanted = (
                f"samples in {listed(dict.fromkeys(u or 'no unit' for u in one.units))}"
                for one in (each, first)
            )
        elif not math.isclose(each.sample_rate_hz, first.sample_rate_hz, rel_tol=1e-3):
            own, wanted = (f"a sample rate of {one.sample_rate_hz:g} Hz" for one in (each, first))
        else:
            continue
        raise InputError(
            f"{file} has {own}, but {files[0]} has {wanted}: "
            "one baseline needs recordings that were made alike"
        )
    return [
        progress.watched(each, printable(file.name))
        for file, each in zip(files, recordings, strict=True)
    ]
