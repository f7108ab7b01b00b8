"""The speed of the streaming path: `python -m benchmarks.speed [PART]...`, on an idle machine.

It prints the rows of the table in docs/performance.md. Each part takes under two minutes.
"""

import argparse
import subprocess
import tempfile
import threading
import time
import tracemalloc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from scipy import fft
from threadpoolctl import threadpool_limits

from benchmarks.baselines import compare_cold_fits, paper_envelope
from benchmarks.engine_rivals import subspace_growth_rate
from benchmarks.plant import BLOCK_SECONDS, MODES, RATE_HZ, Plant, block, plant
from monitor import Ring, identify, simulate
from monitor.dsp.band import Band
from monitor.pipeline.pipeline import Pipeline
from monitor.pipeline.plan import Method, Mode, Plan
from monitor.simulation.oscillator import Oscillator, Simulator
from tests.support.daemon import COMMAND, Daemon, free_port
from tests.support.feeding import pull_source

SECONDS = 40
Rows = Iterator[tuple[str, str]]


def cpu_seconds(work: Callable[[], object]) -> float:
    began = time.thread_time()
    work()
    return time.thread_time() - began


@contextmanager
def scraping(running: Plant) -> Iterator[list[float]]:
    """A scrape every second, as Prometheus would. The list gathers how long each took."""
    durations, stop = [], threading.Event()

    def scrape() -> None:
        while not stop.wait(1 - (durations[-1] if durations else 0)):
            began = time.perf_counter()
            running.daemon.get("/metrics")
            durations.append(time.perf_counter() - began)

    thread = threading.Thread(target=scrape)
    thread.start()
    try:
        yield durations
    finally:
        stop.set()
        thread.join()


def load(
    running: Plant, each_second: Callable[[], None] = lambda: None
) -> tuple[float, list[float], str]:
    """In real time: the cores used, the scrapes' durations, and the account of the fits."""
    names = ("afp_monitor_fits_total", "afp_monitor_fits_skipped_total")
    counts = np.array([running.daemon.metric(name) for name in names])
    before = running.cpu_seconds
    with scraping(running) as durations:
        for count, last in enumerate(running.in_real_time(SECONDS)):  # noqa: B007
            # Midway between two updates, when the daemon leaves the processor alone.
            if count % 10 == 6:
                each_second()
    running.catch_up()
    lag, cores = time.perf_counter() - last, (running.cpu_seconds - before) / SECONDS
    made, skipped = np.array([running.daemon.metric(name) for name in names]) - counts
    with_nu = sum(each["nu"] is not None for each in running.daemon.estimates())
    return (
        cores,
        durations,
        f"{made:,.0f} fits in {SECONDS} s, {skipped:.0f} skipped, {with_nu:,} modes with a ν, "
        f"{lag:.2f} s behind at the end; {running.process.memory_info().rss / 1e6:.0f} MB",
    )


def against_floor(*, coupled: bool) -> Rows:
    """The machine's speed wanders, so the floor is timed in every second of the same run."""
    second = np.vstack([block(index, 64, coupled=coupled) for index in range(10)]).T.copy()
    passes, used = [], []

    def time_the_floor() -> None:
        used.append(running.cpu_seconds)
        # The first pass of each three finds its samples outside the cache.
        passes.append(min(cpu_seconds(lambda: fft.rfft(second)) for _ in range(3)))

    with plant(64, coupled=coupled) as running:
        cores, _, account = load(running, time_the_floor)
    low, one_pass, high = np.percentile(passes, [10, 50, 90])
    nanoseconds = 1e9 / second.size
    yield (
        "The floor",
        f"{nanoseconds * one_pass:.2f} ns a sample; "
        f"{nanoseconds * low:.2f} to {nanoseconds * high:.2f} in four seconds of five",
    )
    yield (
        f"Whole daemon, 64 {'coupled channels with tones' if coupled else 'channels'} × 4 modes",
        f"{cores / one_pass:.0f} × the floor: {cores:.3f} cores, {256 / cores:,.0f} modes a core; "
        + account,
    )
    median, late = 1e3 * np.percentile(np.diff(used), [50, 99])
    yield (
        "The processor's time for one second",
        f"{median:.0f} ms median, {late:.0f} ms at the 99th percentile",
    )


def floor() -> Rows:
    return against_floor(coupled=False)


def coupled() -> Rows:
    return against_floor(coupled=True)


def warm() -> Rows:
    def per_update(channels: int, method: Method) -> float:
        names = tuple(map(str, range(channels)))
        pipeline = Pipeline(Plan(2000, names, (Mode("m", Band(120, 180), names),), method=method))
        simulator = Simulator([Oscillator()], 2000, channels=channels, seed=0)
        pipeline.push(simulator.read(35 * 2000))
        samples = simulator.read(100 * 2000)
        return cpu_seconds(lambda: pipeline.push(samples)) / 100 / channels

    cold = compare_cold_fits(paper_envelope())
    for name, (fit, seconds) in cold.items():
        yield f"Cold fit, {name}", f"{seconds:.3f} s; ν = {fit.nu:.3f}, κ = {fit.kappa:.3f}"
    for channels, method in ((256, Method.AFP), (1, Method.AFP), (1, Method.AFP_MOMENTS)):
        seconds = per_update(channels, method)
        yield (
            f"Warm update, {method}, one mode of {channels}",
            f"{1e3 * seconds:.2f} ms: {cold['dense expm'][1] / seconds:,.0f} × dense expm, "
            f"{cold['Crank-Nicolson'][1] / seconds:,.0f} × Crank-Nicolson",
        )


