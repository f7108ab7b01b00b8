"""A day of stream through the real daemon, with faults and kills: `python -m benchmarks.soak`.

It prints a Markdown table, and fails if an account is wrong or the estimates have wandered.
"""

import argparse
import json
import signal
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np
import psutil
import zmq

from monitor.config import load_config
from monitor.pipeline.pipeline import Pipeline
from monitor.simulation.oscillator import Oscillator, Simulator
from tests.support.daemon import Daemon, free_port, wait_for
from tests.support.feeding import RATE_HZ, pull_source

NUS = (-12.0, -3.0, 6.0)
WINDOW_SECONDS, UPDATE_SECONDS = 30, 5
LAP_SECONDS = 300
"""One simulated record of this length is sent again and again."""
RUNS = 4
YEAR_ROWS = 365 * 86_400 * 51_200
GARBAGE = ([b""], [b"{", b"x"], [b'{"dtype": "O", "shape": [1]}', bytes(8)], [b"x"] * 9)


class Producer:
    """A PUSH socket that keeps an account of what the daemon should report."""

    def __init__(self, endpoint, first_sample=0):
        self.socket = zmq.Context.instance().socket(zmq.PUSH)
        self.socket.linger, self.socket.sndtimeo = 0, 120_000
        self.socket.connect(endpoint)
        self.index = first_sample
        self.account = Counter()

    def send(self, samples):
        header = {"dtype": samples.dtype.str, "shape": samples.shape, "first_sample": self.index}
        self.socket.send_multipart([json.dumps(header).encode(), samples.tobytes()])
        self.index += len(samples)
        self.account["samples"] += len(samples)

    def drop(self, rows):
        self.index += rows
        self.account["samples_lost"] += rows

    def restart(self):
        self.index = 0
        self.account["stream_restarts"] += 1

    def garble(self, frames):
        self.socket.send_multipart(frames)
        self.account["messages_rejected"] += 1

    def send_lap(self, lap, random):
        """A second a message, with faults. It ends on samples, which reveal the last drop."""
        first, *middle, last = np.split(lap, LAP_SECONDS)
        self.send(first)
        for second, luck in zip(middle, random.random(len(middle)), strict=True):
            if luck < 0.01:
                self.drop(rows := int(random.integers(1, len(second))))
                second = second[rows:]
            elif luck < 0.02:
                self.garble(GARBAGE[random.integers(len(GARBAGE))])
            elif luck < 0.022 and self.index > 2 * RATE_HZ:
                self.restart()
            self.send(second)
        self.send(last)

    def is_matched_by(self, daemon, source="gt1"):
        daemon.once_processed(self.account["samples"], source)
        return all(
            daemon.metric(f"afp_monitor_{name}_total", source=source) == count
            for name, count in self.account.items()
        )


def new_source(name, **changes):
    channels = [f"can{number}" for number in range(len(NUS))]
    return pull_source(f"tcp://127.0.0.1:{free_port()}", channels, name) | changes


def new_daemon(folder, *sources, **changes):
    modes = [{"name": "low", "band_hz": [120, 180]}]
    timing = {"window_seconds": WINDOW_SECONDS, "update_seconds": UPDATE_SECONDS}
    return Daemon(folder, {"sources": list(sources), "modes": modes} | timing | changes)


def simulate(seconds, rate_hz):
    mode = Oscillator(nu=lambda times: np.array(NUS) + 0 * times)
    simulator = Simulator([mode], rate_hz, channels=len(NUS), noise_rms=0.1, seed=0)
    return simulator.read(seconds * rate_hz).astype(np.float32)


def distance(estimates, references):
    """The largest difference of ν, in standard deviations of the estimate."""
    return max(
        abs(one["nu"] - other["nu"]) / ((other["nu_high"] - other["nu_low"]) / 3.92)
        for one, other in zip(estimates, references, strict=True)
    )


