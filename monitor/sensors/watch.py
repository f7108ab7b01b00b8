"""The sensors of one stream through time: when a finding becomes a fault, and when it ends."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from monitor.arrays import Flags, Floats
from monitor.dsp.band import Band
from monitor.dsp.spectrum.spectrogram import FRAME_SECONDS, Spectrogram
from monitor.sensors.envelopes import Envelopes
from monitor.sensors.faults import BIT, OVERLOADS, Faults, SensorFault
from monitor.sensors.notch import notched
from monitor.sensors.phases import PhaseWatch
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

_MISLEADING = [
    BIT[fault]
    for fault in SensorFault
    if fault not in (*OVERLOADS, SensorFault.FLAT, SensorFault.QUIET)
]
"""These could raise an alarm before they are named."""

_LONGEST_SUSPICION = 3.0
_SECOND = round(1 / FRAME_SECONDS)
_FINE_SECONDS = 4.0
"""The time between the tests on the envelopes; half of it at first, for short recordings."""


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
        count = len(sensors)
        self._sensors, self._rate_hz = sensors, sample_rate_hz
        self._screen = Screen(count, sample_rate_hz)
        self._repeats = RepeatWatch(count, sample_rate_hz, longest_push)
        self._envelopes = [
            Envelopes(band, [i for i in range(count) if band in sensors[i].bands], sample_rate_hz)
            for band in dict.fromkeys(band for each in sensors for band in each.bands)
        ]
        self._phases = [PhaseWatch(each) for each in self._envelopes]
        self._judge: SpectrumJudge | None = None
        self._block = Faults.none(count)
        self._means: Floats = np.zeros(count)
        self._in_spectrum, self._in_envelopes, self._named = np.zeros((3, count, len(BIT)), bool)
        self._seen, self._unseen = np.zeros((2, count, len(BIT)))
        self._glanced = np.zeros(count, bool)
        self._suspected = np.zeros(count)
        """All three are in seconds."""
        self._seconds = self._since_fine = 0.0
        self._judged_frames = self._glanced_frames = 0

    def screen(self, tick: Floats) -> None:
        """Take (rows, channels) of pressure, and turn the unusable samples into NaN."""
        self._block = self._screen.push(tick)
        self._block.repeating[:] = self._repeats.push(tick, self._block.dead)
        self._seconds, self._means = len(tick) / self._rate_hz, np.nan_to_num(tick[-1])
        for envelopes in self._envelopes:
            envelopes.push(tick)

    def review(self, spectrogram: Spectrogram, in_service: Flags, *, running: bool) -> Faults:
        """`running` is False while the engine is known to be stopped."""
        judge = self._judge = self._judge or self._make_judge(spectrogram)
        judge.forget(~in_service)
        self._review_spectrum(judge, spectrogram, running=running)
        self._since_fine += self._seconds
        is_young = any(each.has_start for each in self._envelopes)
        if self._since_fine > (_FINE_SECONDS / 2 if is_young else _FINE_SECONDS) - 1e-3:
            self._review_envelopes()

        block = self._block
        seen = block.named | self._in_spectrum | self._in_envelopes
        # A gap on every channel is the stream's. Few steps do no harm where there is no mode.
        seen[:, BIT[SensorFault.FLAT]] |= block.dead & ~block.dead[in_service].all()
        seen[:, BIT[SensorFault.COARSE_STEPS]] &= judge.resonant
        seen[:, BIT[SensorFault.NOT_PRESSURE]] &= ~(block.spiky & judge.resonant)
        seen &= in_service[:, None] & ~block.repeating[:, None]
        self._count(seen, is_blind=block.dead & ~seen[:, BIT[SensorFault.FLAT]] & in_service)
        self._named &= in_service[:, None]

        named = np.zeros_like(self._named)
        ordered = self._named[:, _ORDER]
        named[:, _ORDER] = ordered & (ordered.cumsum(axis=1) == 1)
        doubtful = (seen & ~self._named)[:, _MISLEADING].any(axis=1) | self._glanced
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

    def _review_spectrum(
        self, judge: SpectrumJudge, spectrogram: Spectrogram, *, running: bool
    ) -> None:
        frames = spectrogram.frames
        if frames > self._glanced_frames:
            self._glanced_frames = frames
            self._glanced = judge.glance(spectrogram.mean(min(frames, 2))[:, : judge.bins])
        if frames >= self._judged_frames + _SECOND:
            self._judged_frames = frames
            power = spectrogram.mean(_SECOND)[:, : judge.bins]
            faulty = np.asarray(self._named.any(axis=1))
            findings = judge.judge(power, self._means, faulty, running=running)
            for fault, channels in findings.items():
                self._in_spectrum[:, BIT[fault]] = channels

    def _review_envelopes(self) -> None:
        held = self._named[:, BIT[SensorFault.NOTCH]]
        self._since_fine, self._in_envelopes[:] = 0, False
        for envelopes, phases in zip(self._envelopes, self._phases, strict=True):
            rows, (drifting, inverted) = envelopes.columns, phases.review()
            self._in_envelopes[rows, BIT[SensorFault.NOTCH]] |= notched(envelopes, held[rows])
            self._in_envelopes[rows, BIT[SensorFault.CLOCK_DRIFT]] |= drifting
            self._in_envelopes[rows, BIT[SensorFault.INVERTED]] |= inverted

    def _make_judge(self, spectrogram: Spectrogram) -> SpectrumJudge:
        bands, bin_hz = [each.bands for each in self._sensors], spectrogram.bin_hz
        bins = bins_to_judge(bands, bin_hz, self._rate_hz)
        baselines = np.full((len(bands), bins), np.nan)
        for row, each in enumerate(self._sensors):
            if (learnt := each.baseline) and any(learnt.density):
                known_hz = learnt.bin_hz * np.arange(len(learnt.density))
                density = np.interp(bin_hz * np.arange(bins), known_hz, learnt.density)
                baselines[row] = bin_hz * density + 1e-60
        return SpectrumJudge(bands, bin_hz, baselines)
