"""Time and peak memory of `track` and `identify` on a long recording and on a tenth of it.

`python -m benchmarks.long_files` prints the table of docs/recordings.md.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Annotated

import typer

RATE_HZ = 25_600
COMMAND = (sys.executable, "-m", "monitor")
RUNS = ("track --band 120:180", "identify --band 120:180", "identify")

# Written by a process of its own, since a child's peak memory starts from its parent's.
WRITER = """
import sys
import monitor
from monitor.recordings import write_recording

path, minutes, rate_hz = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
minute = monitor.simulate(monitor.Oscillator(nu=-10), seconds=60, sample_rate_hz=rate_hz, seed=0)
write_recording(path, [minute] * minutes, rate_hz, ["p"])
"""


def measure(arguments: list[str]) -> tuple[float, float]:
    """CPU seconds and peak resident megabytes of one command."""
    process = subprocess.Popen([*COMMAND, *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"afp-monitor {' '.join(arguments)} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6


def main(minutes: Annotated[int, typer.Option(min=10, help="The longer length.")] = 60) -> None:
    print("| Command | Minutes | CPU, s | Peak memory, MB |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        paths = {length: str(Path(folder, f"{length}.wav")) for length in (minutes // 10, minutes)}
        for length, path in paths.items():
            subprocess.run(
                [sys.executable, "-c", WRITER, path, f"{length}", f"{RATE_HZ}"], check=True
            )
        for run in RUNS:
            for length, path in paths.items():
                seconds, megabytes = measure([*run.split(), path])
                print(f"| `{run}` | {length} | {seconds:.1f} | {megabytes:.0f} |", flush=True)


if __name__ == "__main__":
    typer.run(main)
