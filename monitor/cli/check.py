"""`afp-monitor check`."""

import logging
from typing import Annotated

import typer

from monitor.cli.run import ConfigFile


def check(
    config: ConfigFile,
    ports: Annotated[
        bool,
        typer.Option(help="Whether to try the ports. Use --no-ports beside a running daemon."),
    ] = True,
) -> None:
    """Validate a configuration.

    It also tries the files and the ports that the configuration names.

    \b
    Example:
      afp-monitor check gt1.yaml
    """
    from monitor.config import load_config
    from monitor.config.footprint import check_event_quota
    from monitor.daemon.control.preflight import cautions, check_ports, located_in, read_files

    settings = load_config(config)
    with located_in(config):
        read_files(settings)
        check_event_quota(settings)
        if ports:
            check_ports(settings)
    for warning in cautions(settings):
        logging.getLogger(__name__).warning("%s", warning)
    print(f"{config} is valid")
    for source in settings.sources:
        for mode in settings.plan(source).modes:
            print(f"  {source.name}: {mode.name} ({mode.band} Hz) on {', '.join(mode.channels)}")
