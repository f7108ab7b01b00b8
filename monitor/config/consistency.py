"""The faults that show only when the sections of a configuration are compared."""

from typing import TYPE_CHECKING

from monitor.config.footprint import check_memory
from monitor.config.mode import ModeSettings
from monitor.config.source import Source
from monitor.config.suggestions import nearest
from monitor.config.values import SettingError, blaming, check_distinct
from monitor.errors import InputError
from monitor.pipeline.plan import shortest_seconds

if TYPE_CHECKING:
    from monitor.config.settings import Config


def check_consistency(config: "Config") -> None:
    """Raises `SettingError` for the first fault."""
    check_distinct([source.name for source in config.sources], "sources")
    check_distinct([mode.name for mode in config.modes], "modes")
    for position, mode in enumerate(config.modes):
        _check_mode(config, mode, position)
    for position, source in enumerate(config.sources):
        _check_source(config, source, position)
    check_memory(config)
    http = config.http
    if http.allow_writes and not http.bearer_token_file and not config.listen.is_loopback:
        raise SettingError(
            f"other machines can reach {config.listen}, so writes need a token: "
            "set bearer_token_file, or listen on 127.0.0.1",
            "http",
            "allow_writes",
        )


def _check_mode(config: "Config", mode: ModeSettings, position: int) -> None:
    known = dict.fromkeys(name for source in config.sources for name in source.channel_names)
    for index, name in enumerate(mode.channels or ()):
        if name not in known:
            message = f"no source has a channel {name!r}: {nearest(name, list(known))}"
            raise SettingError(message, "modes", position, "channels", index)
    lowest, highest = mode.watched_on(()).outermost_bands
    for source in filter(mode.channels_of, config.sources):
        for key, band in (("band_hz", mode.band), ("range_hz", lowest), ("range_hz", highest)):
            try:
                band.check_rate(source.sample_rate_hz)
            except InputError as error:
                message = f"on the source {source.name!r}, {error}"
                raise SettingError(message, "modes", position, key) from None
    if config.window_seconds < (needed := shortest_seconds(mode.band)):
        raise SettingError(
            f"{config.window_seconds:g} s is too short for the band {mode.band} Hz of the mode "
            f"{mode.name!r}, which needs {needed:.3g} s: lengthen the window, or widen the band",
            "window_seconds",
        )


def _check_source(config: "Config", source: Source, position: int) -> None:
    with blaming("method"):
        plan = config.plan(source)
    if not plan.modes:
        message = "no mode is watched on this source: list its channels in a mode, or remove it"
        raise SettingError(message, "sources", position)
    any_port = source.endpoint.endswith((":*", ":0"))
    for other in config.sources[:position]:
        if source.bind and source.bind == other.bind and not any_port:
            message = f"the source {other.name!r} binds {source.bind} too: choose another port"
            raise SettingError(message, "sources", position, "bind")
