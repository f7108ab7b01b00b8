"""A simulated engine, sent over a real socket to the real daemon."""

import math
import threading
import time

from rich.console import Console
from rich.live import Live

from monitor.config import Address
from monitor.config.values import SettingError
from monitor.daemon.control.signals import Signals
from monitor.daemon.control.table import live_table
from monitor.daemon.daemon import Daemon
from monitor.daemon.demo_engine import RATE_HZ, DemoEngine, caption, demo_config
from monitor.daemon.task import CHECK_SECONDS, Task
from monitor.errors import InputError
from monitor.streams.publisher import Publisher

_BLOCK_ROWS = RATE_HZ // 10
_PLAIN_SECONDS = 5.0
"""Between tables, when the output is not a terminal."""


def run_demo(listen: Address, seconds: float | None, signals: Signals) -> bool:
    """Show a live table until the time is up or a signal says to stop. False after a fault."""
    engine = DemoEngine()
    stop = threading.Event()
    with Publisher("tcp://127.0.0.1:*", RATE_HZ, speed=1, stop=stop) as publisher:
        try:
            # On a busy machine the simulation falls behind the clock, but its rate is still right.
            daemon = Daemon(demo_config(publisher.endpoint, listen), timed=False)
        except SettingError as error:
            raise InputError(f"{error} with --listen") from None
        with daemon:
            publisher.wait_for_peer(1.0)
            sender = Task(
                "simulates",
                lambda: publisher.send(engine.read(_BLOCK_ROWS), engine.operating_point),
            )
            try:
                return _show(daemon, sender, math.inf if seconds is None else seconds, signals)
            finally:
                sender.stop()
                stop.set()
                sender.join(1.0)


def _show(daemon: Daemon, sender: Task, seconds: float, signals: Signals) -> bool:
    console = Console(markup=False, highlight=False)
    console.print(f"Live page: {daemon.url}\nMetrics:   {daemon.url}metrics\nCtrl-C ends it.\n")
    end, next_plain = time.monotonic() + seconds, time.monotonic() + _PLAIN_SECONDS
    shown = None
    with Live(console=console, auto_refresh=False) as live:
        while not signals.stop and time.monotonic() < end:
            if daemon.check() or sender.check():
                return False
            (snapshot,) = daemon.snapshots()
            if snapshot.update is not shown:
                shown = snapshot.update
                table = live_table(snapshot, caption(shown.time_s))
                live.update(table, refresh=True)
                if not console.is_interactive and time.monotonic() > next_plain:
                    next_plain += _PLAIN_SECONDS
                    console.print(table)
            time.sleep(CHECK_SECONDS)
    if not console.is_interactive:
        console.line()
    return True
