"""What tones do to ν and to the alarms, and what the tone test does to limit cycles.

python -m benchmarks.tones [RUNS]
"""

import sys
from collections.abc import Callable, Sequence

import numpy as np

from benchmarks.bound import nu_bound
from monitor.dsp.band import Band
from monitor.identification.model import Parameters
from monitor.pipeline.estimate import Doubt, Estimate, Regime
from monitor.pipeline.pipeline import Pipeline
from monitor.pipeline.plan import Mode, Plan
from monitor.simulation.engines import Ring
from monitor.simulation.oscillator import Oscillator, Schedule, Simulator, Source
from monitor.simulation.tones import Tone

RATE, BAND, PEAK_HZ, NU = 1000, Band(115, 175), 143.0, -15.0
WANDER_HZ = 0.06
"""The third harmonic of a grid that wanders by 0.02 Hz."""

DAMPED = Oscillator(PEAK_HZ, NU)
BOUND = nu_bound(Parameters(NU, 2, 5), 30)


def tone(frequency_hz: Schedule, db: float, start: float = -1, stop: float = np.inf) -> Tone:
    """So many decibels over the damped mode."""
    amplitude = np.sqrt(2 * 5 / -NU * 10 ** (db / 10))
    return Tone(frequency_hz, lambda t: amplitude * ((t > start) & (t < stop)), WANDER_HZ)


def sweep(hz_per_second: float) -> Tone:
    """Through the peak at 20 s."""
    return tone(lambda t: np.clip(PEAK_HZ + hz_per_second * (t - 20), 5, 400), 15)


def run(sources: Sequence[Source], seconds: float, seed: int, channels: int = 1) -> list[Estimate]:
    """The channel's estimates, or the engine's, once a second."""
    simulator = Simulator(sources, RATE, channels=channels, noise_rms=0.05, seed=seed)
    names = tuple(map(str, range(channels)))
    pipeline = Pipeline(Plan(RATE, names, (Mode("mode", BAND, names),)))
    updates = pipeline.push(simulator.read(round(seconds * RATE)))
    return [(*update.engine, *update.estimates)[0] for update in updates]


def first(estimates: list[Estimate], holds: Callable[[Estimate], object]) -> float:
    return next((time for time, each in enumerate(estimates, 1) if holds(each)), np.inf)


def under_tones(runs: int) -> None:
    cases = {
        "none": [],
        "7 Hz off, 5 dB": [tone(150, 5)],
        "22 Hz off, 20 dB": [tone(165, 20)],
        "3 Hz off, 20 dB": [tone(146, 20)],
        "two, 3 Hz off, 20 dB": [tone(146, 20), tone(140, 20)],
        "on the peak, 5 dB": [tone(143, 5)],
        "on the peak, 20 dB": [tone(143, 20)],
        "sweep of 0.5 Hz/s": [sweep(0.5)],
        "sweep of 10 Hz/s": [sweep(-10)],
        "on at 10 s, off at 20 s": [tone(150, 20, 10.3, 20.6)],
        "the same on the peak": [tone(143, 15, 10.3, 20.6)],
    }
    print("tones | last error over bound | intervals that hold | updates with ν | runs with alarm")
    for name, tones in cases.items():
        histories = [run([DAMPED, *tones], 30, seed) for seed in range(runs)]
        errors = [each[-1].nu - NU for each in histories if each[-1].nu is not None]
        held = [e.nu_low < NU < e.nu_high for each in histories for e in each if e.nu is not None]
        alarmed = sum(any(e.alarms for e in each) for each in histories)
        error = np.sqrt(np.mean(np.square(errors))) / BOUND
        print(
            f"{name} | {error:.2f} | {np.mean(held):.0%} | {len(held) / runs / 29:.0%} | {alarmed}"
        )


def erosion(runs: int) -> None:
    mode = Oscillator(PEAK_HZ, lambda t: -12 + 0.1 * np.maximum(t - 15, 0))
    plain = [first(run([mode], 110, seed), lambda e: e.alarms) for seed in range(runs)]
    print("a ramp of 0.1 1/s² from −12 | seconds later than without the tone: least, median, most")
    for name, line in {"7 Hz off": tone(150, 20), "on the peak": tone(143, 20)}.items():
        warned = [first(run([mode, line], 110, seed), lambda e: e.alarms) for seed in range(runs)]
        print(name, "|", np.percentile(np.subtract(warned, plain), [0, 50, 100], method="nearest"))


def limit_cycles(runs: int) -> None:
    print("limit cycle | runs: unknown_line, steady_tone at some update | first unstable | alarm")
    cases = [(f"ν = {nu}", Oscillator(PEAK_HZ, nu), 1, 2 * runs) for nu in (3, 6, 20)]
    cases.append(("very pure", Oscillator(PEAK_HZ, 10, diffusion=0.01), 1, runs))
    cases.append(("12 cans, ν = 6", Ring(frequency_hz=145, nu=6), 12, runs // 2))
    for name, source, channels, count in cases:
        histories = [run([source], 10, seed, channels) for seed in range(count)]
        removed = sum(any(Doubt.UNKNOWN_LINE in e.warnings for e in each) for each in histories)
        doubted = sum(any(Doubt.STEADY_TONE in e.warnings for e in each) for each in histories)
        times = (
            np.percentile([first(each, holds) for each in histories], [50, 100], method="nearest")
            for holds in (lambda e: e.regime is Regime.UNSTABLE, lambda e: "unstable" in e.alarms)
        )
        print(f"{name} | {count}: {removed}, {doubted} |", " | ".join(map(str, times)))


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 20
    under_tones(count)
    erosion(count // 2)
    limit_cycles(count)
