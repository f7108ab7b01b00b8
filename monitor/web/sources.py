"""A source's health and settings, as `/api/v1/sources` gives them."""

from dataclasses import asdict
from itertools import zip_longest

from monitor.dsp.band import Band
from monitor.pipeline.broadband import Broadband
from monitor.snapshot import Services, SourceSnapshot


def described(source: SourceSnapshot, services: Services) -> dict[str, object]:
    unit = source.unit
    return {
        "name": source.name,
        "up": source.up,
        "sample_rate_hz": source.plan.sample_rate_hz,
        "window_seconds": source.plan.window_seconds,
        "update_seconds": source.plan.update_seconds,
        "samples": source.counters.samples,
        "samples_lost": source.counters.samples_lost,
        "messages_rejected": sum(source.counters.rejected.values()),
        "lag_seconds": source.lag_seconds,
        "sample_rate_mismatch": source.sample_rate_mismatch,
        "modes": _modes(source),
        "channels": _channels(source),
        "amplitude_limit_pascals": source.plan.limit_pascals,
        "operating_point": source.operating_point,
        "operating_point_stale": source.operating_point_stale,
        "running": source.running,
        "display_unit": {
            "label": str(unit),
            "per_pascal_rms": unit.per_pascal_rms,
            "pressure": unit.name,
            "pascals": unit.pascals,
        },
        "calibrated": source.calibrated,
        "baseline": source.plan.baseline is not None,
        "stop_contradicted": source.update.stop_contradicted,
        "can_acknowledge": services.can_acknowledge,
        "can_record": services.can_record,
        "history_seconds": services.history_seconds,
        "history_fault": services.history_fault,
    }


def _modes(source: SourceSnapshot) -> list[dict[str, object]]:
    """The settings of each mode on each channel, and where its band has moved to."""
    records: list[dict[str, object]] = []
    for mode in source.plan.modes:
        levels = mode.thresholds
        shared = {
            "mode": mode.name,
            "band_hz": _edges(mode.band),
            "margin_per_second": levels.margin_per_second,
            "amplitude_limit_pascals": levels.limit_pascals,
            "amplitude_floor_pascals": levels.floor_pascals,
            "band_now_hz": _edges(source.update.bands.get(mode.name, mode.band)),
            "amplitude_warning_pascals": levels.warning_pascals,
        }
        healthy = {each.channel: each.rms for each in source.plan.baselines_of(mode)}
        records += [
            {"channel": channel, **shared, "healthy_rms": healthy.get(channel)}
            for channel in mode.channels
        ]
    return records


def _channels(source: SourceSnapshot) -> list[dict[str, object]]:
    """Where each sensor sits, and what it hears beyond its bands."""
    heard = {each.channel: each for each in source.update.broadband}
    channels = []
    for name, angle in zip_longest(source.plan.channels, source.plan.angles_degrees):
        broadband = heard.get(name) or Broadband(name)
        record = {"name": name, "angle_degrees": angle} | asdict(broadband)
        del record["channel"], record["suggested_band"]
        record["suggested_band_hz"] = _edges(broadband.suggested_band)
        record["in_service"] = name not in source.plan.out_of_service
        channels.append(record | {"sensor_faults": source.update.sensor_faults.get(name, ())})
    return channels


def _edges(band: Band | None) -> tuple[float, float] | None:
    return (band.low_hz, band.high_hz) if band else None
