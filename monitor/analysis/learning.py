"""A baseline from recordings of healthy running."""

from collections.abc import Mapping, Sequence

from monitor.analysis.identifying import identify_recording
from monitor.analysis.inputs import seconds_of
from monitor.analysis.request import Request
from monitor.dsp.band import Band
from monitor.pipeline.baseline import BandBaseline, Baseline, HealthyMode
from monitor.recordings import Recording
from monitor.sensors.watch import SensorBaseline


def learn_from(
    recordings: Sequence[Recording],
    request: Request,
    bands: Mapping[Band, tuple[str, ...]] | None = None,
) -> Baseline:
    """`bands` says which channels each band is on; by default, the request's are on all."""
    first = recordings[0]
    found, learnt = identify_recording(first, request), []
    for each in found.estimates:
        detail, hz = found.pipeline.detail(each.channel, each.mode), each.frequency_hz
        if detail and hz and each.rms:
            spectrum = tuple(detail.spectrum.tolist())
            learnt.append(
                BandBaseline(
                    each.channel,
                    found.bands[each.mode],
                    each.rms,
                    tuple(detail.frequencies_hz.tolist()),
                    spectrum,
                    (min(spectrum),) * len(spectrum),
                    mode=HealthyMode(hz, hz, hz, each.rms, each.nu),
                )
            )
    sensors = tuple(SensorBaseline(channel, 1.0, ()) for channel in first.channels)
    return Baseline(first.sample_rate_hz, seconds_of(first), tuple(learnt), sensors)
