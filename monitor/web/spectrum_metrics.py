"""The metrics of where things lie: the bands, the engine's mode shapes, and all outside them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import isfinite

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from monitor.pipeline.estimate import Alarm, Onset
from monitor.snapshot import SourceSnapshot

BAND = {
    "low_hz": ("band_low_hertz", "Lower edge of the band, where it lies now."),
    "high_hz": ("band_high_hertz", "Upper edge of the band, where it lies now."),
}
AZIMUTHAL = {
    "order": ("engine_order", "Azimuthal order of the mode."),
    "spin_ratio": ("engine_spin_ratio", "0 for a standing mode, 1 or -1 for a spinning one."),
    "orientation_degrees": ("engine_orientation_degrees", "Angle of the first antinode."),
}
SHAPE = {
    "magnitude": ("engine_shape_magnitude_ratio", "The mode at this sensor, over the loudest."),
    "phase_degrees": ("engine_shape_phase_degrees", "Its phase, against the loudest sensor."),
}
BROADBAND = {
    "unwatched_frequency_hz": ("unwatched_frequency_hertz", "Strongest peak outside every band."),
    "unwatched_rms": ("unwatched_rms_pascals", "Rms of the strongest peak outside every band."),
    "breakout": ("unwatched_breakout", "1 while something outside every band breaks out."),
    "peak_rms": ("overall_peak_rms_pascals", "Highest short rms of the whole signal."),
    "over_limit": ("overall_over_limit", "1 while the overall amplitude alarm is raised."),
}
LIMIT = {"limit_pascals": ("overall_limit_pascals", "Limit of the whole signal's peak rms.")}
"""Each of these tables gives the metric and the help of some fields of one kind of record."""

_Rows = Sequence[tuple[list[str], object]]
"""The labels' values, and the record."""


@dataclass(frozen=True)
class SpectrumCollector(Collector):
    """Few series beside those of the estimates, so `prometheus_client` writes them."""

    sources: list[SourceSnapshot]

    def collect(self) -> Iterator[Metric]:
        bands = [([s.name, m], band) for s in self.sources for m, band in s.update.bands.items()]
        engines = [([s.name, each.mode], each) for s in self.sources for each in s.update.engine]
        shapes = [([*names, part.channel], part) for names, e in engines for part in e.shape]
        heard = [(s, each) for s in self.sources for each in s.update.broadband]
        yield from _gauges(BAND, ["source", "mode"], bands)
        yield from _gauges(AZIMUTHAL, ["source", "mode"], engines)
        yield from _gauges(SHAPE, ["source", "mode", "channel"], shapes)
        labels = ["source", "channel"]
        yield from _gauges(BROADBAND, labels, [([s.name, each.channel], each) for s, each in heard])
        yield from _gauges(LIMIT, labels, [([s.name, each.channel], s.plan) for s, each in heard])
        for name, alarm in (("unwatched", Alarm.UNSTABLE), ("overall", Alarm.OVER_LIMIT)):
            counter = CounterMetricFamily(
                f"thermoacoustic_{name}_onsets", "Times that the alarm began.", labels=labels
            )
            for source, each in heard:
                if alarm is Alarm.UNSTABLE or source.plan.limit_pascals:
                    count = source.counters.onsets.get(Onset(each.channel, None, alarm), 0)
                    counter.add_metric([source.name, each.channel], count)
            yield counter


def _gauges(table: dict[str, tuple[str, str]], labels: list[str], rows: _Rows) -> Iterator[Metric]:
    for field, (name, description) in table.items():
        gauge = GaugeMetricFamily(f"thermoacoustic_{name}", description, labels=labels)
        for names, record in rows:
            if (value := getattr(record, field)) is not None and isfinite(value):
                gauge.add_metric(names, value)
        yield gauge
