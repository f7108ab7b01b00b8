"""False alarms at the default settings: `python -m benchmarks.false_alarms FILE --parts 100`.

A part is a quarter of an hour of 72 single modes, or of one coupled engine, from empty windows.
Each is appended to the file as it ends, so a long count can be stopped and taken up again.
"""

import json
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from benchmarks.warning_runs import QUIET_NU, engine, single_modes

SECONDS = 900
START_SECONDS = 120
PEAK_SECONDS = 60
MODES = 72
ENGINE_YEAR_HOURS = MODES * 24 * 365
MARGIN = 5.0
TAIL_PEAKS = 300
ORDER = ("ring", "annulus", "ring", "degenerate annulus", *["single"] * 6)


def run_part(number, seed, only=None):
    """The alarms of one part, and the peaks of the value that the alarm judges."""
    rounds, place = divmod(number, len(ORDER))
    kind, with_tone = only or ORDER[place], bool(rounds % 2)
    name = "engines with a tone" if with_tone else "engines"
    if kind == "single":
        name = "single modes"
        runs, modes = single_modes(MODES, SECONDS, [seed, number]), MODES
    else:
        runs, modes = engine(kind, SECONDS, [seed, number], with_tone=with_tone)
    start, later = np.split(runs.closest, [START_SECONDS])
    peaks = later.reshape(-1, PEAK_SECONDS, later.shape[1]).max(axis=1)
    return {
        "kind": name,
        "modes": modes,
        "alarms": int(runs.onsets.sum()),
        "coverage": float(np.mean(((runs.low < QUIET_NU) & (runs.high > QUIET_NU))[30:])),
        "starts": start.max(axis=0).round(2).tolist(),
        "peaks": np.sort(peaks, axis=None)[-TAIL_PEAKS:].round(2).tolist(),
    }


def projected(peaks):
    """How many of such a set of peaks would pass the margin, by two fits of its highest.

    The decay rate's scatter is near normal on a log scale. The first fit takes the tail to be so
    too; the second takes it to fall only exponentially on that scale, which is far heavier.
    """
    count = min(TAIL_PEAKS, len(peaks) // 5)
    heights = np.log(QUIET_NU / np.minimum(np.sort(peaks)[-count - 1 :], -1e-3))
    alarm = np.log(QUIET_NU / -MARGIN)
    return [
        count * np.exp(-(alarm**power - heights[0] ** power) / np.mean(tail[1:] - tail[0]))
        for power in (2, 1)
        for tail in [heights**power]
    ]


def row(kind, parts):
    modes = sum(part["modes"] for part in parts)
    starts, peaks = (np.concatenate([part[key] for part in parts]) for key in ("starts", "peaks"))
    settled_hours = modes * (SECONDS - START_SECONDS) / 3600
    cells = [
        kind,
        f"{modes * SECONDS / 3600:,.0f}",
        sum(part["alarms"] for part in parts),
        f"{starts.max():.1f}",
        f"{peaks.max():.1f}",
        f"{100 * np.mean([part['coverage'] for part in parts]):.0f} %",
        " to ".join(f"{n * ENGINE_YEAR_HOURS / settled_hours:.1g}" for n in projected(peaks)),
        " to ".join(f"{n * MODES / modes:.1g}" for n in projected(starts)),
    ]
    return f"| {' | '.join(map(str, cells))} |"


def main(
    file: Path,
    parts: Annotated[int, typer.Option(help="Run until the file holds this many.")] = 0,
    only: Annotated[str | None, typer.Option(help="`single`, or a kind of engine.")] = None,
    seed: int = 0,
):
    """Add parts to the file, then print what all of them show."""
    file.touch()
    for number in range(len(file.read_text().splitlines()), parts):
        line = json.dumps(run_part(number, seed, only))
        with file.open("a") as lines:
            print(line, file=lines)
    done = list(map(json.loads, file.read_text().splitlines()))
    print(
        "| Signal | Mode-hours | False alarms | Closest, first 2 min | Closest, later | Coverage "
        "| Projected for an engine-year | For an engine's start |\n" + "| --- " * 8 + "|"
    )
    for kind in dict.fromkeys(part["kind"] for part in done):
        print(row(kind, [part for part in done if part["kind"] == kind]))


if __name__ == "__main__":
    typer.run(main)
