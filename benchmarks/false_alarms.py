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
MODES = 72
ORDER = ("ring", "annulus", "ring", "degenerate annulus", *["single"] * 6)


def run_part(number, seed, only=None):
    """The alarms of one part, and how often its intervals held the truth."""
    rounds, place = divmod(number, len(ORDER))
    kind, with_tone = only or ORDER[place], bool(rounds % 2)
    name = "engines with a tone" if with_tone else "engines"
    if kind == "single":
        name = "single modes"
        runs, modes = single_modes(MODES, SECONDS, [seed, number]), MODES
    else:
        runs, modes = engine(kind, SECONDS, [seed, number], with_tone=with_tone)
    return {
        "kind": name,
        "modes": modes,
        "alarms": int(runs.onsets.sum()),
        "coverage": float(np.mean(((runs.low < QUIET_NU) & (runs.high > QUIET_NU))[30:])),
    }


def row(kind, parts):
    hours = sum(part["modes"] for part in parts) * SECONDS / 3600
    alarms = sum(part["alarms"] for part in parts)
    coverage = np.mean([part["coverage"] for part in parts])
    return f"| {kind} | {hours:,.0f} | {alarms} | {100 * coverage:.0f} % |"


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
    print("| Signal | Mode-hours | False alarms | Coverage |\n" + "| --- " * 4 + "|")
    for kind in dict.fromkeys(part["kind"] for part in done):
        print(row(kind, [part for part in done if part["kind"] == kind]))


if __name__ == "__main__":
    typer.run(main)
