"""The demo's engine: a ring of coupled cans that is loaded until it goes unstable, and back."""

import numpy as np

from monitor.arrays import Floats
from monitor.config import Address, Config
from monitor.simulation.engines import Ring
from monitor.simulation.oscillator import Oscillator, Simulator
from monitor.simulation.tones import Tone

RATE_HZ = 2000
SHAFT_HZ = 60.0
CANS = tuple(f"can{number}" for number in range(1, 13))

STORY = (
    (0, -14.0, "The engine is well damped"),
    (12, -14.0, "The load rises, and the damping erodes"),
    (30, -3.0, "Each can alone looks safe, but the ring is not"),
    (44, -3.0, "The load rises further"),
    (52, 5.0, "The engine rings in a limit cycle"),
    (70, 5.0, "The load is taken back"),
    (82, -14.0, "The engine is well damped again"),
)
"""From each second on: the true ν of the ring's least damped mode then, and what happens."""
STORY_SECONDS = 130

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


class DemoEngine:
    """The pressures in the cans, and the load that goes with them."""

    def __init__(self, seed: int | None = None) -> None:
        self._simulator = Simulator(
            [RING, _HIGH_MODE, *_SHAFT_ORDERS],
            RATE_HZ,
            channels=len(CANS),
            noise_rms=_NOISE_PASCALS,
            seed=seed,
            settle_seconds=0.5,
        )
        self._rows = 0

    def read(self, rows: int) -> Floats:
        self._rows += rows
        return self._simulator.read(rows)

    @property
    def operating_point(self) -> dict[str, float]:
        return {"load_mw": 220 + 4 * float(true_nu(np.array(self._rows / RATE_HZ)))}


def demo_config(endpoint: str, listen: Address) -> Config:
    channels = [
        {"name": name, "angle_degrees": angle}
        for name, angle in zip(CANS, RING.angles_degrees, strict=True)
    ]
    source = {"name": "demo", "connect": endpoint, "sample_rate_hz": RATE_HZ, "shaft_hz": SHAFT_HZ}
    modes = [
        {"name": name, "band_hz": band_hz, "amplitude_limit_pascals": 600}
        for name, band_hz in (("rumble", (70, 130)), ("low", (205, 295)), ("high", (390, 490)))
    ]
    return Config.model_validate(
        {"sources": [source | {"channels": channels}], "modes": modes, "listen": listen}
        | {"window_seconds": 12}
    )


def caption(time_s: float) -> str:
    happening = [words for start, _, words in STORY if start <= time_s % STORY_SECONDS][-1]
    return f"{time_s:.0f} s: {happening}. True ν of low: {true_nu(np.array(time_s)):+.1f} 1/s."
