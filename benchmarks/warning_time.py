"""How early the pipeline's alarm warns: `python -m benchmarks.warning_time`.

It prints the tables of warning time in docs/warning-time.md.
"""

from typing import Annotated

import numpy as np
import typer

from benchmarks.warning_runs import QUIET_NU, single_modes

RAMP_START, ONSET = 60, 180
CHANGE_AT, CHANGE_SECONDS = 90, 35
QUIET_SECONDS = 600
NEEDED_SECONDS = 35


def ramp(times):
    return QUIET_NU * (1 - np.maximum(times - RAMP_START, 0) / (ONSET - RAMP_START))


KAPPAS = {
    "κ = 2": 2.0,
    "κ = 60": 60.0,
    "κ from 2 to 6": lambda times: np.interp(times, [RAMP_START, ONSET], [2, 6]),
    "κ from 60 to 20": lambda times: np.interp(times, [RAMP_START, ONSET], [60, 20]),
    "κ from 60 to 180": lambda times: np.interp(times, [RAMP_START, ONSET], [60, 180]),
}
CHANGES = {
    "ramp of 1 1/s²": lambda times: np.clip(QUIET_NU + times - CHANGE_AT, QUIET_NU, 6),
    "step to −2": lambda times: np.where(times < CHANGE_AT, QUIET_NU, -2),
}


def warning_seconds(alarm):
    """For each run, how long its alarm had been on without a break when the run ended."""
    return np.cumprod(alarm[::-1] > 0, axis=0).sum(axis=0)


def coverage(runs, lag):
    """How often, on the ramp, the interval held the ν of `lag` seconds before."""
    truth = ramp(np.arange(1.0, ONSET + 1) - lag)[:, None]
    return np.mean(((runs.low < truth) & (truth < runs.high))[RAMP_START:])


def print_ramps(name, alarm, *more):
    seconds = warning_seconds(alarm)
    spread = (f"{each:.0f} s" for each in np.percentile(seconds, [0, 50]))
    cells = name, f"{(seconds >= NEEDED_SECONDS).sum()} of {len(seconds)}", *spread, *more
    print(f"| {' | '.join(cells)} |", flush=True)


def main(
    window: Annotated[int, typer.Option(help="In seconds.")] = 30,
    margin: Annotated[float, typer.Option(help="In 1/s.")] = 5,
    runs: int = 100,
    brief: Annotated[bool, typer.Option(help="Only the paper's κ, and no rms alarm.")] = False,
    seed: int = 0,
):
    """Print the warning times on slow ramps, then the delays after fast changes."""
    settings = {"window": window, "margin": margin}
    print(
        f"| Ramp | Warned {NEEDED_SECONDS} s ahead | Shortest warning | Median "
        "| Coverage of the window's mean / the present ν |\n" + "| --- " * 5 + "|"
    )
    for index, (name, kappa) in enumerate(list(KAPPAS.items())[: 1 if brief else None]):
        ramps = single_modes(runs, ONSET, [seed, index], nu=ramp, kappa=kappa, **settings)
        held = " / ".join(f"{100 * coverage(ramps, lag):.0f}" for lag in (window / 2, 0))
        print_ramps(name, ramps.alarm, f"{held} %")
        if index == 0 and not brief:
            # It is given hindsight: the lowest limit that some quiet runs never pass.
            limit = single_modes(runs, QUIET_SECONDS, [seed, 10], **settings).rms[window:].max()
            print_ramps(f"{name}, rms over {limit:.2f} Pa", ramps.rms > limit, "")

    print("\n| Change from −12 | Median delay | Longest |\n" + "| --- " * 3 + "|")
    for index, (name, nu) in enumerate(CHANGES.items()):
        changes = single_modes(
            runs, CHANGE_AT + CHANGE_SECONDS, [seed, 20 + index], nu=nu, **settings
        )
        delays = np.percentile(CHANGE_SECONDS + 1 - warning_seconds(changes.alarm), [50, 100])
        print(f"| {name} | {delays[0]:.0f} s | {delays[1]:.0f} s |")


if __name__ == "__main__":
    typer.run(main)
