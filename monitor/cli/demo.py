"""`afp-monitor demo`."""

import logging
from typing import Annotated

import typer

from monitor.errors import InputError


def demo(
    seconds: Annotated[
        float | None,
        typer.Option(metavar="S", help="Stop after this long. [default: run until Ctrl-C]"),
    ] = None,
    listen: Annotated[
        str, typer.Option(metavar="HOST:PORT", help="Where to serve the page and the metrics.")
    ] = "127.0.0.1:9814",
) -> None:
    """Watch a simulated engine, live.

    A ring of cans erodes, is warned of, goes unstable and recovers. Open the printed address.
    """
    from monitor.daemon.control.signals import Signals

    if seconds is not None and not seconds > 0:
        raise InputError(f"--seconds must be more than 0, not {seconds:g}")
    logging.getLogger("monitor").setLevel(logging.WARNING)
    # The table shows each onset, and a line in the log would tear it.
    logging.getLogger("monitor.daemon.log").setLevel(logging.ERROR)
    with Signals(hangup="stop") as signals:
        from monitor.config import Address
        from monitor.daemon.demo import run_demo

        if not run_demo(Address.parse(listen), seconds, signals):
            raise typer.Exit(1)
