"""A source's health and settings, as `/api/v1/sources` gives them."""

from dataclasses import asdict
from itertools import zip_longest

from monitor.dsp.band import Band
from monitor.pipeline.broadband import Broadband
from monitor.snapshot import SourceSnapshot

_MODE_KEYS = {"band_hz", "margin_per_second", "amplitude_limit_pascals", "amplitude_floor_pascals"}


def described(source: SourceSnapshot) -> dict[str, object]:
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
    }


def _modes(source: SourceSnapshot) -> list[dict[str, object]]:
    """The settings of each mode on each channel, and where its band has moved to."""
    settings = {
        mode.name: source.modes[mode.name].model_dump(include=_MODE_KEYS)
        | {"band_now_hz": _edges(source.update.bands.get(mode.name, mode.band))}
        for mode in source.plan.modes
    }
    return [
        {"channel": estimate.channel, "mode": estimate.mode} | settings[estimate.mode]
        for estimate in source.update.estimates
    ]


def _channels(source: SourceSnapshot) -> list[dict[str, object]]:
    """Where each sensor sits, and what it hears beyond its bands."""
    heard = {each.channel: each for each in source.update.broadband}
    channels = []
    for name, angle in zip_longest(source.plan.channels, source.plan.angles_degrees):
        broadband = heard.get(name) or Broadband(name)
        record = {"name": name, "angle_degrees": angle} | asdict(broadband)
        del record["channel"], record["suggested_band"]
        channels.append(record | {"suggested_band_hz": _edges(broadband.suggested_band)})
    return channels


def _edges(band: Band | None) -> tuple[float, float] | None:
    return (band.low_hz, band.high_hz) if band else None
