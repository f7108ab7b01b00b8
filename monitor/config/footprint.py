"""The memory and the disk that a configuration takes, reckoned before any of it is asked for."""

from typing import TYPE_CHECKING

from monitor.config import limits
from monitor.config.source import Source
from monitor.config.values import SettingError

if TYPE_CHECKING:
    from monitor.config.settings import Config

WINDOW_BYTES_PER_CYCLE = 100
"""Memory of one mode on one channel, per Hz of band and second of window."""
BYTES_PER_ESTIMATE = 130_000
"""Memory of one mode on one channel, however short its window: histograms, fits and history."""
BYTES_PER_CHANNEL = 60_000
"""Memory of a channel's waterfall."""
SPECTRUM_BYTES_PER_HERTZ = 32
"""Memory of the watch on a channel's whole spectrum, per Hz of sample rate."""
EVENT_BYTES_PER_SAMPLE = 8
EVENT_BYTES_PER_ESTIMATE = 4400
"""An event keeps the text of each estimate about once a second."""


def check_memory(config: "Config") -> None:
    """Refuse windows and event buffers that take too much. The rest only earns a warning."""
    parts = _buffers(config)
    if (total := sum(parts.values())) > limits.MEMORY_BYTES:
        raise SettingError(
            f"windows and event buffers would take {total / 1e9:.3g} GB of memory, and the limit "
            f"is {limits.MEMORY_BYTES / 1e9:g} GB: shorten this, or share the sources among "
            "several daemons",
            *max(parts, key=parts.__getitem__),
        )


def memory_warning(config: "Config") -> str | None:
    """What to say if everything together may pass the limit. It names the largest part."""
    pairs = sum(len(mode.channels_of(each)) for each in config.sources for mode in config.modes)
    channels = sum(len(source.channels) for source in config.sources)
    rates_hz = sum(source.sample_rate_hz * len(source.channels) for source in config.sources)
    parts = {f"shorten {'.'.join(key)}": size for key, size in _buffers(config).items()} | {
        f"watch fewer than these {pairs:,} pairs of a mode and a channel": (
            BYTES_PER_ESTIMATE * pairs
        ),
        "send fewer channels or a lower sample rate": (
            BYTES_PER_CHANNEL * channels + SPECTRUM_BYTES_PER_HERTZ * rates_hz
        ),
    }
    if (total := sum(parts.values())) <= limits.MEMORY_BYTES:
        return None
    return (
        f"the daemon may take {total / 1e9:.3g} GB of memory: if this machine has less, "
        f"{max(parts, key=parts.__getitem__)}, or share the sources among several daemons"
    )


def _buffers(config: "Config") -> dict[tuple[str, ...], float]:
    """The bytes of the windows and of the event buffers, each under the setting that sizes it."""
    band_hz = sum(
        mode.band.width_hz * len(mode.channels_of(source))
        for source in config.sources
        for mode in config.modes
    )
    return {
        ("window_seconds",): WINDOW_BYTES_PER_CYCLE * band_hz * config.window_seconds,
        ("events", "seconds_before"): sum(
            _event_sample_bytes(config, source) for source in config.sources
        ),
    }


def check_event_quota(config: "Config") -> None:
    """Refuse a quota that cannot hold one event of each source.

    It is no part of loading: a daemon that cannot record should still watch its engine.
    """
    if not (events := config.events):
        return
    source = max(config.sources, key=lambda each: _event_bytes(config, each))
    if (needed := _event_bytes(config, source)) > events.quota_bytes:
        raise SettingError(
            f"one event of the source {source.name!r} takes up to {needed / limits.MEGABYTE:,.1f} "
            f"MB, more than the whole quota of {events.quota_megabytes:g} MB: raise "
            "quota_megabytes, or shorten seconds_before",
            "events",
            "quota_megabytes",
        )


def _event_bytes(config: "Config", source: Source) -> float:
    counts = [len(mode.channels_of(source)) for mode in config.modes]
    with_engines = sum(count + (count > 1) for count in counts)
    updates = 1 + _event_seconds(config) / max(config.update_seconds, 1)
    return _event_sample_bytes(config, source) + EVENT_BYTES_PER_ESTIMATE * with_engines * updates


def _event_sample_bytes(config: "Config", source: Source) -> float:
    samples = source.sample_rate_hz * len(source.channels) * _event_seconds(config)
    return EVENT_BYTES_PER_SAMPLE * samples


def _event_seconds(config: "Config") -> float:
    return config.events.seconds_before + config.events.seconds_after if config.events else 0.0
