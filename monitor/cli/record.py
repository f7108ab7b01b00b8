"""`afp-monitor record`."""

import logging
import time
from pathlib import Path
from typing import Annotated

import typer

from monitor.cli import options
from monitor.cli.run import ConfigFile

_log = logging.getLogger(__name__)


def record(
    config: ConfigFile,
    output: Annotated[
        Path,
        typer.Option(
            "-o",
            "--output",
            metavar="FILE",
            help="The file to write. Only .npz keeps everything; .csv and .wav work too.",
        ),
    ],
    seconds: Annotated[
        float | None, typer.Option(metavar="S", help="Stop after this long. [default: at Ctrl-C]")
    ] = None,
    source: options.SourceName = None,
) -> None:
    """Save a live source to a file.

    The file has the channels' names, the samples in Pa and the operating point. It is whole even
    after Ctrl-C, or when the disk is full.

    \b
    Example:
      afp-monitor record gt1.yaml --seconds 600 -o healthy.npz
    """
    from monitor.acquisition.saving import SCALES_KEY, Labels
    from monitor.acquisition.source import PATIENCE_SECONDS, LiveSource
    from monitor.cli import capturing
    from monitor.cli.flags import choose_source
    from monitor.config import SocketType, load_config

    settings = load_config(config)
    chosen = choose_source(settings, source, config)
    rows = capturing.rows_for(seconds, chosen.sample_rate_hz)
    capturing.check_new_recording(output)
    if output.suffix.lower() != ".npz":
        dropped = "names, the unit or the " * (output.suffix.lower() == ".wav")
        _log.warning("%s cannot keep the %soperating point, but .npz can", output, dropped)
    if chosen.socket is SocketType.PULL and chosen.connect:
        _log.warning("two pull sockets share the messages, so stop any daemon on this source")
    live = LiveSource(chosen)
    metadata = {
        "source": chosen.name,
        "time": time.time(),
        SCALES_KEY: {each.name: each.pascals_per_unit for each in chosen.channels},
    }
    unit = "Pa" if settings.is_calibrated(chosen) else ""
    labels = Labels(
        chosen.sample_rate_hz, chosen.channel_names, unit, metadata, live.operating_point
    )
    with capturing.stopped_by_signals() as stop:
        capturing.save_and_tell(output, live.pieces(stop), labels, rows)
    if live.fell_silent:
        _log.error("the recording stopped early: no samples came for %g s", PATIENCE_SECONDS)
        raise typer.Exit(1)
