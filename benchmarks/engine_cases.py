"""The engines of the accuracy benchmark: each run draws its own from the ranges met in practice."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from monitor.arrays import Floats
from monitor.dsp.band import Band
from monitor.simulation.engines import Annulus, Ring
from monitor.simulation.oscillator import Schedule, Simulator
from monitor.simulation.tones import Tone

RATE_HZ = 1500
BAND = Band(215, 290)
_NOISE_RMS = 0.05


def ring(random: np.random.Generator, nu: Schedule, **more) -> Ring:
    """Six to eighteen cans. Half of the rings are tuned."""
    cans, mistuning_hz = int(random.integers(6, 19)), random.choice([0, random.uniform(0, 2)])
    return Ring(
        nu=nu,
        cans=cans,
        spread_hz=random.uniform(5, 30),
        growth_spread=random.uniform(10, 25),
        mistuning_hz=tuple(random.normal(0, mistuning_hz, cans)),
        **more,
    )


def annulus(growth_splits: tuple[float, float], split_hz: float = 0.0):
    """Annuli with four uneven sensors, and splits and swirl up to these sizes."""

    def draw(random: np.random.Generator, nu: Schedule, **more) -> Annulus:
        return Annulus(
            nu=nu,
            angles_degrees=tuple(random.uniform(-15, 15, 4) + np.array([0, 50, 130, 200])),
            growth_split=random.uniform(*growth_splits),
            orientation_degrees=random.uniform(0, 180),
            frequency_split_hz=random.uniform(0, split_hz),
            split_orientation_degrees=random.uniform(0, 180),
            swirl_hz=random.uniform(0, split_hz / 3),
            **more,
        )

    return draw


def every_sensor(_random: np.random.Generator, pressure: Floats) -> Floats:
    return pressure


def half_of_the_cans(random: np.random.Generator, pressure: Floats) -> Floats:
    """Every other can, one side of the ring, or any half."""
    cans = pressure.shape[1]
    halves = np.arange(0, cans, 2), np.arange(cans // 2), random.permutation(cans)[: cans // 2]
    return pressure[:, halves[random.integers(3)]]


def bad_sensors(random: np.random.Generator, pressure: Floats) -> Floats:
    """Gains of either sign from 0.1 to 10; one sensor dead, one noisy, and two with gaps."""
    rows, cans = pressure.shape
    dead, noisy, *gapped = random.permutation(cans)[:4]
    pressure = pressure.copy()
    pressure[:, dead] = 0
    pressure[:, noisy] += random.normal(0, 2 * pressure[:, noisy].std(), rows)
    for can in gapped:
        for first in random.integers(0, rows, 4):
            pressure[first : first + RATE_HZ, can] = np.nan
    return pressure * random.choice([-1, 1], cans) * 10 ** random.uniform(-1, 1, cans)


@dataclass(frozen=True)
class Kind:
    """A family of engines, how it is heard, and the growth rates at which it is tried."""

    draw: Callable[..., Ring | Annulus]
    growth_rates: tuple[float, ...]
    hear: Callable[[np.random.Generator, Floats], Floats] = every_sensor

    def pressure(
        self, nu: Schedule, seconds: float, seed: list[int], *tones: Tone, **more
    ) -> Floats:
        random = np.random.default_rng(seed)
        engine = self.draw(random, nu, **more)
        simulator = Simulator(
            [engine, *tones],
            RATE_HZ,
            channels=engine.channels,
            noise_rms=_NOISE_RMS,
            seed=int(random.integers(2**63)),
        )
        return self.hear(random, simulator.read(round(seconds * RATE_HZ)))


KINDS = {
    "ring": Kind(ring, (-10, -3, 1, 6)),
    "ring, bad sensors": Kind(ring, (-10, -3), bad_sensors),
    "ring, half heard": Kind(ring, (-10, -3, 1), half_of_the_cans),
    "annulus": Kind(annulus((2, 20), 3), (-10, -3, 1, 6)),
    "degenerate annulus": Kind(annulus((0, 0)), (-10, -3, 1, 6)),
    "standing annulus": Kind(annulus((15, 20)), (7,)),
    "mixed annulus": Kind(annulus((1, 4)), (6,)),
}
