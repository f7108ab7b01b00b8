"""Faults of the converter, and filters that someone applied before the samples reach us."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.simulation.chain import Stage, Step, linear_filter

_COUNTS = 2**16


@dataclass(frozen=True, kw_only=True)
class WrappedCounts(Stage):
    """16-bit counts that overflow: a value over full scale comes back at the other end."""

    full_scale: float = 4.0

    def _action(self, rate_hz: float, random: np.random.Generator) -> Step:
        count = 2 * _positive(self.full_scale, "full scale") / _COUNTS
        return lambda pressure, _: (
            count * ((np.round(pressure / count) + _COUNTS / 2) % _COUNTS - _COUNTS / 2)
        )


@dataclass(frozen=True, kw_only=True)
class Clipping(Stage):
    """An amplifier clips, and the AC coupling after it tilts the flat tops."""

    full_scale: float = 1.0
    coupling_hz: float = 5.0
    """The corner of the AC coupling. With 0 there is none, and the tops stay flat."""

    def _action(self, rate_hz: float, random: np.random.Generator) -> Step:
        limit = _positive(self.full_scale, "full scale")
        if self.coupling_hz < 0:
            raise InputError("the corner of an AC coupling cannot be negative")
        kept = np.exp(-2 * np.pi * self.coupling_hz / rate_hz)
        coupling = linear_filter([(1 + kept) / 2, -(1 + kept) / 2], [1, -kept])

        def step(pressure: Floats, times: Floats) -> Floats:
            clipped = np.clip(pressure, -limit, limit)
            return coupling(clipped, times) if self.coupling_hz else clipped

        return step


@dataclass(frozen=True, kw_only=True)
class CoarseSteps(Stage):
    """The range is far too large, so that the signal uses only a few of the converter's steps."""

    step_size: float = 2.0

    def _action(self, rate_hz: float, random: np.random.Generator) -> Step:
        size = _positive(self.step_size, "step size")
        return lambda pressure, _: size * np.round(pressure / size)


@dataclass(frozen=True, kw_only=True)
class LostScans(Stage):
    """The driver writes a filler value for the scans that it lost."""

    filler: float = -9999.0
    length_seconds: float = 0.1
    every_seconds: float = 10.0

    def _action(self, rate_hz: float, random: np.random.Generator) -> Step:
        every = _positive(self.every_seconds, "time between losses")
        return lambda pressure, times: np.where(
            (times - self.start_seconds) % every < self.length_seconds, self.filler, pressure
        )


@dataclass(frozen=True, kw_only=True)
class Notch(Stage):
    """A notch filter of second order, such as one against mains hum."""

    frequency_hz: float = 150.0
    width_hz: float = 5.0

    def _action(self, rate_hz: float, random: np.random.Generator) -> Step:
        from scipy.signal import iirnotch

        _edges(self.frequency_hz, self.width_hz, rate_hz)
        return linear_filter(
            *iirnotch(self.frequency_hz, self.frequency_hz / self.width_hz, rate_hz)
        )


@dataclass(frozen=True, kw_only=True)
class BandPass(Stage):
    """A Butterworth band-pass with four poles at each edge."""

    frequency_hz: float = 150.0
    width_hz: float = 20.0

    def _action(self, rate_hz: float, random: np.random.Generator) -> Step:
        from scipy.signal import butter

        edges_hz = _edges(self.frequency_hz, self.width_hz, rate_hz)
        sections = butter(4, edges_hz, "bandpass", output="sos", fs=rate_hz)
        filters = [linear_filter(section[:3], section[3:]) for section in sections]

        def step(pressure: Floats, times: Floats) -> Floats:
            for each in filters:
                pressure = each(pressure, times)
            return pressure

        return step


def _positive(value: float, name: str) -> float:
    if not value > 0:
        raise InputError(f"the {name} must be positive, not {value:g}")
    return value


def _edges(frequency_hz: float, width_hz: float, rate_hz: float) -> tuple[float, float]:
    low_hz, high_hz = frequency_hz - width_hz / 2, frequency_hz + width_hz / 2
    if not 0 < low_hz < high_hz < rate_hz / 2:
        raise InputError("a filter needs a width, and must lie between 0 and half the sample rate")
    return low_hz, high_hz
