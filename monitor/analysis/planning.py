"""From what the user asked of a recording to the pipeline's plan."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Self, TypeVar

from monitor.analysis.inputs import seconds_of
from monitor.config import limits
from monitor.config.settings import WINDOW_BYTES_PER_CYCLE
from monitor.dsp.band import Band
from monitor.errors import InputError
from monitor.identification.model import Model
from monitor.pipeline.plan import Method, Mode, Plan, shortest_seconds
from monitor.recordings import Recording

Choice = TypeVar("Choice", bound=StrEnum)

_COPIES = 5
"""A fit of a whole window takes this many times the window's own memory."""


@dataclass(frozen=True)
class Request:
    """What to identify, and how. No bands means "find them"."""

    bands: tuple[Band, ...] = ()
    method: Method = Method.AFP
    model: Model = Model.CUBIC

    @classmethod
    def named(cls, bands: Iterable[Band], method: str, model: str) -> Self:
        """The request with the method and the model of these names."""
        return cls(tuple(bands), choice(Method, method, "method"), choice(Model, model, "model"))


def mode_name(band: Band) -> str:
    """Not LO:HI, which a spreadsheet takes for a time of day."""
    return f"{band.low_hz:.10g}-{band.high_hz:.10g}Hz"


def plan_for(
    recording: Recording,
    bands: Mapping[Band, tuple[str, ...]],
    request: Request,
    window_seconds: float,
    update_seconds: float = Plan.update_seconds,
) -> Plan:
    """The plan that watches each band on its channels, if the recording is long enough for all."""
    for band in bands:
        band.check_rate(recording.sample_rate_hz)
        if seconds_of(recording) < shortest_seconds(band):
            raise too_short(recording, band)
    _check_memory(bands, window_seconds)
    modes = (Mode(mode_name(band), band, names, request.model) for band, names in bands.items())
    return Plan(
        recording.sample_rate_hz,
        recording.channels,
        tuple(modes),
        window_seconds,
        update_seconds,
        request.method,
    )


def _check_memory(bands: Mapping[Band, tuple[str, ...]], window_seconds: float) -> None:
    band_hz = sum(band.width_hz * len(channels) for band, channels in bands.items())
    needed = _COPIES * WINDOW_BYTES_PER_CYCLE * band_hz * window_seconds
    if needed > limits.MEMORY_BYTES:
        raise InputError(
            f"{window_seconds:g} s of these bands would take {needed / 1e9:.3g} GB, and the limit "
            f"is {limits.MEMORY_BYTES / 1e9:g} GB: take fewer channels, or use track"
        )


def too_short(recording: Recording, band: Band) -> InputError:
    seconds, needed = seconds_of(recording), shortest_seconds(band)
    lack = "is too short" if seconds < needed else "has too many gaps"
    return InputError(
        f"the recording of {seconds:.4g} s {lack} for the band {band} Hz, which needs "
        f"{math.ceil(100 * needed) / 100:g} s of signal: record for longer, or widen the band"
    )


def choice(kind: type[Choice], name: str, what: str) -> Choice:
    """The member of this name, in any case."""
    try:
        return kind(str(name).lower())
    except ValueError:
        raise InputError(f"there is no {what} {name!r}: choose from {', '.join(kind)}") from None
