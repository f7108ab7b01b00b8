"""Break-outs outside every band, and their look-alikes: `python -m benchmarks.breakouts [RUNS]`.

It prints the rows of the table in docs/spectrum.md. Each run is one channel, at 2 kHz.
"""

import argparse
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import soundfile

from benchmarks.service.engines import draw_engine
from benchmarks.service.hybrids import FOLDER
from monitor.arrays import Floats
from monitor.dsp.band import Band
from monitor.dsp.spectrum.spectrogram import Spectrogram
from monitor.pipeline.plan import Mode, Plan
from monitor.pipeline.spectrum.watch import SpectrumWatch
from monitor.sensors.faults import Faults
from monitor.simulation.oscillator import Oscillator, Schedule, Simulator
from monitor.simulation.tones import Tone

RATE, BAND, HZ, AT = 2000, Band(120, 180), 411.0, 12.0
"""The band is watched, the frequency is not, and things happen within a second after `AT`."""
PLAN = Plan(RATE, ("a",), (Mode("watched", BAND, ("a",)),), broadband=True)


class Scenes:
    """Signals with something happening at a time of each channel's own."""

    def __init__(self, runs: int, seed: int = 0) -> None:
        self.runs, self._random = runs, np.random.default_rng(seed)
        self.at = AT + self._random.random(runs)

    def seed(self) -> int:
        return int(self._random.integers(2**32))

    def change(self, before: float, after: float, seconds: float = 1e-9) -> Schedule:
        return lambda t: before + (after - before) * np.clip((t - self.at) / seconds, 0, 1)

    def modes(self, *modes: Oscillator, seconds: float = 25, noise: float = 0.3) -> Floats:
        simulator = Simulator(modes, RATE, channels=self.runs, noise_rms=noise, seed=self.seed())
        return simulator.read(round(seconds * RATE))

    def mode(
        self, nu: Schedule, seconds: float = 25, noise: float = 0.3, **more: Schedule
    ) -> Floats:
        return self.modes(Oscillator(HZ, nu, **more), seconds=seconds, noise=noise)

    def times(self, signal: Floats) -> Floats:
        return np.arange(len(signal))[:, None] / RATE

    def scaled(self, signal: Floats, gain: Schedule) -> Floats:
        return signal * gain(self.times(signal))

    def with_tone(self, signal: Floats, hz: Schedule, gain: Schedule = np.ones_like) -> Floats:
        tone = Simulator([Tone(hz, 1, wander_hz=0.05)], RATE, channels=self.runs, seed=1)
        return signal + self.scaled(tone.read(len(signal)), gain)

    def with_bang(self, signal: Floats, decay: float) -> Floats:
        since = np.maximum(self.times(signal) - self.at, 0)
        ringing = 30 * np.exp(-decay * since) * np.sin(2 * np.pi * HZ * since)
        blast = 30 * np.exp(-since / 0.02) * (since > 0) * self._random.normal(size=signal.shape)
        return signal + ringing + blast

    def distorted(self) -> Floats:
        """A limit cycle in the band, through a sensor that adds harmonics up to the ninth."""
        cycle = self.modes(Oscillator(163, self.change(-10, 12)), noise=0)
        return 4 * np.tanh(cycle / 4) + 0.1 * cycle**2 + self.modes(noise=0.02)


def raised_at(signal: Floats, plan: Plan = PLAN) -> Floats:
    """When each run's break-out is first raised, with an update a second; NaN if never.

    The judge of the sensors is left out, so the watch gets no help from it.
    """
    times = np.full(signal.shape[1], np.nan)
    for run, ticks in enumerate(signal.T.reshape(len(times), -1, RATE, 1)):
        spectrogram = Spectrogram(RATE, 1)
        watch = SpectrumWatch(plan, spectrogram, RATE)
        for second, tick in enumerate(ticks, start=1):
            watch.push(tick, spectrogram.push(tick), Faults.none(1), plan, {"watched": BAND})
            if watch.failures:
                raise RuntimeError(watch.failures[0])
            if watch.onsets:
                times[run] = second
                break
    return times


Cases = Iterator[tuple[str, Callable[[], Floats]]]


def onsets(s: Scenes) -> Cases:
    for before, after in ((-10, 3), (-10, 6), (-3, 6), (-10, 15), (-30, 50)):
        yield f"ν steps from −{-before} to +{after}", partial(s.mode, s.change(before, after))
    yield "−30 to +10, out of 2 Pa of noise", lambda: s.mode(s.change(-30, 10), noise=2)
    yield "−15 to +7, hardly forced", lambda: s.mode(s.change(-15, 7), diffusion=0.002)
    yield "Light-off into ν = +6", lambda: s.mode(s.change(-15, 6), 45, diffusion=s.change(0, 5))
    yield "−15 to +6 in 21 s", lambda: s.mode(s.change(-15, 6, 21), 45)
    yield "−12 to +6 in 180 s", lambda: s.mode(s.change(-12, 6, 180), 200)


