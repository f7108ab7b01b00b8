"""The sensors of one stream through time: when a finding becomes a fault, and when it ends."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from monitor.arrays import Flags, Floats
from monitor.dsp.band import Band
from monitor.dsp.spectrum.spectrogram import Spectrogram
from monitor.sensors.faults import BIT, OVERLOADS, Faults, SensorFault
from monitor.sensors.fine import FineJudge
from monitor.sensors.repeats import RepeatWatch
from monitor.sensors.screening import Screen
from monitor.sensors.spectra import SpectrumJudge, bins_to_judge

_TIMINGS = {
    SensorFault.FLAT: (3, 1),
    SensorFault.NOT_PRESSURE: (2, 3),
    SensorFault.WRAPPING: (2, 5),
    SensorFault.CLIPPING: (2, 5),
    SensorFault.HUM: (2, 2),
    SensorFault.QUIET: (3, 2),
    SensorFault.COARSE_STEPS: (2, 3),
    SensorFault.BAND_PASS: (2, 4),
    SensorFault.TUBE_RINGING: (3, 4),
    SensorFault.GAIN_CHANGED: (1, 1),
    SensorFault.NOTCH: (1, 1),
    SensorFault.CLOCK_DRIFT: (1, 9),
    SensorFault.INVERTED: (1, 1),
}
"""For how many seconds a fault must be seen to be named, and then not be seen to end.

A fault can look like those below it, so only the first is named."""

_ORDER = [BIT[fault] for fault in _TIMINGS]
_DELAYS, _RELEASES = np.array([_TIMINGS[fault] for fault in SensorFault]).T - 1e-3

_MISLEADING = [BIT[fault] for fault in SensorFault if fault not in (*OVERLOADS, SensorFault.FLAT)]
"""These could raise an alarm, or end one, before they are named."""

_LONGEST_SUSPICION = 3.0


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


def _first_only(faults: Flags) -> Flags:
    """Of each channel's faults, the one that comes first in `_TIMINGS`."""
    first, ordered = np.zeros_like(faults), faults[:, _ORDER]
    first[:, _ORDER] = ordered & (ordered.cumsum(axis=1) == 1)
    return first


class SensorWatch:
    """Each tick is screened, then joins the spectrogram, and is then reviewed."""

    def __init__(self, sensors: Sequence[Sensor], sample_rate_hz: float, longest_push: int) -> None:
        count = len(sensors)
        self._sensors, self._rate_hz = sensors, sample_rate_hz
        self._screen = Screen(count, sample_rate_hz)
        self._repeats = RepeatWatch(count, sample_rate_hz, longest_push)
        self._fine = FineJudge([each.bands for each in sensors], sample_rate_hz)
        self._judge: SpectrumJudge | None = None
        self._block = Faults.none(count)
        self._means: Floats = np.zeros(count)
        self._named = np.zeros((count, len(BIT)), bool)
        self._seen, self._unseen = np.zeros((2, count, len(BIT)))
        self._suspected = np.zeros(count)
        """All three are in seconds."""
        self._seconds = 0.0

    def screen(self, tick: Floats) -> None:
        """Take (rows, channels) of pressure, and turn the unusable samples into NaN."""
        self._block = self._screen.push(tick)
        self._block.repeating[:] = self._repeats.push(tick, self._block.dead)
        self._seconds, self._means = len(tick) / self._rate_hz, np.nan_to_num(tick[-1])
        self._fine.push(tick, self._named)

    def review(self, spectrogram: Spectrogram, in_service: Flags, *, running: bool) -> Faults:
        """`running` is False while the engine is known to be stopped."""
        judge = self._judge = self._judge or self._make_judge(spectrogram)
        judge.forget(~in_service)
        self._fine.forget(~in_service)
        judge.review(self._means, np.asarray(self._named.any(axis=1)), running=running)
        block = self._block
        seen = block.named | judge.findings | self._fine.findings
        # A gap on every channel is the stream's. Few steps do no harm where there is no mode.
        seen[:, BIT[SensorFault.FLAT]] |= block.dead & ~block.dead[in_service].all()
        seen[:, BIT[SensorFault.COARSE_STEPS]] &= judge.resonant.any()
        seen[:, BIT[SensorFault.NOT_PRESSURE]] &= ~(block.spiky & judge.resonant)
        seen &= in_service[:, None] & ~block.repeating[:, None]
        seen = _first_only(seen)
        self._count(seen, is_blind=block.dead & ~seen[:, BIT[SensorFault.FLAT]] & in_service)
        self._seen[~in_service] = self._named[~in_service] = 0

        named = _first_only(self._named)
        doubtful = (seen & ~self._named)[:, _MISLEADING].any(axis=1) | judge.doubtful
        doubtful &= ~named.any(axis=1)
        self._suspected = np.where(
            doubtful, self._suspected + self._seconds, self._suspected - self._seconds / 10
        ).clip(0, 2 * _LONGEST_SUSPICION)
        suspect = doubtful & (self._suspected <= _LONGEST_SUSPICION)
        return replace(block, named=named, suspect=suspect)

    def _count(self, seen: Flags, is_blind: Flags) -> None:
        """A long tick is still one finding, and counts as one second."""
        seconds = np.where(is_blind, 0, min(self._seconds, 1))[:, None]
        self._unseen = np.where(seen, 0, self._unseen + seconds)
        self._seen = np.where(self._unseen > _RELEASES, 0, self._seen + seen * seconds)
        self._named = self._seen > _DELAYS

    def _make_judge(self, spectrogram: Spectrogram) -> SpectrumJudge:
        bands, bin_hz = [each.bands for each in self._sensors], spectrogram.bin_hz
        bins = bins_to_judge(bands, bin_hz, self._rate_hz)
        baselines = np.full((len(bands), bins), np.nan)
        for row, each in enumerate(self._sensors):
            if (learnt := each.baseline) and any(learnt.density):
                known_hz = learnt.bin_hz * np.arange(len(learnt.density))
                density = np.interp(bin_hz * np.arange(bins), known_hz, learnt.density)
                baselines[row] = bin_hz * density + 1e-60
        return SpectrumJudge(spectrogram, bands, baselines)
