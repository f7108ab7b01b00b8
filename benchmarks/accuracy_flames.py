"""ν on flames that are not the paper's: `python -m benchmarks.accuracy_flames`.

Each run is streamed through the pipeline for 36 s, and its last update of a 30 s window is judged.
"""

from dataclasses import replace

import numpy as np
import typer
from threadpoolctl import threadpool_limits

from monitor.dsp.band import Band
from monitor.identification.model import Model
from monitor.pipeline.estimate import Regime
from monitor.pipeline.pipeline import Pipeline
from monitor.pipeline.plan import Mode, Plan
from monitor.simulation.flame import Flame
from monitor.simulation.oscillator import Simulator

RATE_HZ = 1000
BAND = Band(215, 285)
WINDOW_SECONDS, UPDATE_SECONDS, UPDATES = 30, 12, 3

FLICKER = Flame(flicker_rms=6)
CASES = [
    ("gentle, as `cubic`", Flame(), Model.CUBIC, (-10, 6, 20)),
    ("gentle, as `saturating`", Flame(), Model.SATURATING, (-10, 6, 20)),
    ("flicker of 6 1/s, 50 ms", FLICKER, Model.CUBIC, (-10, -3, 1, 6)),
    ("19 1/s, 5 ms", Flame(flicker_rms=19, flicker_memory_seconds=0.005), Model.CUBIC, (1,)),
    ("3 1/s, 50 ms", Flame(flicker_rms=3), Model.CUBIC, (1,)),
    ("3 1/s, 200 ms", Flame(flicker_rms=3, flicker_memory_seconds=0.2), Model.CUBIC, (1,)),
    (
        "flicker, 12 ms delay, stiffening",
        replace(FLICKER, delay_seconds=0.012, stiffening=0.002),
        Model.CUBIC,
        (1,),
    ),
    *(
        (f"delay of {delay} ms", Flame(delay_seconds=delay / 1000), Model.CUBIC, (-12, -4))
        for delay in (16, 28, 30)
    ),
]


def estimates(flame, model, runs, seed):
    names = tuple(map(str, range(runs)))
    mode = Mode("mode", BAND, names, model)
    pipeline = Pipeline(Plan(RATE_HZ, names, (mode,), WINDOW_SECONDS, UPDATE_SECONDS))
    simulator = Simulator([flame], RATE_HZ, channels=runs, seed=seed)
    return pipeline.push(simulator.read(UPDATES * UPDATE_SECONDS * RATE_HZ))[-1].estimates


def row(name, truth, found):
    values = [each.nu for each in found if each.nu is not None]
    held = np.array([each.nu is not None and each.nu_low < truth < each.nu_high for each in found])
    warned = np.array([bool(each.warnings) for each in found])
    stable = [each.regime is Regime.STABLE for each in found]
    shares = (f"{100 * np.mean(flags):.0f}" for flags in (held, held | warned, stable))
    cells = name, f"{truth}", f"{np.mean(values):.1f} ± {np.std(values):.1f}", *shares
    return f"| {' | '.join(cells)} |".replace("-", "−")


def main(runs: int = 100, seed: int = 0):
    """Print the table of flames in docs/accuracy.md."""
    print("| Flame | ν | Found | Covered, % | Covered or warned, % | `stable`, % |")
    print("| --- |" + " ---: |" * 5)
    with threadpool_limits(1):
        for index, (name, flame, model, growth_rates) in enumerate(CASES):
            for nu in growth_rates:
                found = estimates(
                    replace(flame, nu=nu), model, runs, seed + 1000 * index + nu + 100
                )
                print(row(name, nu, found), flush=True)


if __name__ == "__main__":
    typer.run(main)