def look_alikes(s: Scenes) -> Cases:
    for name, under in (("noise", s.modes), ("a stable mode", partial(s.mode, -15))):
        for amplitude in (2, 4, 30):
            on = s.change(0, amplitude)
            yield (
                f"A tone of {amplitude} Pa switched on over {name}",
                lambda on=on, under=under: s.with_tone(under(), HZ + 1, on),
            )
        for speed in (0.5, 2, 10, 50):
            sweep = lambda t, v=speed: np.clip(HZ + v * (t - 40), 20, 950)  # noqa: E731
            yield (
                f"A sweep of {speed} Hz/s over {name}",
                lambda sweep=sweep, under=under: s.with_tone(under(seconds=50), sweep, lambda t: 6),
            )
    for seconds in (0.1, 1, 10):
        on = s.change(0, 5, seconds)
        yield f"A tone faded in for {seconds} s", lambda on=on: s.with_tone(s.modes(), HZ, on)
    for nu in (-3, -10, -30):
        for name, before, seconds in (
            ("Light-off", 0, 1e-9),
            ("Slow light-off", 0, 5),
            ("Ten times the load", 0.5, 1e-9),
        ):
            yield (
                f"{name}, ν = −{-nu}",
                partial(s.mode, nu, 35, diffusion=s.change(before, 5, seconds), kappa=0),
            )
        yield f"A bang, ν = −{-nu}", lambda nu=nu: s.with_bang(s.mode(nu), -nu)
    for seconds in (1e-9, 2):
        gain = s.change(1, 10, seconds)
        yield (
            f"Ten times the gain within {seconds:.0f} s",
            lambda gain=gain: s.scaled(
                s.with_tone(s.with_tone(s.mode(-5), 700), HZ, lambda t: 4), gain
            ),
        )
    yield "Erosion from −30 to −5", lambda: s.mode(s.change(-30, -5, 5), 60, kappa=0)
    yield "Harmonics of a watched limit cycle", s.distorted


def steady(s: Scenes) -> Cases:
    def ten_minutes(rates: tuple[int, ...]) -> Floats:
        modes = [Oscillator(290 + 130 * index, nu, kappa=0) for index, nu in enumerate(rates)]
        return s.modes(*modes, seconds=600)

    yield "Ten minutes of stable modes, ν = −3 to −30", lambda: ten_minutes((-3, -5, -10, -30))


def in_service(s: Scenes) -> Cases:
    """Healthy running, with no baseline and no shaft declared."""

    def line(**roughness: float) -> Floats:
        tones = (Simulator([Tone(HZ + 12, 1.5, **roughness)], RATE, seed=s.seed()) for _ in s.at)
        return s.mode(-15, 60) + np.hstack([tone.read(60 * RATE) for tone in tones])

    def engines() -> Floats:
        return np.hstack([draw_engine(s.seed()).pressure()[:, :1] for _ in s.at])

    def recording(name: str) -> Floats:
        samples = soundfile.read(FOLDER / f"{name}.wav")[0]
        return samples[: len(samples) // RATE * RATE, None]

    yield "A line that jitters", partial(line, jitter_hz=0.4, swing=0.1, swing_seconds=0.3)
    yield "A line that hunts", partial(line, jitter_hz=2.7, jitter_seconds=3)
    yield "A line that fades", partial(line, swing=0.6, swing_seconds=3)
    yield "Two minutes of an engine in service", engines
    for path in sorted(FOLDER.glob("*.wav")):
        yield f"The recording {path.name}", partial(recording, path.stem)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", nargs="?", type=int, default=40)
    parser.add_argument(
        "words", nargs="*", help="run only the cases with one of these in their name"
    )
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    scenes = Scenes(arguments.runs, arguments.seed)
    for name, signal in (
        *onsets(scenes),
        *look_alikes(scenes),
        *steady(scenes),
        *in_service(scenes),
    ):
        if not any(word in name for word in arguments.words or [""]):
            continue
        times = raised_at(signal())
        delays = (times - scenes.at[: len(times)])[np.isfinite(times)]
        after = f"{np.median(delays):.1f} s; {delays.max():.1f} s at worst" if len(delays) else ""
        print(f"| {name} | {len(delays)} of {len(times)} | {after} |", flush=True)


if __name__ == "__main__":
    main()
