"""A baseline from recordings of healthy running."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from monitor.analysis.failures import FailureLog
from monitor.analysis.inputs import filled, seconds_of
from monitor.analysis.planning import plan_for
from monitor.analysis.request import Request
from monitor.arrays import Floats
from monitor.dsp.band import Band
from monitor.dsp.spectrum.spectrogram import Spectrogram
from monitor.errors import InputError
from monitor.pipeline.baseline import BandBaseline, Baseline
from monitor.pipeline.estimate import Estimate
from monitor.pipeline.learning.agreement import agreed, with_lines
from monitor.pipeline.learning.band import learn_band, lines_of_engine
from monitor.pipeline.pipeline import Pipeline
from monitor.recordings import Gap, Recording
from monitor.sensors.watch import SensorBaseline, learn_sensor


def learn_from(
    recordings: Sequence[Recording],
    request: Request,
    bands: Mapping[Band, tuple[str, ...]] | None = None,
) -> Baseline:
    """`bands` says which channels each band is on; by default, the request's are on all."""
    whole = _joined(recordings)
    request = replace(request, baseline=None)
    bands = bands or request.watched(whole.channels)
    plan = plan_for(whole, bands, request, math.ceil(1.01 * seconds_of(whole)))
    pipeline, sensors = Pipeline(plan), _SensorMeans(whole)
    for block in filled(whole):
        pipeline.absorb(block)
        sensors.add(block)
    learnt: dict[tuple[str, str], BandBaseline] = {}
    faults = pipeline.view_whole()
    for processor in pipeline.processors:
        for row, channel in enumerate(processor.mode.channels):
            if not (band := learn_band(processor, row)):
                fault = next(iter(faults.get(channel, ())), None)
                cause = f"the fault {fault}" if fault else "too little signal"
                raise InputError(
                    f"the channel {channel!r} has {cause}, so it cannot be part of a baseline: "
                    "mend the sensor and record again, or leave the channel out"
                )
            learnt[channel, processor.mode.name] = band
    first = Baseline(
        whole.sample_rate_hz, seconds_of(whole), tuple(learnt.values()), sensors.learn()
    )

    windows = pipeline.save()
    update = pipeline.finish()
    FailureLog().note(update)
    for engine in update.engine:
        own = [band for (_, mode), band in learnt.items() if mode == engine.mode]
        learnt |= {(band.channel, engine.mode): band for band in agreed(own, engine)}

    def with_baseline() -> Pipeline:
        again = Pipeline(replace(plan, baseline=replace(first, bands=tuple(learnt.values()))))
        again.restore(windows)
        again.view_whole()
        return again

    second = with_baseline()
    for processor in second.processors:
        if lines := lines_of_engine(processor, second.plan):
            for key in ((channel, processor.mode.name) for channel in processor.mode.channels):
                learnt[key] = with_lines(learnt[key], lines)
    # The usual ν is the one that the monitor itself reads with this baseline.
    estimates = with_baseline().finish().estimates
    return replace(first, bands=tuple(_with_nu(learnt[e.channel, e.mode], e) for e in estimates))


def _with_nu(band: BandBaseline, estimate: Estimate) -> BandBaseline:
    return replace(band, mode=band.mode and replace(band.mode, nu=estimate.nu))


def _joined(recordings: Sequence[Recording]) -> Recording:
    """One after the other, with a break between each two."""
    first = recordings[0]
    for other in recordings[1:]:
        if other.channels != first.channels or not math.isclose(
            other.sample_rate_hz, first.sample_rate_hz, rel_tol=1e-4
        ):
            raise InputError(
                "the recordings of one baseline need the same channels and sample rate"
            )

    def blocks() -> Iterator[Floats | Gap]:
        for place, each in enumerate(recordings):
            yield from [Gap(None)] * (place > 0)
            yield from each.blocks()

    return replace(first, rows=sum(each.rows for each in recordings), blocks=blocks)


class _SensorMeans:
    """The mean of each channel's whole spectrum."""

    def __init__(self, recording: Recording) -> None:
        self._channels = recording.channels
        self._spectrogram = Spectrogram(recording.sample_rate_hz, len(self._channels))
        self._sums = np.zeros((len(self._channels), self._spectrogram.rows // 2 + 1))
        self._counts = np.zeros((len(self._channels), 1))

    def add(self, block: Floats) -> None:
        rows = self._spectrogram.rows
        for first in range(0, len(block), rows):
            part = block[first : first + rows]
            if self._spectrogram.push(np.where(np.abs(part) < 1e15, part, np.nan)):
                power = self._spectrogram.mean(1)
                self._sums += np.nan_to_num(power)
                self._counts += np.isfinite(power[:, :1])

    def learn(self) -> tuple[SensorBaseline, ...]:
        bin_hz = self._spectrogram.bin_hz
        densities = self._sums / np.maximum(self._counts, 1) / bin_hz
        return tuple(map(learn_sensor, self._channels, densities, [bin_hz] * len(densities)))
