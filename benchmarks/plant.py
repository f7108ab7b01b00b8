"""A plant's worth of samples, and the real daemon being fed with them."""

import json
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
import psutil
import zmq

from monitor import learn_baseline
from monitor.arrays import Floats
from monitor.pipeline.baseline import Baseline
from monitor.simulation.engines import Ring
from monitor.simulation.oscillator import Oscillator, Simulator, Source
from monitor.simulation.tones import Tone
from monitor.storage.baseline import write_baseline
from tests.support.daemon import Daemon, find_metric, free_port, wait_for

RATE_HZ = 25_600
BLOCK_SECONDS = 0.1
WINDOW_SECONDS = 30
MODES = {(120, 180): -10, (370, 470): -20, (740, 860): 4, (1300, 1500): -35}
"""Each band, and the ν of the mode at its centre."""

_TRACKS, _TRACK_SECONDS = 16, 100
_SHAFT_HZ, _ORDERS = 55, (3, 8, 11, 15, 26)


def _simulator(coupled: bool, growth_rates: Iterable[float], seed: int) -> Simulator:
    """Independent channels; or a ring of cans, with a shaft order in each band and one between."""
    places = [(sum(band) / 2, nu) for band, nu in zip(MODES, growth_rates, strict=True)]
    modes: list[Source] = [Oscillator(hz, nu) for hz, nu in places]
    if coupled:
        modes = [Ring(cans=_TRACKS, frequency_hz=hz, nu=nu) for hz, nu in places]
        modes += [Tone(_SHAFT_HZ * order, 1.5, wander_hz=0.02 * order) for order in _ORDERS]
    return Simulator(modes, RATE_HZ, channels=_TRACKS, noise_rms=0.3, seed=seed)


@cache
def _tracks(coupled: bool) -> Floats:
    simulator, rows = _simulator(coupled, MODES.values(), 0), round(BLOCK_SECONDS * RATE_HZ)
    count = round(_TRACK_SECONDS / BLOCK_SECONDS)
    return np.array([simulator.read(rows).astype(np.float32) for _ in range(count)])


def _baseline(names: list[str], coupled: bool) -> Baseline:
    """From a time when every mode was damped. Channels repeat the tracks, as in `block`."""
    healthy = _simulator(coupled, [min(nu, -10) for nu in MODES.values()], 1).read(30 * RATE_HZ)
    learnt = learn_baseline(healthy, RATE_HZ, list(MODES), channels=list(map(str, range(_TRACKS))))

    def repeated(parts):
        pairs = product(enumerate(names), parts)
        return tuple(
            replace(x, channel=name) for (at, name), x in pairs if x.channel == str(at % _TRACKS)
        )

    return replace(learnt, bands=repeated(learnt.bands), sensors=repeated(learnt.sensors))


def block(index: int, channels: int, *, coupled: bool = False) -> Floats:
    """A tenth of a second. Channels beyond the simulated tracks repeat them at other times."""
    tracks = _tracks(coupled)
    copies = [tracks[(index + 13 * copy) % len(tracks)] for copy in range(-(-channels // _TRACKS))]
    return np.ascontiguousarray(np.hstack(copies)[:, :channels])


class Plant:
    """A daemon, and a PUSH socket to each of its sources."""

    def __init__(
        self, daemon: Daemon, sockets: list[zmq.Socket], channels: int, coupled: bool
    ) -> None:
        self.daemon = daemon
        self.process = psutil.Process(daemon.process.pid)
        self.blocks = 0
        self._sockets, self._channels, self._coupled = sockets, channels, coupled

    @property
    def cpu_seconds(self) -> float:
        return sum(self.process.cpu_times()[:2])

    def send(self) -> float:
        """Send the next block to every source. Returns the time when the sending began."""
        samples = block(self.blocks, self._channels, coupled=self._coupled)
        header = json.dumps({"dtype": "float32", "shape": samples.shape}).encode()
        began = time.perf_counter()
        for socket in self._sockets:
            socket.send_multipart([header, samples], copy=False)
        self.blocks += 1
        return began

    def in_real_time(self, seconds: float) -> Iterator[float]:
        """Send at the pace of the clock, and yield the time of each sending."""
        start = time.perf_counter()
        for count in range(round(seconds / BLOCK_SECONDS)):
            time.sleep(max(start + count * BLOCK_SECONDS - time.perf_counter(), 0))
            yield self.send()

    def is_in(self, scrape: str) -> bool:
        """Whether this scrape holds the estimates from all that has been sent."""
        sent = round(self.blocks * BLOCK_SECONDS * RATE_HZ) * len(self._sockets)
        return find_metric(scrape, "afp_monitor_samples_total") == sent

    def catch_up(self) -> None:
        wait_for(lambda: self.is_in(self.daemon.get("/metrics")), 300)


@contextmanager
def plant(
    channels: int, *, sources: int = 1, update_seconds: float = 1, coupled: bool = False
) -> Iterator[Plant]:
    """With full windows, a baseline and a history. Each source has this many channels."""
    _tracks(coupled)
    endpoints = [f"tcp://127.0.0.1:{free_port()}" for _ in range(sources)]
    names = [f"can{number}" for number in range(channels)]
    source = {
        "socket": "pull",
        "sample_rate_hz": RATE_HZ,
        "channels": names,
        "baseline": "baseline.json",
    }
    settings = {
        "sources": [{"name": f"gt{i}", "bind": at} | source for i, at in enumerate(endpoints)],
        "modes": [{"name": f"m{low}", "band_hz": [low, high]} for low, high in MODES],
        "window_seconds": WINDOW_SECONDS,
        "update_seconds": update_seconds,
    }
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        write_baseline(_baseline(names, coupled), folder / "baseline.json")
        daemon = stack.enter_context(
            Daemon(folder, settings | {"state_dir": str(folder / "state")})
        )
        context = stack.enter_context(zmq.Context())
        context.linger, context.sndtimeo = 0, 60_000
        sockets = [context.socket(zmq.PUSH) for _ in endpoints]
        for socket, endpoint in zip(sockets, endpoints, strict=True):
            socket.connect(endpoint)
        running = Plant(daemon, sockets, channels, coupled)
        for _ in range(WINDOW_SECONDS + 5):
            for _ in range(round(1 / BLOCK_SECONDS)):
                running.send()
            running.catch_up()
        yield running
        for socket in sockets:
            socket.close()
