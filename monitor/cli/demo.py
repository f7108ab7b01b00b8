"""`afp-monitor demo`."""

import logging
from typing import TYPE_CHECKING, Annotated

import typer

from monitor.errors import InputError

if TYPE_CHECKING:
    from monitor.arrays import Floats
    from monitor.pipeline.baseline import Baseline
    from monitor.pipeline.plan import Plan


def demo(
    seconds: Annotated[
        float | None,
        typer.Option(metavar="S", help="Stop after this long. [default: run until Ctrl-C]"),
    ] = None,
    listen: Annotated[
        str, typer.Option(metavar="HOST:PORT", help="Where to serve the page and the metrics.")
    ] = "127.0.0.1:9814",
    port: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, max=65535, help="Serve on this port; 0 for any free one."),
    ] = None,
) -> None:
    """Watch a simulated engine, live.

    Open the printed address. A ring of cans loses its damping, goes unstable and recovers. Then a
    sensor fails, and one can drifts. The story takes three and a half minutes, and repeats.

    \b
    Example:
      afp-monitor demo --port 8080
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

        address = Address.parse(listen)
        if port is not None:
            address = Address(address.host, port)
        if not run_demo(address, seconds, signals, learn_baseline):
            raise typer.Exit(1)


def learn_baseline(pressure: "Floats", plan: "Plan") -> "Baseline":
    from monitor.analysis.health import learn
    from monitor.analysis.inputs import from_samples
    from monitor.analysis.request import Request

    bands = tuple(mode.band for mode in plan.modes)
    request = Request(bands, fundamentals_hz=plan.fundamentals_hz)
    return learn([from_samples(pressure, plan.sample_rate_hz)], request).named(plan.channels)
