"""Hybrids: a simulated mode of known ν, in a real recording of machinery or fire."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import resample_poly, welch

from monitor.arrays import Floats
from monitor.simulation.oscillator import Oscillator, Simulator, substeps_for
from monitor.simulation.stepping import advance

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "recordings" / "backgrounds"
PLACES = (
    *(("m109", 220), ("airliner", 85), ("campfire", 350), ("fire", 130), ("laundry", 575)),
    *(("wind", 250), ("dryer", 130), ("m109", 610), ("fan", 405), ("airliner", 250)),
    *(("laundry", 130), ("fire", 500), ("dryer", 250), ("m109", 500)),
)
"""Each recording, with the frequencies at which a mode lies beside its lines or in its noise."""

MIXES = {"−10 dB": -10, "0 dB": 0, "+6 dB": 6, "as forcing": None}
HEALTHY_NU = -15.0

_MODE = Oscillator(kappa=2.0, diffusion=5.0)
_HEALTHY_POWER = _MODE.diffusion / -HEALTHY_NU
_NOISE_RMS = 0.02
_SETTLE_SECONDS = 2
_BASELINE_SHARE, _SHORTEST_BASELINE_SECONDS = 0.4, 10
_JUDGED_SECONDS = 20, 60
"""A part that is shorter is played forward and then backward. One that is longer is cut."""


@dataclass(frozen=True)
class Hybrid:
    """One place in one recording, which is split into a part to learn from and a part to judge."""

    seed: int
    name: str
    frequency_hz: float
    band: tuple[float, float]
    rate_hz: int
    recording: Floats
    to_learn: Floats
    to_judge: Floats

    @property
    def description(self) -> str:
        learnt, judged = (len(part) / self.rate_hz for part in (self.to_learn, self.to_judge))
        return (
            f"{self.name} at {self.frequency_hz:.0f} Hz in {self.band[0]}:{self.band[1]}; "
            f"{learnt:.0f} s to learn from, {judged:.0f} s judged"
        )

    def pressure(self, nu: float, mix: str, learning: bool = False) -> Floats:
        """Shaped (samples,). The background's level is set against the healthy mode, for any ν."""
        background = self.to_learn if learning else self.to_judge
        random = np.random.default_rng([self.seed, learning, 2])
        frequencies_hz, density = welch(self.recording, self.rate_hz, nperseg=2 * self.rate_hz)
        noise = random.normal(0, _NOISE_RMS, len(background))
        if MIXES[mix] is None:
            # The healthy mode is to take as much power from this forcing as from a white one.
            weights = 1 / (HEALTHY_NU**2 + (2 * np.pi * (frequencies_hz - self.frequency_hz)) ** 2)
            return noise + self._forced(
                nu, background / np.sqrt(np.average(density, None, weights))
            )
        inside = (self.band[0] <= frequencies_hz) & (frequencies_hz <= self.band[1])
        power = density[inside].sum() * frequencies_hz[1]
        mode = Oscillator(self.frequency_hz, nu, _MODE.kappa, _MODE.diffusion)
        simulator = Simulator([mode], self.rate_hz, seed=int(random.integers(2**63)))
        gain = np.sqrt(_HEALTHY_POWER * 10 ** (MIXES[mix] / 10) / power)
        return noise + simulator.read(len(background))[:, 0] + gain * background

    def _forced(self, nu: float, forcing: Floats) -> Floats:
        """The mode under a forcing whose one-sided density is about 1/Hz at its frequency."""
        settle = round(_SETTLE_SECONDS * self.rate_hz)
        substeps = substeps_for(self.frequency_hz, self.rate_hz)
        step = 1 / (self.rate_hz * substeps)
        kicks = resample_poly(np.pad(forcing, (settle, 0), "reflect"), substeps, 1)[:, None]
        angle = 2 * np.pi * step * self.frequency_hz
        constants = math.cos(angle), math.sin(angle), step * nu, step * _MODE.kappa / 2, 0.0
        terms = [np.full_like(kicks, each) for each in constants]
        kicks *= step * math.sqrt(8 * _MODE.diffusion)
        return advance(np.zeros((1, 3)), 0.0, [*terms, kicks])[::substeps, 0][settle:]


def draw_hybrid(seed: int, folder: Path = FOLDER) -> Hybrid:
    """The places take turns as the seed counts up. The rest is drawn."""
    random = np.random.default_rng(seed)
    name, centre_hz = PLACES[seed % len(PLACES)]
    recording, rate_hz = soundfile.read(folder / f"{name}.wav")
    recording -= recording.mean()
    learnt = max(round(_BASELINE_SHARE * len(recording)), _SHORTEST_BASELINE_SECONDS * rate_hz)
    if random.uniform() < 0.5:
        to_learn, to_judge = recording[:learnt], recording[learnt:]
    else:
        to_learn, to_judge = recording[-learnt:], recording[:-learnt]
    if len(to_judge) < _JUDGED_SECONDS[0] * rate_hz:
        to_judge = np.concatenate([to_judge, to_judge[::-1]])
    half_hz = 30 if centre_hz < 170 else 40
    return Hybrid(
        seed,
        name,
        centre_hz + random.uniform(-4, 4),
        (centre_hz - half_hz, centre_hz + half_hz),
        rate_hz,
        recording,
        to_learn,
        to_judge[: _JUDGED_SECONDS[1] * rate_hz],
    )
