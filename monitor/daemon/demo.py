"""A simulated engine, sent over a real socket to the real daemon."""

import math
import threading
import time

import numpy as np
from rich.console import Console
from rich.live import Live

from monitor.arrays import Floats
from monitor.config import Address, Config
from monitor.config.values import SettingError
from monitor.daemon.control.signals import Signals
from monitor.daemon.control.table import live_table
from monitor.daemon.daemon import Daemon
from monitor.daemon.task import CHECK_SECONDS, Task
from monitor.errors import InputError
from monitor.simulation.oscillator import Oscillator, Simulator
from monitor.streams.publisher import Publisher

RATE_HZ = 4000
CANS = ("can1", "can2", "can3", "can4", "can5", "can6")
DRIFTING_CAN = "can3"

STORY = (
    (0, -16.0, "is quiet, like the others"),
    (12, -16.0, "is losing its damping"),
    (36, 0.0, "has passed onset"),
    (45, 6.0, "rings in a limit cycle"),
    (58, 6.0, "is being brought back"),
    (72, -16.0, "is quiet again"),
)
"""From each second on: the true ν of the drifting can's low mode then, and what the can does."""
STORY_SECONDS = 100

_BLOCK_ROWS = RATE_HZ // 10
_PLAIN_SECONDS = 5.0
"""Between tables, when the output is not a terminal."""


def low_mode_nu(times: Floats) -> Floats:
    """The true ν of each can's low mode, at times shaped (n, 1)."""
    nu = np.tile([-18.0, -22.0, 0.0, -20.0, -16.0, -24.0], (len(times), 1))
    seconds, values, _ = zip(*STORY, strict=True)
    nu[:, CANS.index(DRIFTING_CAN)] = np.interp(times[:, 0], seconds, values, period=STORY_SECONDS)
    return nu


LOW_MODE = Oscillator(150.0, low_mode_nu, kappa=1e-4, diffusion=1e5)
HIGH_MODE = Oscillator(390.0, -30.0, kappa=1e-4, diffusion=1e5)
NOISE_PASCALS = 20.0


def demo_config(endpoint: str, listen: Address) -> Config:
    source = {"name": "demo", "connect": endpoint, "sample_rate_hz": RATE_HZ, "channels": CANS}
    modes = [
        {"name": "low", "band_hz": (120, 180), "amplitude_limit_pascals": 400},
        {"name": "high", "band_hz": (340, 440), "amplitude_limit_pascals": 400},
    ]
    return Config.model_validate(
        {"sources": [source], "modes": modes, "window_seconds": 10, "update_seconds": 0.5}
        | {"listen": listen}
    )


def run_demo(listen: Address, seconds: float | None, signals: Signals) -> bool:
    """Show a live table until the time is up or a signal says to stop. False after a fault."""
    engine = Simulator(
        [LOW_MODE, HIGH_MODE],
        RATE_HZ,
        channels=len(CANS),
        noise_rms=NOISE_PASCALS,
        settle_seconds=0.5,
    )
    stop = threading.Event()
    with Publisher("tcp://127.0.0.1:*", RATE_HZ, stop=stop) as publisher:
        try:
            # On a busy machine the simulation falls behind the clock, but its rate is still right.
            daemon = Daemon(demo_config(publisher.endpoint, listen), timed=False)
        except SettingError as error:
            raise InputError(f"{error} with --listen") from None
        with daemon:
            publisher.wait_for_peer(1.0)
            sender = Task("simulates", lambda: publisher.send(engine.read(_BLOCK_ROWS)))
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
                table = live_table(snapshot, _caption(shown.time_s))
                live.update(table, refresh=True)
                if not console.is_interactive and time.monotonic() > next_plain:
                    next_plain += _PLAIN_SECONDS
                    console.print(table)
            time.sleep(CHECK_SECONDS)
    if not console.is_interactive:
        console.line()
    return True


def _caption(time_s: float) -> str:
    doing = [words for start, _, words in STORY if start <= time_s % STORY_SECONDS][-1]
    nu = low_mode_nu(np.array([[time_s]]))[0, CANS.index(DRIFTING_CAN)]
    return f"{time_s:.0f} s: {DRIFTING_CAN} {doing}. The true ν of its low mode is {nu:+.1f} 1/s."
