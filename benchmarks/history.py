"""How large 30 days of history are for 18 cans × 4 modes, and how soon its routes answer.

    python -m benchmarks.history

The file is filled with random numbers. A daemon in a process of its own then serves it, while it
fits a simulated stream of the same engine in real time.
"""

import statistics
import tempfile
import threading
import time
from pathlib import Path

import numpy as np

import monitor
from monitor.pipeline.estimate import Estimate, Status
from monitor.snapshot import Entry
from monitor.storage.history import History
from monitor.storage.history.rows import Rows
from monitor.storage.history.schema import FIELDS, MOST_ENTRIES, tiers_of
from monitor.storage.history.tables import write_rows
from monitor.streams.publisher import Publisher
from tests.support.daemon import Daemon, free_endpoint, wait_for

RATE_HZ = 5000
CANS = [f"can{number:02}" for number in range(1, 19)]
MODES = {f"m{hertz}": hertz for hertz in (150, 400, 700, 1100)}
RANGES = {"10 minutes": 600, "1 hour": 3600, "12 hours": 43_200, "3 days": 259_200}
RANGES |= {"30 days": 2_592_000}
ROUTES = {
    "history": "history?source=gt1&channel=can09&mode=m400",
    "trends": "trends?source=gt1&mode=m400",
    "alarms": "alarms?source=gt1",
    "journal": "journal?source=gt1",
}
REPEATS = 5


def fill(folder):
    """Every tier and the journal, as full as they get."""
    history, now, random = History(folder), time.time(), np.random.default_rng(0)
    for tier in tiers_of(history.database.path):
        for times in np.array_split(
            np.arange(now - tier.kept_seconds, now, tier.step_seconds), 100
        ):
            shape = len(times), len(CANS) + 1, len(FIELDS)
            points = [{"load_mw": 212.5, "inlet_celsius": 14.25}] * len(times)
            with history.database.writing() as connection:
                for mode in MODES:
                    rows = Rows((*CANS, None), times, times, random.random(shape, "f4"), points)
                    write_rows(connection, (tier,), "gt1", mode, rows)
    record = Estimate("can01", "m400", Status.OK).as_record()
    record = {name: random.random() if value is None else value for name, value in record.items()}
    for count, raised in enumerate(np.linspace(now - 2_592_000, now - 60, MOST_ENTRIES).tolist()):
        history.journal.add(Entry("gt1", "can01", "m400", "high", raised, raised + 30, record))
        if count % 1000 == 999:
            history.save()
    history.database.close()


def stream(endpoint, stop):
    modes = [monitor.Oscillator(hertz, nu=-15.0) for hertz in MODES.values()]
    samples = monitor.simulate(*modes, seconds=40, sample_rate_hz=RATE_HZ, channels=len(CANS))
    with Publisher(endpoint, RATE_HZ, speed=1, stop=stop) as publisher:
        while not stop.is_set():
            for block in np.split(samples, 400):
                if not stop.is_set():
                    publisher.send(block)


def milliseconds(daemon, path):
    """The median and the longest."""
    taken = []
    for _ in range(REPEATS):
        began = time.perf_counter()
        daemon.get(path)
        taken.append(1000 * (time.perf_counter() - began))
    return f"{statistics.median(taken):.0f} ({max(taken):.0f})"


def main():
    endpoint, stop = free_endpoint(), threading.Event()
    source = {"name": "gt1", "connect": endpoint, "sample_rate_hz": RATE_HZ, "channels": CANS}
    modes = [{"name": name, "band_hz": [hertz - 50, hertz + 50]} for name, hertz in MODES.items()]
    with tempfile.TemporaryDirectory() as name:
        fill(folder := Path(name))
        print(f"The file takes {(folder / 'history.sqlite').stat().st_size / 1e6:.0f} MB.\n")
        sender = threading.Thread(target=stream, args=[endpoint, stop])
        sender.start()
        try:
            with Daemon(folder, {"sources": [source], "modes": modes, "state_dir": name}) as daemon:
                wait_for(lambda: daemon.estimates()[0]["nu"])
                print(f"| Range | {' | '.join(ROUTES)} |\n|{' --- |' * (len(ROUTES) + 1)}")
                for words, seconds in RANGES.items():
                    paths = (f"/api/v1/{route}&start=-{seconds}" for route in ROUTES.values())
                    print(f"| {words} | {' | '.join(milliseconds(daemon, p) for p in paths)} |")
                print(f"\nThe page's own poll: {milliseconds(daemon, '/api/v1/alarms')} ms.")
                print(f"Fits skipped: {daemon.metric('afp_monitor_fits_skipped_total'):.0f}.")
        finally:
            stop.set()
            sender.join()


if __name__ == "__main__":
    main()
