"""The nuisances of an engine in service, each drawn over its whole range.

A level is a power in the band, in dB over that of the healthy mode.
"""

from dataclasses import dataclass, replace

import numpy as np

from monitor.simulation.backgrounds import Knocks, Roar
from monitor.simulation.chain import Probe
from monitor.simulation.tones import Tone

ROUGHNESS = {
    "airliner": Tone(jitter_hz=0.06, jitter_seconds=6, swing=0.12, swing_seconds=3),
    "mains": Tone(jitter_hz=0.1, jitter_seconds=0.2, swing=0.15, swing_seconds=0.5),
    "whistle": Tone(jitter_hz=0.4, jitter_seconds=0.2, swing=0.1, swing_seconds=0.3),
    "fan": Tone(jitter_hz=1.6, jitter_seconds=2, swing=0.21, swing_seconds=1),
    "vehicle": Tone(jitter_hz=2.7, jitter_seconds=3, swing=0.59, swing_seconds=3),
}
"""As measured on recordings of machinery. The fan has two close lines."""


@dataclass(frozen=True)
class Site:
    """What the nuisances need to know of the engine."""

    band: tuple[float, float]
    sensors: int
    healthy_rms: float
    shaft_hz: float
    on_orders: bool
    """Whether every line must lie on a shaft order."""

    @property
    def centre_hz(self) -> float:
        return sum(self.band) / 2

    @property
    def width_hz(self) -> float:
        return self.band[1] - self.band[0]

    def rms(self, level_db: float) -> float:
        return self.healthy_rms * 10 ** (level_db / 20)


@dataclass(frozen=True)
class Unsteadiness:
    """Flutter, as a share of the frequency, or gusts, in dB."""

    rms: float = 0.0
    memory_seconds: float = 1.0
    common: float = 1.0


@dataclass(frozen=True)
class LoadChanges:
    """The spans are those between the lowest load and the highest."""

    frequency_span: float = 0.0
    span_db: float = 0.0
    every_seconds: float = 60.0
    steps: float = 0.0


def log_uniform(random, low, high):
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def flutter(random, _site):
    drawn = Unsteadiness(random.uniform(0.001, 0.005), random.uniform(0.2, 1), random.uniform())
    return drawn, f"{drawn.rms:.2%} for {drawn.memory_seconds:.1f} s, {drawn.common:.0%} common"


def gusts(random, _site):
    drawn = Unsteadiness(random.uniform(1, 4), log_uniform(random, 0.3, 3), random.uniform(0.5, 1))
    return drawn, f"{drawn.rms:.1f} dB for {drawn.memory_seconds:.1f} s"


def load(random, _site):
    span_db = random.choice([-1, 1]) * random.uniform(1, 6)
    steps = random.choice([0, 0.5, 1])
    drawn = LoadChanges(random.uniform(0.01, 0.04), span_db, random.uniform(60, 180), steps)
    return drawn, (
        f"{drawn.frequency_span:.1%} and {span_db:+.1f} dB every {drawn.every_seconds:.0f} s, "
        f"{steps:.0%} steps"
    )


def roar(random, site):
    level_db = random.uniform(-10, 6)
    drawn = Roar(
        frequency_hz=site.centre_hz,
        width_hz=site.width_hz,
        rms=site.rms(level_db),
        tilt_db=random.uniform(-10, 10),
        hump_db=random.uniform(0, 10),
        hump_hz=site.centre_hz + site.width_hz * random.uniform(-0.75, 0.75),
        hump_width_hz=random.uniform(30, 100),
        ripple_db=random.uniform(0.5, 4),
        ripple_hz=random.uniform(25, 80),
        common=random.uniform(0, 0.7),
    )
    return drawn, (
        f"{level_db:+.1f} dB, tilt {drawn.tilt_db:+.0f}, hump {drawn.hump_db:.0f} at "
        f"{drawn.hump_hz:.0f} Hz, ripple {drawn.ripple_db:.1f} per {drawn.ripple_hz:.0f} Hz, "
        f"{drawn.common:.0%} common"
    )


def knocks(random, site):
    """The level is that of the band's envelope at the loudest knocks, over its median."""
    level_db, decay_seconds = random.uniform(18, 36), random.uniform(0.001, 0.005)
    median = site.healthy_rms * np.sqrt(2 * np.log(2))
    share_in_band = 2 / np.pi * np.arctan(np.pi * site.width_hz * decay_seconds) / 2
    drawn = Knocks(
        frequency_hz=random.uniform(*site.band),
        amplitude=median * 10 ** (level_db / 20) / share_in_band,
        per_minute=random.uniform(2, 8),
        decay_seconds=decay_seconds,
        common=random.uniform(),
    )
    return drawn, f"up to {level_db:.0f} dB, {drawn.per_minute:.0f} a minute"


def probes(random, site):
    drawn = tuple(
        Probe(
            sensors=(sensor + 1,),
            delay_seconds=random.uniform(0.002, 0.012),
            gain=log_uniform(random, 0.7, 1.4),
            echo=random.uniform(0.05, 0.3),
            echo_seconds=random.uniform(0.005, 0.02),
        )
        for sensor in range(site.sensors)
    )
    loudest = max(drawn, key=lambda probe: probe.echo)
    return drawn, f"echo up to {loudest.echo:.2f} after {1000 * loudest.echo_seconds:.0f} ms"


def lines(random, site):
    """One line or two near the mode, each on a shaft order or not, and one order far from it."""
    orders_hz = site.shaft_hz * np.arange(1, 16)
    orders_hz = orders_hz[np.argsort(np.abs(orders_hz - site.centre_hz))]
    tones, words = [], []
    for order_hz in [*orders_hz[: random.integers(1, 3)], random.choice(orders_hz[4:])]:
        free_hz = site.centre_hz + site.width_hz * random.uniform(-0.4, 0.4)
        on_order = random.uniform() < 0.5 or site.on_orders or order_hz in orders_hz[4:]
        frequency_hz = order_hz if on_order else free_hz
        kind, level_db = str(random.choice(list(ROUGHNESS))), random.uniform(-5, 20)
        offsets_hz = random.uniform(0.25, 0.75) * np.array([-1, 1] if kind == "fan" else [0])
        for offset_hz in offsets_hz:
            sizes = 10 ** (random.uniform(-3, 3, site.sensors) / 20)
            gains = sizes * np.exp(2j * np.pi * random.uniform(size=site.sensors))
            tone = replace(
                ROUGHNESS[kind],
                frequency_hz=float(frequency_hz + offset_hz),
                amplitude=site.rms(level_db) * np.sqrt(2 / len(offsets_hz)),
                gains=tuple(gains / np.sqrt(np.mean(sizes**2))),
            )
            tones.append(tone)
        place = f"order {order_hz / site.shaft_hz:.0f}" if on_order else "off order"
        words.append(f"{kind} {frequency_hz:.1f} Hz {level_db:+.0f} dB ({place})")
    return tuple(tones), ", ".join(words)


NUISANCES = {each.__name__: each for each in (flutter, gusts, load, roar, knocks, probes, lines)}
"""Each draws its parameters, and gives them with a description."""

CHANCES = dict.fromkeys(NUISANCES, 0.5) | {"lines": 0.75}
