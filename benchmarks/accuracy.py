"""The error of ν, κ and Γ on the second-order oscillator: `python -m benchmarks.accuracy`.

Each run is streamed through the daemon's pipeline, and its last warm-started update is judged.
It prints the first table of docs/accuracy.md, and draws that page's figure.
"""

import argparse
import contextlib
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.accuracy_cases import HARD, OVERRUN, PAPER, SCALES, Case
from benchmarks.baselines import COLD_FITS, fit_kramersmoyal
from benchmarks.bound import noisy_cycle_bound, nu_bound
from monitor.arrays import Floats
from monitor.identification.paper.envelope import plain_envelope
from monitor.identification.paper.outcome import UnsuitedError
from monitor.pipeline.estimate import Estimate
from monitor.pipeline.pipeline import Pipeline
from monitor.pipeline.plan import Mode, Plan

FIGURE = Path(__file__).parents[1] / "docs" / "images" / "accuracy.png"
UPDATES_A_WINDOW = 10
BATCH = 20
RIVAL_RUNS = 20
METHODS = ("afp", "paper's recipe", "kramersmoyal")


@dataclass(frozen=True)
class Result:
    case: Case
    estimates: list[Estimate]
    rivals: list[list[float]]
    """The values of ν from the other methods."""

    @property
    def bound(self) -> float:
        return nu_bound(self.case.truth, self.case.seconds)

    @property
    def errors(self) -> list[float]:
        """RMS error of ν over the bound, for each of `METHODS`."""
        answers = (self.column("nu"), *map(np.array, self.rivals))
        return [np.sqrt(np.mean((each - self.case.nu) ** 2)) / self.bound for each in answers]

    def column(self, name: str) -> Floats:
        return np.array([getattr(each, name) for each in self.estimates if each.nu is not None])

    def coverage(self, name: str) -> float:
        truth = getattr(self.case, name)
        low, high = self.column(f"{name}_low"), self.column(f"{name}_high")
        return float(np.mean((low <= truth) & (truth <= high)))

    def bias(self, name: str) -> float:
        return float(self.column(name).mean() / getattr(self.case, name) - 1)


def row(points: list[Result]) -> str:
    """One kind of signal, over all of its growth rates."""
    case, errors = points[0].case, np.array([point.errors for point in points])
    pooled = np.sqrt(np.mean(errors**2, axis=0))
    answered = sum(len(point.column("nu")) for point in points)
    runs = sum(len(point.estimates) for point in points)
    coverage = (np.mean([p.coverage(name) for p in points]) for name in ("nu", "kappa", "gamma"))
    cells = [
        f"{case.signal}, {case.seconds:g} s",
        f"{runs}" if answered == runs else f"{answered} of {runs}",
        f"**{pooled[0]:.2f}**",
        f"{errors[:, 0].max():.2f}",
        *(f"{error:.1f}" for error in pooled[1:]),
        f"{100 * np.mean([point.bias('gamma') for point in points]):+.1f}",
        f"{100 * np.mean([p.bias('kappa') for p in points if p.case.nu > 0]):+.1f}",
        " / ".join(f"{100 * share:.0f}" for share in coverage),
    ]
    return f"| {' | '.join(cells)} |".replace("-", "−")


def measure(case: Case, seed: int, most_runs: float) -> Result:
    result = Result(case, [], [[], []])
    names = tuple(map(str, range(BATCH)))
    update_seconds = case.seconds / UPDATES_A_WINDOW
    plan = Plan(
        case.rate_hz, names, (Mode("mode", case.band, names),), case.seconds, update_seconds
    )
    with threadpool_limits(1):
        for first in range(0, int(min(case.runs, max(most_runs, 1))), BATCH):
            simulator, pipeline = case.simulator(BATCH, seed + first), Pipeline(plan)
            blocks = []
            for _ in range(round(OVERRUN * UPDATES_A_WINDOW)):
                blocks.append(simulator.read(round(update_seconds * case.rate_hz)))
                (update,) = pipeline.push(blocks[-1])
            result.estimates.extend(update.estimates)
            for channel in range(BATCH if first < RIVAL_RUNS else 0):
                window = [block[:, channel] for block in blocks[-UPDATES_A_WINDOW:]]
                _add_rivals(result, np.concatenate(window))
    return result


def _add_rivals(result: Result, pressure: Floats) -> None:
    signal = pressure, result.case.rate_hz, result.case.band
    with contextlib.suppress(UnsuitedError):
        result.rivals[0].append(COLD_FITS["afp-moments"](plain_envelope(*signal)).nu)
    with contextlib.suppress(UnsuitedError):
        result.rivals[1].append(fit_kramersmoyal(*signal).nu)


def draw(panels: list[list[Result]]) -> None:
    figure, grid = plt.subplots(2, 5, figsize=(13, 6), sharey=True, layout="constrained")
    for axes, points in zip(grid.flat, panels, strict=True):
        signal, seconds = points[0].case.signal, points[0].case.seconds
        errors = np.transpose([point.errors for point in points])
        for method, line in zip(METHODS, errors, strict=True):
            axes.semilogy([point.case.nu for point in points], line, "o-", label=method)
        axes.axhline(1, color="black", linewidth=0.8)
        axes.set(title=f"{signal}, {seconds:g} s", xlabel="ν, 1/s")
        axes.set_yticks([1, 2, 5, 10, 20, 50], ["1", "2", "5", "10", "20", "50"])
    figure.supylabel("RMS error of ν over the Cramér-Rao bound")
    grid[0, 0].legend()
    figure.savefig(FIGURE, dpi=80)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=10**6, help="at most this many a point")
    parser.add_argument(
        "--seconds", type=float, default=10**6, help="at most so much signal a point"
    )
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    results = (
        measure(
            case, options.seed + 10_000 * index, min(options.runs, options.seconds // case.seconds)
        )
        for index, case in enumerate(PAPER + SCALES + HARD)
    )
    print(
        "| Signal | Runs | afp | Its worst ν | Paper's recipe | kramersmoyal "
        "| Bias of Γ, % | Bias of κ, % | Coverage of ν / κ / Γ, % |\n| --- |" + " ---: |" * 8
    )
    panels = []
    for _, points in groupby(results, lambda result: (result.case.signal, result.case.seconds)):
        panels.append(list(points))
        print(row(panels[-1]), flush=True)
    draw(panels)
    case = max((case for case in HARD if case.noise_rms), key=lambda case: case.nu)
    floor, reach_hz = 2 * case.noise_rms**2 / case.rate_hz, 1.25 * case.band.width_hz
    ratio = noisy_cycle_bound(case.truth, 1, floor, reach_hz) / nu_bound(case.truth, 1)
    print(f"\nAt ν = {case.nu}, the sensor noise raises the bound itself {ratio:.2f} times.")


if __name__ == "__main__":
    main()