def soak(folder, hours):
    lap, random, source = (
        simulate(LAP_SECONDS, RATE_HZ),
        np.random.default_rng(0),
        new_source("gt1"),
    )
    daemon = new_daemon(folder, source, state_dir="state")
    laps = max(round(hours * 3600 / LAP_SECONDS / RUNS), 2)
    total, exact, megabytes, began = Counter(), True, [], time.monotonic()
    for run in range(RUNS):
        with daemon:
            producer, process = Producer(source["bind"]), psutil.Process(daemon.process.pid)
            megabytes.append([])
            for _ in range(laps):
                producer.send_lap(lap, random)
                exact &= producer.is_matched_by(daemon)
                megabytes[-1].append(process.memory_info().rss / 1e6)
            total += producer.account
            # A clean lap, to be killed in the middle of; or in the last run, to be judged by.
            producer.send(lap)
            if run < RUNS - 1:
                wait_for((folder / "state" / "gt1.npz").exists)
                daemon.stop(signal.SIGKILL)
            else:
                last = daemon.once_processed(producer.account["samples"]).values()
            producer.socket.close()
    config = load_config(daemon.config)
    tail = lap[-(WINDOW_SECONDS + UPDATE_SECONDS) * RATE_HZ :]
    fresh = Pipeline(config.plan(config.sources[0])).push(tail)[-1].estimates
    apart = distance(last, [estimate.as_record() for estimate in fresh])
    sent, memory = total["samples"] + total["samples_lost"], np.array(megabytes)
    first, second = np.array_split(memory, 2, axis=1)
    restored = daemon.log.count("restored")
    return exact and apart < 0.5 and restored == RUNS - 1, {
        "Stream": f"{sent / RATE_HZ / 3600:.1f} h in {time.monotonic() - began:.0f} s",
        "Faults": (
            f"{total['samples_lost']:,} samples dropped, {total['stream_restarts']} restarts, "
            f"{total['messages_rejected']} bad messages, {RUNS - 1} kills"
        ),
        "Sent = processed + lost, and every other count, after each lap": _word(exact),
        "Kills after which the state was restored": f"{restored} of {RUNS - 1}",
        "Resident memory after the first lap, and at its highest": (
            f"{memory[:, 0].mean():.1f} MB, {memory.max():.1f} MB"
        ),
        "Its largest growth from the first half of a run to the second": (
            f"{(second.mean(axis=1) - first.mean(axis=1)).max():+.1f} MB"
        ),
        "Last ν against a fresh start on the same samples": f"{apart:.2g} standard deviations",
    }


def year(folder):
    """The same samples at 51.2 kHz: after a short gap, and with every count a year on."""
    samples = simulate(WINDOW_SECONDS, 51_200)
    cases = {"new": (0, 2 * WINDOW_SECONDS * 51_200), "old": (YEAR_ROWS, YEAR_ROWS)}
    sources = {name: new_source(name, sample_rate_hz=51_200) for name in cases}
    estimates, joint_counts, exact = [], [], True
    with new_daemon(folder, *sources.values(), update_seconds=WINDOW_SECONDS) as daemon:
        for name, (first_sample, gap_rows) in cases.items():
            producer = Producer(sources[name]["bind"], first_sample)
            producer.send(samples)
            producer.drop(gap_rows)
            producer.send(samples)
            estimates.append(daemon.once_processed(producer.account["samples"], name).values())
            detail = daemon.json(f"/api/v1/detail?source={name}&channel=can2&mode=low")
            joint_counts.append(detail["joint_counts"])
            exact &= producer.is_matched_by(daemon, name)
            producer.socket.close()
    apart, same = distance(*estimates), joint_counts[0] == joint_counts[1]
    return exact and same and apart < 1e-6, {
        "With the counters a year on at 51.2 kHz: change of ν": f"{apart:.2g} standard deviations",
        "The same: counters and joint histogram": _word(exact and same),
    }


def _word(exact):
    return "exact" if exact else "WRONG"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=24, help="of stream (default: 24)")
    hours = parser.parse_args().hours
    with tempfile.TemporaryDirectory() as folder:
        results = [soak(Path(folder), hours), year(Path(folder))]
    print("| Measure | Result |\n| --- | --- |")
    for _, rows in results:
        for measure, result in rows.items():
            print(f"| {measure} | {result} |")
    sys.exit(not all(passed for passed, _ in results))


if __name__ == "__main__":
    main()
