"""The signals of the accuracy benchmark."""

from dataclasses import dataclass, replace

import numpy as np

from monitor.dsp.band import Band
from monitor.identification.model import Parameters
from monitor.simulation.oscillator import Oscillator, Simulator

OVERRUN = 1.2
"""The stream is this much longer than the window, so that the window has rolled."""


@dataclass(frozen=True)
class Case:
    """The paper's case, but for what is given."""

    signal: str
    nu: float
    seconds: float
    runs: int = 200
    kappa: float = 2.0
    diffusion: float = 5.0
    frequency_hz: float = 150.0
    band: Band = Band(120, 180)  # noqa: RUF009 (it is frozen)
    rate_hz: float = 2000.0
    noise_rms: float = 0.0
    forcing_memory_seconds: float = 0.0
    drift_hz: float = 0.0
    """How far the frequency moves within the window."""
    neighbours: tuple[Oscillator, ...] = ()

    @property
    def truth(self) -> Parameters:
        return Parameters(self.nu, self.kappa, self.diffusion)

    @property
    def gamma(self) -> float:
        return 4 * (2 * np.pi * self.frequency_hz) ** 2 * self.diffusion

    def simulator(self, channels: int, seed: int) -> Simulator:
        mode = Oscillator(
            lambda time: self.frequency_hz + self.drift_hz * (time / self.seconds - OVERRUN + 0.5),
            self.nu,
            self.kappa,
            self.diffusion,
            forcing_memory_seconds=self.forcing_memory_seconds,
        )
        return Simulator(
            [mode, *self.neighbours],
            self.rate_hz,
            channels=channels,
            noise_rms=self.noise_rms,
            seed=seed,
        )


PAPER = [
    Case("paper's case", nu, seconds, runs)
    for seconds, runs in ((10, 1000), (30, 1000), (500, 200))
    for nu in (-20, -10, -3, 0, 6, 20)
]

_HIGH = Case("1,100 Hz", 0, 30, 200, 10.0, 25.0, 1100.0, Band(1000, 1200), 51_200.0)
_LOW = Case("80 Hz", 0, 30, 1000, frequency_hz=80.0, band=Band(70, 90), rate_hz=1000.0)
SCALES = [replace(_HIGH, nu=nu) for nu in (-60, -20, 0, 30)]
SCALES += [replace(_LOW, nu=nu) for nu in (-10, 0, 6)]

HARD = [
    # White noise of rms 10/|ν| lies 20 dB under a stable peak. From onset on, the peak is a spike
    # of arbitrary height, and the floor stays where it was for ν = −10.
    *(
        Case("sensor noise", nu, 60, noise_rms=10 / -nu if nu < 0 else 1.0)
        for nu in (-20, -10, -5, 0, 6, 20)
    ),
    *(
        replace(case, nu=nu)
        for case in (
            Case("coloured forcing", 0, 60, forcing_memory_seconds=0.003),
            Case("second mode", 0, 60, neighbours=(Oscillator(210.0, -10.0),)),
            Case("off centre", 0, 60, frequency_hz=156.0),
            Case("drifting line", 0, 60, drift_hz=6.0),
        )
        for nu in (-20, -10, 0, 6, 20)
    ),
]
