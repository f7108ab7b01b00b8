"""Simulated runs through the pipeline, for the benchmarks of false alarms and of warning time.

Every run starts with an empty window, as a daemon does, and its forcing swings fourfold.
"""

from dataclasses import dataclass, replace

import numpy as np
from threadpoolctl import threadpool_limits

from monitor.dsp.band import Band
from monitor.pipeline.alarms import TIMINGS, judged_growth_rate
from monitor.pipeline.estimate import Alarm
from monitor.pipeline.pipeline import Pipeline
from monitor.pipeline.plan import Mode, Plan, Thresholds
from monitor.simulation.engines import Annulus, Ring
from monitor.simulation.oscillator import Oscillator, Simulator

RATE_HZ = 750
BAND = Band(120, 180)
QUIET_NU = -12.0

ENGINES = {
    "ring": Ring(frequency_hz=150, cans=12),
    "annulus": Annulus(frequency_hz=150, angles_degrees=(0, 50, 130, 200)),
}


@dataclass(frozen=True)
class Runs:
    """What was published in each second of each run, shaped (seconds, runs); NaN for unknown."""

    nu: np.ndarray
    low: np.ndarray
    high: np.ndarray
    judged: np.ndarray
    rms: np.ndarray
    alarm: np.ndarray

    @property
    def onsets(self):
        return np.diff(self.alarm, axis=0, prepend=0) > 0

    @property
    def closest(self):
        """For each second, the narrowest margin that would not have alarmed in it, as a ν."""
        updates = round(TIMINGS[Alarm.ERODING].delay) + 1
        judged = np.nan_to_num(self.judged, nan=-np.inf)
        judged = np.pad(judged, ((updates - 1, 0), (0, 0)), constant_values=-np.inf)
        return np.lib.stride_tricks.sliding_window_view(judged, updates, axis=0).min(axis=2)


def simulate(runs, seconds, seed, *, engine=None, window=30, margin=5.0, **mode):
    """The paper's mode on `runs` channels that are independent, or the cans of one `engine`."""
    random = np.random.default_rng(seed)
    swings = 1 if engine else runs
    periods, phases = random.uniform(60, 300, swings), random.uniform(0, 2 * np.pi, swings)

    def diffusion(times):
        # It hardly moves within a block of the simulator, and to hold it there saves much time.
        coarse = 5 * 2 ** np.sin(2 * np.pi * times[::64] / periods + phases)
        return np.repeat(coarse, 64, axis=0)[: len(times)]

    source = replace(engine or Oscillator(), **{"nu": QUIET_NU, "diffusion": diffusion} | mode)
    channels = tuple(map(str, range(engine.channels if engine else runs)))
    simulator = Simulator([source], RATE_HZ, channels=len(channels), seed=random.integers(2**63))
    watched = Mode("low", BAND, channels, thresholds=Thresholds(margin))
    pipeline = Pipeline(Plan(RATE_HZ, channels, (watched,), window))
    rows = []
    with threadpool_limits(1):
        for _ in range(seconds):
            (update,) = pipeline.push(simulator.read(RATE_HZ))
            rows.append([_published(each, window) for each in update.estimates])
    return Runs(*np.array(rows, float).transpose(2, 0, 1))


def _published(estimate, window):
    judged = judged_growth_rate(estimate, window)
    interval = estimate.nu, estimate.nu_low, estimate.nu_high
    return *interval, judged, estimate.rms, bool(estimate.alarms)
