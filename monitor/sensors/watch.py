"""The sensors of one stream through time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from monitor.arrays import Flags, Floats
from monitor.dsp.band import Band
from monitor.dsp.spectrum.spectrogram import Spectrogram
from monitor.sensors.faults import Faults
from monitor.sensors.repeats import RepeatWatch
from monitor.sensors.screening import screen


@dataclass(frozen=True)
class SensorBaseline:
    """What a baseline keeps of one sensor's whole spectrum."""

    channel: str
    bin_hz: float
    density: tuple[float, ...]
    """One-sided, in Pa²/Hz, at multiples of `bin_hz` from zero."""


@dataclass(frozen=True)
class Sensor:
    """What is known of one sensor before its first sample."""

    bands: tuple[Band, ...]
    baseline: SensorBaseline | None = None


def learn_sensor(channel: str, density: Floats, bin_hz: float) -> SensorBaseline:
    """From the mean spectrum of healthy running."""
    return SensorBaseline(channel, bin_hz, tuple(np.nan_to_num(density).tolist()))


class SensorWatch:
    """Each tick is screened, then joins the spectrogram, and is then reviewed."""

    def __init__(self, sensors: Sequence[Sensor], sample_rate_hz: float, longest_push: int) -> None:
        self._repeats = RepeatWatch(len(sensors), sample_rate_hz, longest_push)
        self._faults = Faults.none(len(sensors))

    def screen(self, tick: Floats) -> None:
        """Take (rows, channels) of pressure, and turn the unusable samples into NaN."""
        self._faults = screen(tick)
        self._faults.repeating[:] = self._repeats.push(tick, self._faults.dead)

    def review(self, spectrogram: Spectrogram, in_service: Flags, *, running: bool) -> Faults:
        """`running` is False while the engine is known to be stopped."""
        return self._faults
