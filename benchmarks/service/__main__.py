"""The yardstick for engines in service: `python -m benchmarks.service --quick --seed 1`.

docs/service.md says what it draws and how it judges.
"""

import logging
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from enum import StrEnum
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Annotated

import typer
from threadpoolctl import threadpool_limits

import monitor
from benchmarks.service import hybrids, tables
from benchmarks.service.engines import KINDS
from benchmarks.service.nuisances import NUISANCES
from benchmarks.service.trials import KNOWLEDGE, TRIALS, Result, try_engine, try_hybrid

COUNTS = {
    "healthy": (18, 900),
    "ramps": (9, 120),
    "onset": (9, 120),
    "hybrids": (14, 56),
    "faults": (3, 60),
}
"""How many engines or hybrids each part draws, in the quick form and in the full one."""

HEALTHY_SECONDS = 120, 240
DRAWS_PER_SEED = 1000

Part = StrEnum("Part", list(COUNTS))
Kind = StrEnum("Kind", KINDS)
Knowledge = StrEnum("Knowledge", KNOWLEDGE)
Nuisance = StrEnum("Nuisance", [*NUISANCES, "none"])


def _choice(what: str):
    return typer.Option(help=f"{what} Repeatable.", show_default=False)


def main(
    seed: Annotated[int, typer.Option(min=0, help="Draws are numbered from 1000 times this.")] = 0,
    quick: Annotated[bool, typer.Option("--quick", help="A few minutes, and not hours.")] = False,
    part: Annotated[list[Part] | None, _choice("Run only this part.")] = None,
    knowledge: Annotated[list[Knowledge] | None, _choice("Only with this knowledge.")] = None,
    kind: Annotated[list[Kind] | None, _choice("Only this kind of engine.")] = None,
    nuisance: Annotated[list[Nuisance] | None, _choice("Give every engine just this.")] = None,
    draw: Annotated[list[int] | None, _choice("Only the engine or hybrid of this number.")] = None,
    count: Annotated[
        int | None, typer.Option(min=1, max=DRAWS_PER_SEED, help="Draws in each part.")
    ] = None,
    seconds: Annotated[float | None, typer.Option(min=40, help="Of each healthy run.")] = None,
    processes: Annotated[int, typer.Option(min=1)] = 2,
    lines: Annotated[bool, typer.Option("--lines", help="Print a line for each run.")] = False,
    backgrounds: Annotated[Path, typer.Option(help="The real recordings.")] = hybrids.FOLDER,
) -> None:
    """Judge the monitor on engines with the nuisances of service, and on real backgrounds."""
    started = time.monotonic()
    parts, known = list(map(str, part or Part)), list(map(str, knowledge or Knowledge))
    if "baseline" in known and not hasattr(monitor, "learn_baseline"):
        _leave_out(known, "baseline", "this version of the monitor learns none")
    if "hybrids" in parts and not backgrounds.is_dir():
        _leave_out(parts, "hybrids", f"there is no folder {backgrounds}")

    def numbers(name: str) -> list[int]:
        every = range(DRAWS_PER_SEED * seed, DRAWS_PER_SEED * (seed + 1))
        if kind and name != "hybrids":
            every = [number for number in every if KINDS[number % len(KINDS)] in kind]
        return draw or list(every[: count or COUNTS[name][not quick]])

    drawn = {name: numbers(name) for name in parts}
    hybrid_numbers = drawn.pop("hybrids", [])
    fault_numbers = drawn.pop("faults", [])
    engine_numbers = sorted(set(chain(*drawn.values())))
    engine = partial(
        try_engine,
        knowledge=known,
        nuisances=nuisance and [str(each) for each in nuisance if each != "none"],
        seconds=seconds or HEALTHY_SECONDS[not quick],
    )
    their_parts = [[name for name in drawn if number in drawn[name]] for number in engine_numbers]
    with ExitStack() as stack:
        _prepare_process()
        run = map
        if processes > 1:
            pool = ProcessPoolExecutor(processes, initializer=_prepare_process)
            run = stack.enter_context(pool).map
        results = []
        for description, more in chain(
            run(engine, engine_numbers, their_parts),
            run(partial(try_hybrid, knowledge=known, folder=backgrounds), hybrid_numbers),
        ):
            results += more
            if lines:
                _print_lines(description, more)
        _print_tables(results)
        if fault_numbers:
            # Imported here, so that the other parts also run on releases that judge no sensors.
            from benchmarks.service import faults

            faults.report(fault_numbers, run)
    print(f"\nSeed {seed}; {time.monotonic() - started:.0f} s with --processes {processes}.")


def _prepare_process() -> None:
    threadpool_limits(1)
    # The monitor would warn of each hybrid that its baseline is short.
    logging.getLogger("monitor").setLevel(logging.ERROR)


def _leave_out(chosen: list[str], name: str, reason: str) -> None:
    chosen.remove(name)
    print(f"Leaving out `{name}`: {reason}.", file=sys.stderr)


def _print_lines(description: str, results: list[Result]) -> None:
    print(description)
    for each in results:
        print(f"    {each.trial}, {each.group}, {each.knowledge}: {each.story}", flush=True)


def _print_tables(results: list[Result]) -> None:
    for name, trial in TRIALS.items():
        heading, groups = "Engines", {"all": KINDS} | {kind: [kind] for kind in KINDS}
        if trial.part == "hybrids":
            heading, groups = "Background", {mix: [mix] for mix in hybrids.MIXES}
        rows = {
            (known, group): [
                each.score
                for each in results
                if (each.trial, each.knowledge) == (name, known) and each.group in members
            ]
            for known in KNOWLEDGE
            for group, members in groups.items()
        }
        if rows := {names: scores for names, scores in rows.items() if scores}:
            tables.print_table(trial.title, heading, trial.columns, rows)


if __name__ == "__main__":
    typer.run(main)
