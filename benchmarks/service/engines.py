"""Engines in service, drawn from a seed.

engine = draw_engine(7)
healthy = engine.pressure(seconds=300, realisation=1)
eroding = engine.pressure(lambda times: -14 + 0.1 * times, seconds=140)
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from benchmarks.service.nuisances import (
    CHANCES,
    NUISANCES,
    LoadChanges,
    Site,
    Unsteadiness,
    log_uniform,
)
from monitor.arrays import Floats
from monitor.simulation.chain import through
from monitor.simulation.engines import Annulus, Ring
from monitor.simulation.oscillator import Oscillator, Schedule, Simulator, value_at
from monitor.simulation.schedules import Fluctuation, Load

RATE_HZ = 2000
HEALTHY_NU = -14.0
KINDS = ("single", "ring", "annulus")

_HELD_STEPS = 16
"""Slow schedules are held for so many steps of the integrator, 8 ms at most, to save time."""


@dataclass(frozen=True)
class Engine:
    """What stays the same from one run of an engine to the next."""

    seed: int
    kind: str
    acoustics: Oscillator | Ring | Annulus
    site: Site
    floor_db: float
    """The level of the white noise that every sensor has."""
    nuisances: dict[str, object]
    description: str

    rate_hz = RATE_HZ

    @property
    def band(self) -> tuple[float, float]:
        return self.site.band

    @property
    def shaft_hz(self) -> float:
        return self.site.shaft_hz

    @property
    def channels(self) -> int:
        return self.site.sensors

    def pressure(
        self, nu: Schedule = HEALTHY_NU, seconds: float = 120, realisation: int = 0
    ) -> Floats:
        """Shaped (samples, channels). Each realisation has its own noise, loads and knocks."""
        seeds = np.random.default_rng([self.seed, realisation, 1]).integers(2**63, size=4).tolist()
        changes = self.nuisances.get("load", LoadChanges())
        load = Load(changes.every_seconds, changes.steps, seeds[0])
        flutter = self._fluctuation("flutter", seeds[1], self.acoustics.frequency_hz)
        gusts = self._fluctuation("gusts", seeds[2])

        def shift_hz(times):
            return flutter(times) + changes.frequency_span * load(times) * acoustics.frequency_hz

        def loudness(times):
            return 10 ** (changes.span_db * load(times) / 10)

        def diffusion(times):
            return acoustics.diffusion * loudness(times) * 10 ** (gusts(times) / 10)

        acoustics = self.acoustics
        if isinstance(acoustics, Oscillator):
            moving = {"frequency_hz": _held(lambda t: acoustics.frequency_hz + shift_hz(t))}
        else:
            moving = {"shift_hz": _held(shift_hz)}
        mode = replace(
            acoustics,
            nu=lambda times: value_at(nu, times) + self._damping_by_flutter,
            diffusion=_held(diffusion),
            **moving,
        )
        sources = [mode, *self.nuisances.get("lines", ())]
        if roar := self.nuisances.get("roar"):
            sources.append(replace(roar, rms=_held(lambda t: roar.rms * np.sqrt(loudness(t)))))
        if knocks := self.nuisances.get("knocks"):
            sources.append(knocks)
        noise_rms = self.site.rms(self.floor_db) * np.sqrt(RATE_HZ / 2 / self.site.width_hz)
        simulator = Simulator(
            sources, RATE_HZ, channels=self.channels, noise_rms=noise_rms, seed=seeds[3]
        )
        # The probes' tubes fill with sound during a first tenth of a second, which is dropped.
        pressure = simulator.read(round((seconds + 0.1) * RATE_HZ))
        return through(pressure, RATE_HZ, *self.nuisances.get("probes", ()))[RATE_HZ // 10 :]

    def _fluctuation(self, name: str, seed: int, scale: float = 1.0) -> Fluctuation:
        drawn = self.nuisances.get(name, Unsteadiness())
        burners = getattr(self.acoustics, "burners", 1) if drawn.rms else 1
        return Fluctuation(scale * drawn.rms, drawn.memory_seconds, seed, burners, drawn.common)

    @cached_property
    def _damping_by_flutter(self) -> float:
        """It is made up for, so that `nu` stays the true growth rate."""
        if "flutter" not in self.nuisances or isinstance(self.acoustics, Oscillator):
            return 0.0
        flutter = self._fluctuation("flutter", self.seed, self.acoustics.frequency_hz)
        return self.acoustics.damping_by(flutter)


def draw_engine(
    seed: int,
    kind: str | None = None,
    nuisances: Collection[str] | None = None,
    on_orders: bool = False,
) -> Engine:
    """An engine with about half of the nuisances, or with those that are named.

    The kinds take turns as the seed counts up. To choose the nuisances, or to put all lines on
    shaft orders, changes nothing else about the engine.
    """
    kind = kind or KINDS[seed % len(KINDS)]
    if unknown := {kind} - set(KINDS) or set(nuisances or ()) - set(NUISANCES):
        raise ValueError(f"{unknown} is none of {KINDS} and none of {tuple(NUISANCES)}")
    random, for_acoustics, *for_nuisances = np.random.default_rng(seed).spawn(2 + len(NUISANCES))
    frequency_hz = log_uniform(random, 130, 400)
    centre_hz = round(frequency_hz + random.uniform(-5, 5))
    half_hz = 30 if frequency_hz < 170 else 40
    band = centre_hz - half_hz, centre_hz + half_hz
    shaft_hz, floor_db = float(random.choice([50, 60])), random.uniform(-30, -18)
    by_chance = [name for name, chance in CHANCES.items() if random.uniform() < chance]

    acoustics, words = _acoustics(for_acoustics, kind, frequency_hz)
    if isinstance(acoustics, Oscillator):
        sensors, mean_square = 1, acoustics.diffusion / -HEALTHY_NU
    else:
        sensors, mean_square = acoustics.channels, acoustics.mean_square()
    site = Site(band, sensors, float(np.sqrt(mean_square)), shaft_hz, on_orders)
    drawn = {
        name: draw(own_random, site)
        for (name, draw), own_random in zip(NUISANCES.items(), for_nuisances, strict=True)
        if name in (by_chance if nuisances is None else nuisances)
    }
    description = "; ".join(
        [
            f"{words} at {frequency_hz:.0f} Hz in {band[0]}:{band[1]}, κ {acoustics.kappa:.1f}",
            *(f"{name} {text}" for name, (_, text) in drawn.items()),
        ]
    )
    parameters = {name: value for name, (value, _) in drawn.items()}
    return Engine(seed, kind, acoustics, site, floor_db, parameters, description)


def _acoustics(random, kind, frequency_hz):
    common = {"frequency_hz": frequency_hz, "nu": HEALTHY_NU, "kappa": log_uniform(random, 1, 4)}
    if kind == "single":
        return Oscillator(**common), "single mode"
    if kind == "ring":
        cans, mistuning_hz = int(random.integers(6, 19)), random.choice([0, random.uniform(0, 2)])
        ring = Ring(
            cans=cans,
            spread_hz=random.uniform(5, 30),
            growth_spread=random.uniform(10, 25),
            mistuning_hz=tuple(random.normal(0, mistuning_hz, cans)),
            **common,
        )
        return ring, f"ring of {cans} (spread {ring.spread_hz:.0f} Hz)"
    sensors = int(random.integers(4, 7))
    angles = np.array([0, 50, 130, 200, 270, 320])[:sensors] + random.uniform(-15, 15, sensors)
    annulus = Annulus(
        angles_degrees=tuple(angles % 360),
        growth_split=random.choice([random.uniform(0, 2), random.uniform(2, 20)]),
        orientation_degrees=random.uniform(0, 180),
        frequency_split_hz=random.uniform(0, 3),
        split_orientation_degrees=random.uniform(0, 180),
        swirl_hz=random.uniform(0, 1),
        **common,
    )
    return annulus, f"annulus with {sensors} sensors (split {annulus.growth_split:.0f} 1/s)"


def _held(schedule):
    return lambda times: np.repeat(schedule(times[::_HELD_STEPS]), _HELD_STEPS, 0)[: len(times)]
