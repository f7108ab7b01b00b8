"""The settings of one stream of samples."""

from enum import StrEnum
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from monitor.config import limits
from monitor.config.amplitudes import Amplitude, check_given_once
from monitor.config.plant import OperatingPointSettings, RunningWhen, ShaftSpeed
from monitor.config.suggestions import nearest
from monitor.config.values import (
    AnyCase,
    File,
    Name,
    Positive,
    Section,
    SettingError,
    check_distinct,
    check_endpoint,
    sample_type,
)


class SocketType(StrEnum):
    """The receiving end. A publisher drops what SUB cannot take; a pusher waits for PULL."""

    SUB = "sub"
    PULL = "pull"


class Format(StrEnum):
    """How samples are laid out in a message."""

    ARRAY = "array"
    RAW = "raw"
    GNURADIO = "gnuradio"


class Channel(Section):
    """One sensor. A bare name stands for a channel whose samples need no scaling."""

    name: Name
    pascals_per_unit: float = 1.0
    angle_degrees: float | None = Field(default=None, ge=-360, le=360)
    in_service: bool = True

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: object) -> object:
        return {"name": value} if isinstance(value, str) else value

    @field_validator("pascals_per_unit")
    @classmethod
    def _plausible(cls, value: float) -> float:
        if not 1e-15 <= abs(value) <= 1e15:
            raise ValueError(f"{value:g} cannot be a calibration: give the Pa in one unit sent")
        return value


class Curve(Section):
    """Encryption. We are the client of `server_key_file`, or the server of `client_key_files`."""

    secret_key_file: File
    server_key_file: File | None = None
    client_key_files: tuple[File, ...] = ()

    @model_validator(mode="after")
    def _has_one_role(self) -> Self:
        if bool(self.server_key_file) == bool(self.client_key_files):
            raise SettingError(
                "give either server_key_file (the producer is the CURVE server) "
                "or client_key_files (the producers that may send to us)"
            )
        return self


class Source(Section):
    """One producer, and how to read its messages."""

    name: Name
    connect: str | None = None
    bind: str | None = None
    socket: Annotated[SocketType, AnyCase] = SocketType.SUB
    format: Annotated[Format, AnyCase] = Format.ARRAY
    sample_rate_hz: float = Field(gt=0, le=limits.SAMPLE_RATE_HZ)
    channels: tuple[Channel, ...] = Field(min_length=1, max_length=limits.CHANNELS)
    dtype: str = "float32"
    topic: Name | None = None
    max_message_megabytes: float = Field(default=32.0, ge=0.01, le=limits.MESSAGE_MEGABYTES)
    curve: Curve | None = None
    shaft_hz: Positive | None = None
    mains_hz: Positive | None = None
    amplitude_limit_pascals: Positive | None = None
    operating_point: OperatingPointSettings | None = None
    running_when: RunningWhen | None = None
    amplitude_limit: Amplitude | None = None
    baseline: File | None = None
    shaft_speed: ShaftSpeed | None = None
    calibrated: bool | None = None

    @property
    def limit_pascals(self) -> float | None:
        return self.amplitude_limit or self.amplitude_limit_pascals

    @property
    def sends_counts(self) -> bool:
        """Whether the samples are declared to be a converter's whole numbers."""
        return self.format is not Format.ARRAY and sample_type(self.dtype).kind != "f"

    @property
    def endpoint(self) -> str:
        return self.connect or self.bind or ""

    @property
    def channel_names(self) -> tuple[str, ...]:
        return tuple(channel.name for channel in self.channels)

    @property
    def max_message_bytes(self) -> int:
        return round(self.max_message_megabytes * limits.MEGABYTE)

    @field_validator("connect")
    @classmethod
    def _can_connect(cls, endpoint: str | None) -> str | None:
        return endpoint and check_endpoint(endpoint, bind=False)

    @field_validator("bind")
    @classmethod
    def _can_bind(cls, endpoint: str | None) -> str | None:
        return endpoint and check_endpoint(endpoint, bind=True)

    @field_validator("dtype")
    @classmethod
    def _is_real(cls, name: str) -> str:
        sample_type(name)
        return name

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if bool(self.connect) == bool(self.bind):
            raise SettingError(
                "give either connect (the producer binds) or bind (the producer connects)"
            )
        check_distinct(list(self.channel_names), "channels")
        check_given_once(self, "amplitude_limit")
        if self.shaft_hz and self.shaft_speed:
            raise SettingError("shaft_hz gives the speed too: keep one of the two", "shaft_speed")
        for key, wanted in (("running_when", self.running_when), ("shaft_speed", self.shaft_speed)):
            if wanted:
                self._check_arrives(key, wanted.name)
        return self

    def _check_arrives(self, key: str, name: str) -> None:
        """Only an `array` header can bring a number that is not polled."""
        polled = [each.name for each in self.operating_point.values] if self.operating_point else []
        if self.format is not Format.ARRAY and name not in polled:
            mend = nearest(name, polled) if polled else "poll it under operating_point"
            message = f"{name!r} is not polled, and {self.format} messages cannot carry it: {mend}"
            raise SettingError(message, key, "name")
