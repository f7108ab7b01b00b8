"""The whole configuration, and the plan that it gives each source."""

from typing import Annotated, Self

from pydantic import Field, PlainValidator, SecretStr, field_validator, model_validator

from monitor.config import limits
from monitor.config.amplitudes import DisplayUnit
from monitor.config.consistency import check_consistency
from monitor.config.http import HttpSettings
from monitor.config.mode import ModeSettings
from monitor.config.plant import ModbusSettings
from monitor.config.source import Source
from monitor.config.values import Address, Folder, Positive, Section
from monitor.errors import InputError
from monitor.pipeline.baseline import Baseline
from monitor.pipeline.plan import Method, Plan, Thresholds
from monitor.units import PASCALS_RMS, UNCALIBRATED, Unit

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
    display_unit: DisplayUnit | None = None
    history_megabytes: float = Field(500.0, ge=10, le=1e6)
    notify: tuple[SecretStr, ...] = Field((), max_length=limits.NOTIFY_ADDRESSES)

    def plan(self, source: Source, baseline: Baseline | None = None) -> Plan:
        """What the pipeline of this source watches. The caller reads the baseline's file."""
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
            limit_pascals=source.limit_pascals,
            baseline=baseline,
            out_of_service=tuple(each.name for each in source.channels if not each.in_service),
        )

    def is_calibrated(self, source: Source) -> bool:
        """Whether the source's samples are known to be pressures.

        Unless the source says so itself, they are if a setting treats them as pressures.
        """
        if source.calibrated is not None:
            return source.calibrated
        if any("pascals_per_unit" in each.model_fields_set for each in source.channels):
            return True
        has_levels = source.limit_pascals or any(
            mode.thresholds != Thresholds(mode.margin_per_second)
            for mode in self.modes
            if mode.channels_of(source)
        )
        return bool(self.display_unit or has_levels) and not source.sends_counts

    def unit_of(self, source: Source) -> Unit:
        """The unit in which people are shown this source's amplitudes."""
        return (self.display_unit or PASCALS_RMS) if self.is_calibrated(source) else UNCALIBRATED

    @field_validator("notify", mode="before")
    @classmethod
    def _may_be_one(cls, addresses: object) -> object:
        return [addresses] if isinstance(addresses, str) else addresses or ()

    @field_validator("method", mode="before")
    @classmethod
    def _can_stream(cls, method: object) -> str:
        if (name := str(method).lower()) not in LIVE_METHODS:
            raise InputError(f"the daemon cannot run {method!r}: write afp or afp-moments")
        return name

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        check_consistency(self)
        return self
