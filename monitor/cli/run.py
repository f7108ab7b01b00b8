"""`afp-monitor run`."""

import logging
from pathlib import Path
from typing import Annotated

import typer

ConfigFile = Annotated[Path, typer.Argument(metavar="CONFIG", help="The YAML configuration.")]


def run(config: ConfigFile) -> None:
    """Monitor live streams, and serve the metrics and the page.

    SIGHUP reloads the configuration. To write a first one, use init.

    \b
    Example:
      afp-monitor run gt1.yaml
    """
    from monitor.daemon.control.signals import Signals

    logging.basicConfig(format="%(asctime)s %(levelname)s: %(message)s", force=True)
    # Entered before the slow imports, so that an early signal is not fatal.
    with Signals(hangup="reload") as signals:
        from monitor.daemon.control.service import serve

        if not serve(config, signals):
            raise typer.Exit(1)
