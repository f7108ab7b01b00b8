"""The metrics of where things lie: the bands, the engine's mode shapes, and all outside them."""

from collections.abc import Iterator, Sequence

from monitor.pipeline.estimate import Alarm, Onset
from monitor.snapshot import SourceSnapshot
from monitor.web.exposition import family, labels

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

_Rows = Sequence[tuple[bytes, object]]
"""The labels, and the record."""


def render_spectra(sources: Sequence[SourceSnapshot]) -> Iterator[bytes]:
    bands = [
        (labels(source=s.name, mode=mode), band)
        for s in sources
        for mode, band in s.update.bands.items()
    ]
    engines = [(labels(source=s.name, mode=e.mode), e) for s in sources for e in s.update.engine]
    shapes = [
        (b"%b,%b" % (names, labels(channel=part.channel)), part)
        for names, engine in engines
        for part in engine.shape
    ]
    heard = [
        (labels(source=s.name, channel=each.channel), s, each)
        for s in sources
        for each in s.update.broadband
    ]
    yield from _gauges(BAND, bands)
    yield from _gauges(AZIMUTHAL, engines)
    yield from _gauges(SHAPE, shapes)
    yield from _gauges(BROADBAND, [(names, each) for names, _, each in heard])
    yield from _gauges(LIMIT, [(names, source.plan) for names, source, _ in heard])
    for name, alarm in (("unwatched", Alarm.UNSTABLE), ("overall", Alarm.OVER_LIMIT)):
        counts = (
            (names, source.counters.onsets.get(Onset(each.channel, None, alarm), 0))
            for names, source, each in heard
            if alarm is Alarm.UNSTABLE or source.plan.limit_pascals
        )
        metric = f"thermoacoustic_{name}_onsets_total"
        yield from family(metric, "Times that the alarm began.", counts, "counter")


def _gauges(table: dict[str, tuple[str, str]], rows: _Rows) -> Iterator[bytes]:
    for field, (name, description) in table.items():
        values = ((names, getattr(record, field)) for names, record in rows)
        yield from family(f"thermoacoustic_{name}", description, values)
