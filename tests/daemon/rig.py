"""Settings, signals and senders for tests of the daemon."""

from contextlib import contextmanager
from functools import cache

import numpy as np

from monitor.config import Config
from monitor.daemon.daemon import Daemon
from monitor.simulation.oscillator import Oscillator, Simulator
from monitor.streams.publisher import Publisher
from tests.support.daemon import Client, free_endpoint
from tests.support.feeding import RATE_HZ, pull_source

NU = "thermoacoustic_growth_rate_per_second"
LOW = {"name": "low", "band_hz": [120, 180]}


def source(name="gt1", channels=("a",), **changes):
    return pull_source(free_endpoint(), list(channels), name) | changes


def settings(*sources, **changes):
    return {"sources": list(sources), "modes": [LOW], "window_seconds": 10} | changes


@cache
def quiet(seconds, channels=1, nu=-12.0):
    """A stable mode at 150 Hz, some 0.65 Pa rms."""
    simulator = Simulator([Oscillator(nu=nu)], RATE_HZ, channels=channels, seed=1)
    samples = simulator.read(round(seconds * RATE_HZ))
    samples.flags.writeable = False
    return samples


def burst(rows, at_seconds, rms, seconds=0.5, hz=150):
    """One channel of silence, but for a tone that swells to about `rms` and dies away."""
    times = np.arange(rows)[:, None] / RATE_HZ - at_seconds
    swell = np.sin(np.pi * np.clip(times / seconds, 0, 1)) ** 2
    return np.sqrt(2) * rms * swell * np.sin(2 * np.pi * hz * times)


@contextmanager
def sender(settings_of_source, speed=0, message_rows=None):
    """Gives a function that pushes samples to a `source`, by default 0.1 s in each message."""
    rate_hz = settings_of_source["sample_rate_hz"]
    rows = message_rows or rate_hz // 10
    with Publisher(settings_of_source["bind"], rate_hz, push=True, bind=False, speed=speed) as out:

        def send(samples):
            for first in range(0, len(samples), rows):
                out.send(samples[first : first + rows])

        send.skip = out.skip
        yield send


def push(settings_of_source, samples):
    with sender(settings_of_source) as send:
        send(samples)


def config(values):
    return Config.model_validate({"listen": "127.0.0.1:0"} | values)


@contextmanager
def running(values):
    """The daemon in this process, on real sockets: quick to start, and open to injected faults."""
    with Daemon(config(values)) as daemon:
        client = Client(daemon.url)
        client.daemon = daemon
        yield client
        assert daemon.check() == []
