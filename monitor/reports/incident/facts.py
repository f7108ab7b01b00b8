"""One event, arranged for its report."""

from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, Field, ValidationError

from monitor.errors import InputError
from monitor.reports.incident import stored
from monitor.reports.incident.stored import Record
from monitor.storage.catalogue import read_event
from monitor.units import UNCALIBRATED, Unit


class Incident(BaseModel, from_attributes=True):
    """An event's metadata, and the unit in which its amplitudes are shown."""

    source: str
    time: Annotated[stored.Seconds, Field(ge=0)]
    """Unix seconds of the first sample."""
    onsets: list[stored.Onset] = Field(validation_alias="crossings")
    requests: list[stored.Request]
    estimates: list[Record]
    engine: list[Record]
    operating_point: list[stored.OperatingPoint]
    settings: stored.Settings | None
    unit: Unit

    @property
    def onset_s(self) -> float:
        """When the first alarm began, or else when the recording was asked for."""
        return next((each.time_s for each in self.onsets or self.requests), 0.0)

    @cached_property
    def span_s(self) -> tuple[float, float]:
        """From the first sample to the last update."""
        return 0.0, max((each.time_s for each in self.estimates), default=self.onset_s)

    @cached_property
    def tracks(self) -> dict[str, dict[str, list[Record]]]:
        """The records of each mode on each channel, oldest first."""
        tracks: dict[str, dict[str, list[Record]]] = {}
        for record in self.estimates:
            tracks.setdefault(record.mode, {}).setdefault(record.channel, []).append(record)
        return tracks

    def clock(self, time_s: float) -> datetime:
        return datetime.fromtimestamp(self.time + time_s, UTC)

    def loudest(self, mode: str) -> Record | None:
        """The record with the mode's highest amplitude, if possible on a sensor that was well."""
        heard = (each for each in self.estimates if each.mode == mode and each.amplitude)
        return max(heard, key=lambda each: (each.is_pressure, each.amplitude), default=None)

    def lead(self, mode: str) -> list[Record]:
        """The engine's records. Without them, those of the first channel that had an alarm."""
        if engine := [each for each in self.engine if each.mode == mode]:
            return engine
        channels, loudest = self.tracks.get(mode, {}), self.loudest(mode)
        names = [each.channel for each in self.onsets if each.mode == mode]
        names += [loudest.channel if loudest else None, *channels]
        return next((channels[name] for name in names if name in channels), [])

    def settings_of(self, mode: str) -> stored.ModeSettings:
        modes = self.settings.modes if self.settings else []
        return next((each for each in modes if each.name == mode), stored.ModeSettings(name=mode))

    def shown(self, pascals_rms: float) -> float:
        return pascals_rms * self.unit.per_pascal_rms


def read_incident(path: Path, unit: Unit | None = None) -> Incident:
    """Raises `InputError` for a file that is no event, or a damaged one."""
    try:
        incident = Incident.model_validate(read_event(path))
    except ValidationError as error:
        place = ".".join(map(str, error.errors()[0]["loc"]))
        raise InputError(f"{path}: the event is damaged: its {place} cannot be read") from None
    if unit and incident.unit == UNCALIBRATED:
        raise InputError(f"{path}: its samples are not calibrated, so they have no size in {unit}")
    return incident.model_copy(update={"unit": unit or incident.unit})
