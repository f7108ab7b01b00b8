"""The measuring chain: what happens to the pressure between the flame and the samples."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from monitor.arrays import Floats
from monitor.errors import InputError

Step = Callable[[Floats, Floats], Floats]
"""From a block, shaped (n, sensors), and its times, shaped (n, 1), to the block that is heard."""


@dataclass(frozen=True, kw_only=True)
class Stage:
    """A part of the chain, or a fault of it. It acts on some sensors for some time."""

    sensors: Sequence[int] = ()
    """They are numbered from 1, as their names ch1, ch2 and so on are. Empty means all."""
    start_seconds: float = 0.0
    end_seconds: float = math.inf

    def step(self, rate_hz: float, random: np.random.Generator) -> Step:
        """What the stage does to each block in turn."""
        act = self._action(rate_hz, random)

        def step(pressure: Floats, times: Floats) -> Floats:
            acting = (self.start_seconds <= times) & (times < self.end_seconds)
            return np.where(acting, act(pressure, times), pressure)

        return step

    def _action(self, rate_hz: float, random: np.random.Generator) -> Step:
        """The same, if the stage acted at all times."""
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class Probe(Stage):
    """A tube between the flame and the sensor. Its times are rounded to whole samples."""

    delay_seconds: float = 0.005
    gain: float = 1.0
    echo: float = 0.2
    """The echo's amplitude, over that of the direct sound."""
    echo_seconds: float = 0.012
    """How long after the direct sound the echo comes."""

    def _action(self, rate_hz: float, random: np.random.Generator) -> Step:
        if not (0 <= self.delay_seconds <= 1 and 0 <= self.echo_seconds <= 1):
            raise InputError("a probe's delay and the time of its echo must be from 0 to 1 s")
        delay = round(self.delay_seconds * rate_hz)
        taps = np.zeros(delay + round(self.echo_seconds * rate_hz) + 1)
        taps[delay] = self.gain
        taps[-1] += self.gain * self.echo
        return linear_filter(taps, [1.0])


class Chain:
    """Stages in a row. What comes out depends on the seed, and not on the size of the blocks."""

    def __init__(
        self, stages: Sequence[Stage], sample_rate_hz: float, channels: int, seed: int | None = None
    ) -> None:
        self._rate_hz, self._samples = sample_rate_hz, 0
        self._steps = []
        # The first word keeps these numbers apart from those of a `Simulator` with the same seed.
        randoms = np.random.default_rng(None if seed is None else [1, seed, 1]).spawn(len(stages))
        for stage, random in zip(stages, randoms, strict=True):
            if not all(1 <= sensor <= channels for sensor in stage.sensors):
                raise InputError(f"the sensors are numbered from 1 to {channels}")
            if not stage.start_seconds < stage.end_seconds:
                raise InputError("a fault must end later than it starts")
            columns = [sensor - 1 for sensor in stage.sensors] or list(range(channels))
            self._steps.append((columns, stage.step(sample_rate_hz, random)))

    def hear(self, pressure: Floats) -> Floats:
        """The next block, shaped (samples, channels), after all the stages."""
        times = (self._samples + np.arange(len(pressure)))[:, None] / self._rate_hz
        self._samples += len(pressure)
        heard = np.array(pressure, float)
        for columns, step in self._steps if len(heard) else ():
            heard[:, columns] = step(heard[:, columns], times)
        return heard


def through(pressure: Floats, rate_hz: float, *stages: Stage, seed: int | None = None) -> Floats:
    """A whole record, shaped (samples, channels), after these stages."""
    return Chain(stages, rate_hz, pressure.shape[1], seed).hear(pressure)


def linear_filter(numerator: ArrayLike, denominator: ArrayLike) -> Step:
    """A filter that starts from rest, and keeps its state from block to block."""
    from scipy.signal import lfilter

    above, below = np.asarray(numerator, float), np.asarray(denominator, float)
    state = np.zeros((max(len(above), len(below)) - 1, 1))

    def step(pressure: Floats, _times: Floats) -> Floats:
        nonlocal state
        initial = state + np.zeros(pressure.shape[1])
        heard, final = lfilter(above, below, pressure, axis=0, zi=initial)
        state = np.asarray(final, float)
        return np.asarray(heard, float)

    return step
