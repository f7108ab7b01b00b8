"""The settings of one band to watch."""

from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from monitor.config.amplitudes import Amplitude, check_given_once
from monitor.config.source import Source
from monitor.config.values import AnyCase, Name, Positive, Section, blaming, check_distinct
from monitor.dsp.band import Band
from monitor.errors import InputError
from monitor.identification.model import Model
from monitor.pipeline.plan import Mode, Thresholds


class ModeSettings(Section):
    """One band to watch, and the thresholds of its alarms."""

    name: Name
    band_hz: tuple[float, float]
    range_hz: tuple[float, float] | None = None
    channels: tuple[Name, ...] | None = Field(None, min_length=1)
    model: Annotated[Model, AnyCase] = Model.CUBIC
    margin_per_second: float = Thresholds.margin_per_second
    amplitude_limit_pascals: Positive | None = None
    amplitude_floor_pascals: Positive | None = None
    amplitude_limit: Amplitude | None = None
    amplitude_warning: Amplitude | None = None
    amplitude_floor: Amplitude | None = None

    @property
    def thresholds(self) -> Thresholds:
        """The margin and the levels, in whichever way they were written."""
        return Thresholds(
            self.margin_per_second,
            self.amplitude_limit or self.amplitude_limit_pascals,
            self.amplitude_floor or self.amplitude_floor_pascals,
            self.amplitude_warning,
        )

    @property
    def band(self) -> Band:
        return Band(*self.band_hz)

    def channels_of(self, source: Source) -> tuple[str, ...]:
        """The source's channels that this mode is watched on, in the source's order."""
        wanted = set(self.channels or source.channel_names)
        return tuple(name for name in source.channel_names if name in wanted)

    def watched_on(self, channels: tuple[str, ...]) -> Mode:
        """This mode as a pipeline watches it."""
        return Mode(self.name, self.band, channels, self.model, self.thresholds, self.range_hz)

    @field_validator("band_hz", "range_hz", mode="before")
    @classmethod
    def _is_a_pair(cls, value: object) -> object:
        if value is not None and (not isinstance(value, list | tuple) or len(value) != 2):
            raise InputError("write the two edges in brackets, such as [120, 180]")
        return value

    @field_validator("band_hz")
    @classmethod
    def _is_a_band(cls, edges: tuple[float, float]) -> tuple[float, float]:
        Band(*edges)
        return edges

    @field_validator("margin_per_second")
    @classmethod
    def _is_a_distance(cls, margin: float) -> float:
        if margin < 0:
            raise InputError(f"a margin is a distance below ν = 0: write {-margin:g}")
        return margin

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        check_distinct(list(self.channels or ()), "channels")
        check_given_once(self, "amplitude_limit", "amplitude_floor")
        limit = self.amplitude_limit or self.amplitude_limit_pascals
        with blaming("amplitude_warning"):
            Thresholds(limit_pascals=limit, warning_pascals=self.amplitude_warning)
        with blaming("amplitude_floor" if self.amplitude_floor else "amplitude_floor_pascals"):
            _ = self.thresholds
        with blaming("range_hz"):
            _ = self.watched_on(()).outermost_bands
        return self
