"""An ensemble of full oscillators whose parameters switch at time 0."""

from dataclasses import astuple

import numpy as np

from monitor.arrays import Floats
from monitor.identification.model import Parameters
from monitor.simulation.oscillator import Oscillator, Simulator

_FREQUENCY_HZ = 150
_RATE_HZ = 1800
_QUARTER_CYCLE = 3


def switched_amplitudes(
    before: Parameters, after: Parameters, times_s: Floats, runs: int, seed: int
) -> Floats:
    """The amplitude of each run, indexed [time, run].

    It comes from two samples a quarter cycle apart, since a band filter would blur the switch.
    """
    schedules = [
        lambda times, old=old, new=new: np.where(times > 0, new, old)
        for old, new in zip(astuple(before), astuple(after), strict=True)
    ]
    simulator = Simulator(
        [Oscillator(_FREQUENCY_HZ, *schedules)], _RATE_HZ, channels=runs, seed=seed
    )
    rows = np.rint(times_s * _RATE_HZ).astype(int)
    pressure = simulator.read(rows[-1] + _QUARTER_CYCLE + 1)
    return np.hypot(pressure[rows], pressure[rows + _QUARTER_CYCLE])
