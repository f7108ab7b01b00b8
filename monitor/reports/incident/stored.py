"""The parts of an event that the report shows. What an earlier release did not write is unknown."""

import math
from typing import Annotated

from pydantic import AfterValidator, BaseModel, Field, FiniteFloat

from monitor.sensors.faults import OVERLOADS

Number = Annotated[
    float | None, AfterValidator(lambda value: value if math.isfinite(value or 0) else None)
]
Seconds = Annotated[float, Field(ge=-1e10, le=1e11)]


class Component(BaseModel):
    """How one sensor hears a mode."""

    channel: str
    magnitude: FiniteFloat
    phase_degrees: FiniteFloat


class Record(BaseModel):
    """The part of an estimate that the report shows. `time_s` counts from the first sample."""

    time_s: Seconds
    channel: str
    mode: str
    status: str
    regime: str
    warnings: tuple[str, ...] = ()
    status_rule: str | None = None
    alarms: tuple[str, ...] = ()
    sensor_faults: tuple[str, ...] = ()
    frequency_hz: Number = None
    nu: Number = None
    nu_low: Number = None
    nu_high: Number = None
    recent_rms: Number = None
    peak_rms: Number = None
    shape: tuple[Component, ...] = ()
    order: int | None = None
    spin_ratio: Number = None

    @property
    def is_pressure(self) -> bool:
        """Whether the amplitude is the engine's. An overloaded sensor only understates it."""
        return all(fault in OVERLOADS for fault in self.sensor_faults)

    @property
    def amplitude(self) -> float | None:
        """What the limit was held to. The first release held it to the recent rms."""
        return self.recent_rms if self.peak_rms is None else self.peak_rms


class Onset(BaseModel):
    """An alarm begins. No channel stands for the engine, and no mode for the whole spectrum."""

    time_s: Seconds
    channel: str | None
    mode: str | None
    alarm: str


class OperatingPoint(BaseModel):
    time_s: Seconds
    values: dict[str, Number]


class Request(BaseModel):
    """Someone asked for a recording."""

    time_s: Seconds
    note: str | None = None


class ChannelSettings(BaseModel):
    name: str
    pascals_per_unit: Number = None
    angle_degrees: Number = None
    in_service: bool = True


class ModeSettings(BaseModel):
    name: str
    band_hz: tuple[float, float] | None = None
    model: str = ""
    margin_per_second: Number = None
    amplitude_limit_pascals: Number = None
    amplitude_warning_pascals: Number = None
    amplitude_floor_pascals: Number = None
    healthy_rms: dict[str, Number] = {}


class Settings(BaseModel):
    """The settings that were in force."""

    release: str
    sample_rate_hz: float
    window_seconds: float
    update_seconds: float
    method: str
    calibrated: bool
    baseline: str | None = None
    shaft_hz: float | str | None = None
    mains_hz: Number = None
    amplitude_limit_pascals: Number = None
    channels: list[ChannelSettings]
    modes: list[ModeSettings]
