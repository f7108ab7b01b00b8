"""A simulated engine, sent over a real socket to the real daemon."""

import math
import threading
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from rich.console import Console
from rich.live import Live

from monitor.arrays import Floats
from monitor.config import Address, Config
from monitor.config.values import SettingError
from monitor.daemon.control.signals import Signals
from monitor.daemon.control.table import live_table
from monitor.daemon.daemon import Daemon
from monitor.daemon.demo_engine import RATE_HZ, DemoEngine, caption, demo_config, healthy_pressure
from monitor.daemon.task import CHECK_SECONDS, Task
from monitor.errors import InputError
from monitor.pipeline.baseline import Baseline
from monitor.pipeline.plan import Plan
from monitor.storage.baseline import write_baseline
from monitor.streams.publisher import Publisher

_BLOCK_ROWS = RATE_HZ // 10
_PLAIN_SECONDS = 5.0
"""Between tables, when the output is not a terminal."""


Learner = Callable[[Floats, Plan], Baseline]
"""Learns a baseline from healthy pressures. The analysis of recordings is not the daemon's."""


def run_demo(listen: Address, seconds: float | None, signals: Signals, learn: Learner) -> bool:
    """Show a live table until the time is up or a signal says to stop. False after a fault."""
    engine = DemoEngine()
    stop = threading.Event()
    with (
        TemporaryDirectory(prefix="afp-monitor-demo-") as folder,
        Publisher("tcp://127.0.0.1:*", RATE_HZ, speed=1, stop=stop) as publisher,
    ):
        config = _with_baseline(publisher.endpoint, listen, Path(folder), learn)
        try:
            # On a busy machine the simulation falls behind the clock, but its rate is still right.
            daemon = Daemon(config, timed=False)
        except SettingError as error:
            raise InputError(f"{error} with --port") from None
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


def _with_baseline(endpoint: str, listen: Address, folder: Path, learn: Learner) -> Config:
    plain, path = demo_config(endpoint, listen, folder, None), folder / "demo.baseline.json"
    write_baseline(learn(healthy_pressure(), plain.plan(plain.sources[0])), path)
    return demo_config(endpoint, listen, folder, path)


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
