"""Simulated runs through the pipeline, for the benchmarks of false alarms and of warning time.

Every run starts with an empty window, as a daemon does, and its forcing swings fourfold.
"""

from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks import engine_cases
from monitor.dsp.band import Band
from monitor.pipeline.pipeline import Pipeline
from monitor.pipeline.plan import Mode, Plan, Thresholds
from monitor.simulation.oscillator import Oscillator, Simulator
from monitor.simulation.tones import Tone

RATE_HZ = 750
BAND = Band(120, 180)
QUIET_NU = -12.0


@dataclass(frozen=True)
class Runs:
    """What was published in each second of each run, shaped (seconds, runs); NaN for unknown."""

    nu: np.ndarray
    low: np.ndarray
    high: np.ndarray
    rms: np.ndarray
    alarm: np.ndarray

    @property
    def onsets(self):
        return np.diff(self.alarm, axis=0, prepend=0) > 0


def single_modes(runs, seconds, seed, *, window=30, margin=5.0, nu=QUIET_NU, kappa=2.0):
    """The paper's mode, on channels that are independent."""
    random = np.random.default_rng(seed)
    mode = Oscillator(nu=nu, kappa=kappa, diffusion=_swinging(random, runs))
    simulator = Simulator([mode], RATE_HZ, channels=runs, seed=random.integers(2**63))
    blocks = (simulator.read(RATE_HZ) for _ in range(seconds))
    return _watch(blocks, runs, RATE_HZ, BAND, window, margin, lambda update: update.estimates)


def engine(kind, seconds, seed, *, with_tone):
    """One quiet engine: its own record, which has every alarm of its sensors; and their number.

    The tone lies anywhere in the band, from 5 dB under one mode to 19 dB over it.
    """
    random = np.random.default_rng([*seed, 0])
    diffusion = _swinging(random, 1)
    tone = Tone(random.uniform(225, 280), 10 ** random.uniform(-0.3, 0.9), wander_hz=0.1)
    pressure = engine_cases.KINDS[kind].pressure(
        QUIET_NU, seconds, seed, *[tone] * with_tone, diffusion=diffusion
    )
    blocks, sensors = np.split(pressure, seconds), pressure.shape[1]
    settings = engine_cases.RATE_HZ, engine_cases.BAND, 30, 5.0
    return _watch(blocks, sensors, *settings, lambda update: update.engine), sensors


def _swinging(random, count):
    """D between 2.5 and 10, with a period of one to five minutes."""
    periods, phases = random.uniform(60, 300, count), random.uniform(0, 2 * np.pi, count)

    def diffusion(times):
        # It hardly moves in 64 steps of the simulator, and to hold it there saves much time.
        coarse = 5 * 2 ** np.sin(2 * np.pi * times[::64] / periods + phases)
        return np.repeat(coarse, 64, axis=0)[: len(times)]

    return diffusion


def _watch(blocks, count, rate_hz, band, window, margin, records):
    channels = tuple(map(str, range(count)))
    mode = Mode("low", band, channels, thresholds=Thresholds(margin))
    pipeline = Pipeline(Plan(rate_hz, channels, (mode,), window))
    rows = []
    with threadpool_limits(1):
        for block in blocks:
            (update,) = pipeline.push(block)
            rows.append([_published(each) for each in records(update)])
    return Runs(*np.array(rows, float).transpose(2, 0, 1))


def _published(estimate):
    interval = estimate.nu, estimate.nu_low, estimate.nu_high
    return *interval, estimate.rms, bool(estimate.alarms)
