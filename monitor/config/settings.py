"""The whole configuration, and the plan that it gives each source."""

from typing import Annotated, Self

from pydantic import Field, PlainValidator, field_validator, model_validator

from monitor.config import limits
from monitor.config.footprint import check_memory
from monitor.config.mode import ModeSettings
from monitor.config.plant import ModbusSettings
from monitor.config.source import Source
from monitor.config.suggestions import nearest
from monitor.config.values import (
    Address,
    File,
    Folder,
    Positive,
    Section,
    SettingError,
    blaming,
    check_distinct,
)
from monitor.errors import InputError
from monitor.pipeline.plan import Method, Plan, shortest_seconds

LIVE_METHODS = (Method.AFP, Method.AFP_MOMENTS)


class EventSettings(Section):
    """Recording of the raw samples around each alarm."""

    directory: Folder
    seconds_before: float = Field(30.0, ge=0, le=limits.WINDOW_SECONDS)
    seconds_after: float = Field(10.0, ge=0, le=limits.WINDOW_SECONDS)
    quota_megabytes: float = Field(1000.0, gt=0, le=1e9)

    @property
    def quota_bytes(self) -> int:
        return round(self.quota_megabytes * limits.MEGABYTE)


class HttpSettings(Section):
    """Protection of the HTTP routes. Secrets stay in their own files."""

    certificate_file: File | None = None
    key_file: File | None = None
    bearer_token_file: File | None = None

    @model_validator(mode="after")
    def _is_a_key_pair(self) -> Self:
        if bool(self.certificate_file) != bool(self.key_file):
            raise SettingError("TLS needs both certificate_file and key_file")
        return self


class Config(Section):
    """Every setting of the daemon. One that exists gives a working plan for each source."""

    sources: tuple[Source, ...] = Field(min_length=1, max_length=limits.SOURCES)
    modes: tuple[ModeSettings, ...] = Field(min_length=1, max_length=limits.MODES)
    window_seconds: float = Field(30.0, gt=0, le=limits.WINDOW_SECONDS)
    update_seconds: float = Field(1.0, ge=limits.SHORTEST_UPDATE_SECONDS, le=limits.WINDOW_SECONDS)
    method: Method = Method.AFP
    listen: Annotated[Address, PlainValidator(Address.parse)] = Address("127.0.0.1", 9814)
    http: HttpSettings = HttpSettings.model_construct()
    state_dir: Folder | None = None
    state_max_age_seconds: Positive = 60.0
    events: EventSettings | None = None
    modbus: ModbusSettings | None = None

    def plan(self, source: Source) -> Plan:
        """What the pipeline of this source watches."""
        watched = ((mode, mode.channels_of(source)) for mode in self.modes)
        angles = tuple(channel.angle_degrees for channel in source.channels)
        return Plan(
            source.sample_rate_hz,
            source.channel_names,
            tuple(mode.watched_on(channels) for mode, channels in watched if channels),
            self.window_seconds,
            self.update_seconds,
            self.method,
            angles_degrees=angles if set(angles) != {None} else (),
            fundamentals_hz=tuple(filter(None, (source.shaft_hz, source.mains_hz))),
            broadband=True,
            limit_pascals=source.amplitude_limit_pascals,
        )

    @field_validator("method", mode="before")
    @classmethod
    def _can_stream(cls, method: object) -> str:
        if (name := str(method).lower()) not in LIVE_METHODS:
            raise InputError(f"the daemon cannot run {method!r}: write afp or afp-moments")
        return name

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        check_distinct([source.name for source in self.sources], "sources")
        check_distinct([mode.name for mode in self.modes], "modes")
        for position, mode in enumerate(self.modes):
            _check_mode(self, mode, position)
        for position, source in enumerate(self.sources):
            _check_source(self, source, position)
        check_memory(self)
        return self


def _check_mode(config: Config, mode: ModeSettings, position: int) -> None:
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


def _check_source(config: Config, source: Source, position: int) -> None:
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
