"""A simulated engine that streams in the background."""

import threading
from contextlib import contextmanager

from monitor.streams.publisher import Publisher

RATE_HZ = 2000


@contextmanager
def feeding(endpoint, simulator, *, speed):
    """Push to a PULL source that is bound at `endpoint`, until the block ends."""
    stop = threading.Event()

    def feed():
        with Publisher(endpoint, RATE_HZ, push=True, bind=False, speed=speed, stop=stop) as sender:
            while sender.send(simulator.read(RATE_HZ // 4)):
                pass

    thread = threading.Thread(target=feed)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def pull_source(endpoint, channels, name="gt1"):
    """The settings of a source that `feeding` can feed."""
    return {
        "name": name,
        "bind": endpoint,
        "socket": "pull",
        "sample_rate_hz": RATE_HZ,
        "channels": channels,
    }
