"""The demo's engine: a ring of coupled cans that is loaded until it goes unstable, and back."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from monitor.arrays import Floats
from monitor.config import Address, Config
from monitor.simulation.chain import Chain
from monitor.simulation.engines import Ring
from monitor.simulation.faults import PulledCable
from monitor.simulation.oscillator import Oscillator, Simulator
from monitor.simulation.tones import Tone

RATE_HZ = 2000
SHAFT_HZ = 60.0
CANS = tuple(f"can{number}" for number in range(1, 13))

STORY = (
    (0, -14.0, "The engine is well damped"),
    (12, -14.0, "The load rises, and the damping erodes"),
    (30, -3.0, "The ring is close to onset, but still quiet"),
    (44, -3.0, "The load rises further"),
    (52, 5.0, "The engine rings in a limit cycle"),
    (70, 5.0, "The load is taken back"),
    (82, -14.0, "The engine is well damped again"),
    (120, -14.0, "Someone pulls the cable of can9"),
    (150, -14.0, "The cable is back, and can3 slowly gets louder"),
    (190, -14.0, "All is well again"),
)
"""From each second on: the true ν of the ring's least damped mode then, and what happens."""
STORY_SECONDS = 210
HEALTHY_SECONDS = 20
"""The baseline is learnt from this much. A real one should have minutes."""

_CABLE_SECONDS = 120, 150
_WEAR = (150, 1.0), (170, 5.0), (190, 5.0), (200, 1.0)
"""At these seconds, the factor on the forcing of the worn can's high mode."""
_NOISE_PASCALS = 15.0


def true_nu(times: Floats) -> Floats:
    seconds, values, _ = zip(*STORY, strict=True)
    return np.asarray(np.interp(times, seconds, values, period=STORY_SECONDS))


RING = Ring(
    cans=len(CANS),
    frequency_hz=250.0,
    nu=true_nu,
    spread_hz=14.0,
    growth_spread=20.0,
    scatter=[0.5 * (can == "can4") for can in CANS],
    kappa=1e-4,
    diffusion=1e5,
)
"""Its push-pull mode is the least damped, and is a little louder around one hot can."""

_HIGH_MODE = Oscillator(440.0, -25.0, kappa=1e-4, diffusion=5e4)
_SHAFT_ORDERS = [
    Tone(order * SHAFT_HZ, amplitude, wander_hz=0.02 * order)
    for order, amplitude in ((7, 60.0), (11, 25.0))
]
"""One in the high mode's band, and one outside every band."""


def _worn_diffusion(times: Floats) -> Floats:
    seconds, factors = zip(*_WEAR, strict=True)
    wear = np.interp(times, seconds, factors, period=STORY_SECONDS)
    return 5e4 * np.where(np.array(CANS) == "can3", wear, 1.0)


def _simulator(ring: Ring, high_mode: Oscillator, seed: int | None) -> Simulator:
    return Simulator(
        [ring, high_mode, *_SHAFT_ORDERS],
        RATE_HZ,
        channels=len(CANS),
        noise_rms=_NOISE_PASCALS,
        seed=seed,
        settle_seconds=0.5,
    )


def healthy_pressure(seed: int | None = None) -> Floats:
    """A recording of the engine while all is well."""
    well_damped = replace(RING, nu=STORY[0][1])
    return _simulator(well_damped, _HIGH_MODE, seed).read(HEALTHY_SECONDS * RATE_HZ)


class DemoEngine:
    """What the sensors hear in the cans, and the load that goes with it."""

    def __init__(self, seed: int | None = None) -> None:
        self._simulator = _simulator(RING, replace(_HIGH_MODE, diffusion=_worn_diffusion), seed)
        pulled = PulledCable(sensors=[CANS.index("can9") + 1], noise_rms=_NOISE_PASCALS / 100)
        self._broken_chain = Chain([pulled], RATE_HZ, len(CANS), seed)
        self._rows = 0

    def read(self, rows: int) -> Floats:
        seconds = (self._rows + np.arange(rows))[:, None] / RATE_HZ % STORY_SECONDS
        self._rows += rows
        pressure = self._simulator.read(rows)
        is_pulled = (_CABLE_SECONDS[0] <= seconds) & (seconds < _CABLE_SECONDS[1])
        return np.where(is_pulled, self._broken_chain.hear(pressure), pressure)

    @property
    def operating_point(self) -> dict[str, float]:
        return {"load_mw": 220 + 4 * float(true_nu(np.array(self._rows / RATE_HZ)))}


def demo_config(endpoint: str, listen: Address, folder: Path, baseline: Path | None) -> Config:
    """Its state and its events go into `folder`."""
    channels = [
        {"name": name, "angle_degrees": angle}
        for name, angle in zip(CANS, RING.angles_degrees, strict=True)
    ]
    source = {"name": "demo", "connect": endpoint, "sample_rate_hz": RATE_HZ, "shaft_hz": SHAFT_HZ}
    levels = {"amplitude_warning": "10 mbar pp", "amplitude_limit": "20 mbar pp"}
    modes = [
        {"name": name, "band_hz": band_hz} | levels
        for name, band_hz in (("rumble", (70, 130)), ("low", (205, 295)), ("high", (390, 490)))
    ]
    return Config.model_validate(
        {
            "sources": [source | {"channels": channels, "baseline": baseline}],
            "modes": modes,
            "listen": listen,
            "window_seconds": 12,
            "display_unit": "mbar pp",
            "state_dir": folder / "state",
            "history_megabytes": 20,
            "events": {"directory": folder / "events", "seconds_after": 25, "quota_megabytes": 100},
            "http": {"allow_writes": listen.is_loopback},
        }
    )


def caption(time_s: float) -> str:
    happening = [words for start, _, words in STORY if start <= time_s % STORY_SECONDS][-1]
    return f"{time_s:.0f} s: {happening}. True ν of low: {true_nu(np.array(time_s)):+.1f} 1/s."