def engine(*, coupled: bool = False) -> Rows:
    with plant(18, update_seconds=BLOCK_SECONDS, coupled=coupled) as running:
        cores, _, account = load(running)
        latencies = []
        for sent in running.in_real_time(SECONDS):
            # Each scrape takes the interpreter from the fits, so they are not made back to back.
            while not running.is_in(running.daemon.get("/metrics")):
                time.sleep(0.01)
            latencies.append(1e3 * (time.perf_counter() - sent))
    yield "18 cans × 4 modes, 10 updates a second", f"{cores:.2f} cores; {account}"
    median, late = np.percentile(latencies, [50, 99])
    yield "From block to scrape", f"{median:.0f} ms median, {late:.0f} ms at the 99th percentile"


def coupled_engine() -> Rows:
    return engine(coupled=True)


def scaling() -> Rows:
    def cost(channels: int, window_seconds: int) -> np.ndarray:
        names = tuple(map(str, range(channels)))
        modes = tuple(Mode(str(band), Band(*band), names) for band in MODES)
        tracemalloc.start()
        pipeline = Pipeline(Plan(RATE_HZ, names, modes, window_seconds, broadband=True))
        filled = 10 * (window_seconds + 5)
        for index in range(filled):
            pipeline.push(block(index, channels))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        blocks = (block(filled + index, channels) for index in range(20 * window_seconds))
        total = sum(cpu_seconds(lambda each=each: pipeline.push(each)) for each in blocks)
        return np.array([total / (2 * window_seconds), peak])

    block(0, 1)  # Simulates the tracks, whose memory is not the pipeline's.
    base = cost(8, 30)
    time_ratio, memory_ratio = cost(80, 30) / base
    yield "80 channels over 8", f"{time_ratio:.1f} × the time, {memory_ratio:.1f} × the memory"
    yield "A 300 s window over 30 s", f"{(cost(8, 300) / base)[0]:.2f} × the time an update"


def thousand() -> Rows:
    with plant(125, sources=2) as running:
        cores, durations, account = load(running)
    yield "1,000 modes in one daemon", f"{cores:.2f} cores; {account}"
    yield "A scrape under that load", f"{max(durations):.2f} s at worst"


def start() -> Rows:
    def until_help() -> float:
        began = time.perf_counter()
        subprocess.run([*COMMAND, "--help"], check=True, capture_output=True)
        return time.perf_counter() - began

    def until_ready() -> float:
        source = pull_source(f"tcp://127.0.0.1:{free_port()}", [f"can{n}" for n in range(18)])
        settings = {"sources": [source], "modes": [{"name": "m", "band_hz": [120, 180]}]}
        began = time.perf_counter()
        with tempfile.TemporaryDirectory() as folder, Daemon(Path(folder), settings):
            return time.perf_counter() - began

    yield "`afp-monitor --help`", f"{np.median([until_help() for _ in range(9)]):.2f} s"
    yield "The daemon ready", f"{np.median([until_ready() for _ in range(9)]):.2f} s"
    simulator = Simulator([Oscillator()], 2000)
    yield "Simulating 1,000 s at 2 kHz", f"{cpu_seconds(lambda: simulator.read(2_000_000)):.2f} s"


def against_subspace() -> Rows:
    """Each is run once beforehand, and then in turn with the other."""
    band, rate_hz = Band(215, 290), 2000
    pressure = simulate(Ring(cans=12, nu=-3), seconds=30, sample_rate_hz=rate_hz, seed=0)
    rivals = (
        lambda: identify(pressure, rate_hz, [(band.low_hz, band.high_hz)], engine=True),
        lambda: subspace_growth_rate(pressure, rate_hz, band),
    )
    ours, theirs = np.median([list(map(cpu_seconds, rivals)) for _ in range(6)][1:], axis=0)
    yield (
        "`identify --engine` on 12 cans and 30 s",
        f"{ours:.2f} s; pyOMA2 takes {theirs:.2f} s, {theirs / ours:.1f} times as long",
    )


def main() -> None:
    streaming = floor, coupled, warm, engine, coupled_engine, scaling, thousand, start
    parts = {part.__name__: part for part in (*streaming, against_subspace)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of: {', '.join(parts)}")
    with threadpool_limits(1):
        for name in parser.parse_args().parts or parts:
            for work, result in parts[name]():
                print(f"| {work} | {result} |", flush=True)


if __name__ == "__main__":
    main()
