"""The accuracy benchmark on coupled engines: `python -m benchmarks.engines PART`.

It prints the tables of docs/engines.md. Each run is streamed through the daemon's pipeline at the
default settings, and its last warm-started update is judged.
"""

import os
from collections.abc import Iterable
from typing import Annotated

import numpy as np
import typer
from threadpoolctl import threadpool_limits

from benchmarks.bound import nu_bound
from benchmarks.engine_cases import BAND, KINDS, RATE_HZ
from benchmarks.engine_rivals import foreign_annulus, subspace_growth_rate
from monitor.arrays import Floats
from monitor.dsp.band import Band
from monitor.identification.model import Parameters
from monitor.pipeline.estimate import Alarm, Doubt, Regime, Update
from monitor.pipeline.pipeline import Pipeline
from monitor.pipeline.plan import Mode, Plan

WINDOW_SECONDS = 30
STREAM_SECONDS = 36
RAMP_START, ONSET = 30, 150
"""A ramp of 0.1 1/s² from ν = −12."""

app = typer.Typer(help=__doc__)
Runs = Annotated[int, typer.Option(help="Runs a point.")]
Only = Annotated[list[str] | None, typer.Option(help="A kind of engine; repeatable.")]


def stream(
    pressure: Floats, update_seconds: float, rate_hz: float = RATE_HZ, band: Band = BAND
) -> list[Update]:
    names = tuple(map(str, range(pressure.shape[1])))
    plan = Plan(rate_hz, names, (Mode("mode", band, names),), WINDOW_SECONDS, update_seconds)
    return Pipeline(plan).push(pressure)


def heading(*cells: str) -> None:
    row(*cells)
    print("| --- |" + " ---: |" * (len(cells) - 1))


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |".replace("-", "−"), flush=True)


def scatter(values: Iterable[float | None]) -> str:
    known = [value for value in values if value is not None and np.isfinite(value)]
    return f"{np.mean(known):.1f} ± {np.std(known):.1f}" if known else ""


def judged(updates: list[Update], nu: float) -> list[str]:
    """The engine's ν, its coverage, how often it read stable, and the least stable sensor's ν."""
    engines = [update.engine[0] for update in updates]
    answered = [each for each in engines if each.nu is not None]
    sensors = [[e.nu for e in update.estimates if e.nu is not None] for update in updates]
    return [
        f"{len(answered)} of {len(engines)}",
        scatter(each.nu for each in answered),
        f"{100 * np.mean([each.nu_low <= nu <= each.nu_high for each in answered]):.0f}",
        f"{sum(each.regime is Regime.STABLE for each in engines)}" if nu > 0 else "",
        scatter(max(rates) for rates in sensors if rates),
    ]


JUDGED = ("With a ν", "Engine's ν", "Coverage, %", "Read stable", "Best sensor")


@app.command()
def steady(runs: Runs = 100, rival_runs: int = 10, only: Only = None, seed: int = 0) -> None:
    """The error and the coverage on steady engines."""
    heading("Engine", "ν", *JUDGED, "pyOMA2", "Error over the bound", "`few_sensors`, %")
    for number, (name, kind) in enumerate(KINDS.items()):
        for point, nu in enumerate(kind.growth_rates if name in (only or KINDS) else ()):
            updates, rivals = [], []
            for run in range(runs):
                pressure = kind.pressure(nu, STREAM_SECONDS, [seed, number, point, run])
                updates.append(stream(pressure, update_seconds=6)[-1])
                if run < rival_runs:
                    window = pressure[-WINDOW_SECONDS * RATE_HZ :]
                    rivals.append(subspace_growth_rate(window, RATE_HZ, BAND))
            engines = [update.engine[0] for update in updates]
            error = np.sqrt(np.mean([(e.nu - nu) ** 2 for e in engines if e.nu is not None]))
            ratio = error / nu_bound(Parameters(nu, 2, 5), WINDOW_SECONDS)
            few = 100 * np.mean([Doubt.FEW_SENSORS in each.warnings for each in engines])
            row(name, nu, *judged(updates, nu), scatter(rivals), f"{ratio:.2f}", f"{few:.0f}")


def _ramp(times: Floats) -> Floats:
    return 12 * (np.maximum(times, RAMP_START) - ONSET) / (ONSET - RAMP_START)


@app.command()
def ramps(runs: Runs = 100, only: Only = None, seed: int = 0) -> None:
    """How long the engine's alarm had been on, without a break, when ν reached zero."""
    heading("Engine", "Warned 30 s ahead", "Shortest warning, s", "Median", "Longest")
    for name in only or ("ring", "annulus", "degenerate annulus"):
        warnings = []
        for run in range(runs):
            updates = stream(KINDS[name].pressure(_ramp, ONSET, [seed, run]), update_seconds=1)
            quiet = [u.time_s for u in updates if Alarm.ERODING not in u.engine[0].alarms]
            warnings.append(max(ONSET - 1 - quiet[-1], 0))
        ahead = sum(seconds >= 30 for seconds in warnings)
        row(
            name, f"{ahead} of {runs}", *(f"{s:.0f}" for s in np.percentile(warnings, [0, 50, 100]))
        )


@app.command()
def foreign(runs: Runs = 100, seconds: int = 15, seed: int = 0) -> None:
    """The annulus of the package dynamodels, before and past onset."""
    heading("Equivalence ratio", "ν", *JUDGED)
    for ratio in (0.51, 0.525):
        nu, pressures, rate_hz = foreign_annulus(ratio, runs, seconds, 10_000.0, seed)
        updates = [stream(each, 3, rate_hz, Band(1030, 1150))[-1] for each in pressures]
        row(ratio, f"{nu:.1f}", *judged(updates, nu))


if __name__ == "__main__":
    os.environ["TQDM_DISABLE"] = "1"
    with threadpool_limits(1):
        app()
