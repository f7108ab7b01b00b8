"""From what the user asked to the pipeline's plan."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

from monitor.analysis.inputs import seconds_of
from monitor.analysis.request import Request
from monitor.config import limits
from monitor.config.footprint import WINDOW_BYTES_PER_CYCLE
from monitor.dsp.band import Band
from monitor.errors import InputError
from monitor.pipeline.plan import Mode, Plan, shortest_seconds
from monitor.pipeline.ticks import usual_update_seconds
from monitor.recordings import Recording

_COPIES = 5
"""A fit of a whole window takes this many times the window's own memory."""


def mode_name(band: Band) -> str:
    """Not LO:HI, which a spreadsheet takes for a time of day."""
    return f"{band.low_hz:.10g}-{band.high_hz:.10g}Hz"


def plan_for(
    recording: Recording,
    bands: Mapping[Band, tuple[str, ...]],
    request: Request,
    window_seconds: float,
    update_seconds: float | None = None,
) -> Plan:
    """The plan that watches each band on its channels, if the recording is long enough for all.

    Without `update_seconds`, the window is the whole recording.
    """
    check_length(recording, bands)
    times = (
        window_seconds,
        usual_update_seconds(bands) if update_seconds is None else update_seconds,
    )
    plan = _plan(recording.sample_rate_hz, recording.channels, bands, request, *times)
    _check_memory(plan, "use track with" if update_seconds is None else "give")
    return plan


def stream_plan(
    sample_rate_hz: float,
    channels: tuple[str, ...],
    request: Request,
    window_seconds: float,
    update_seconds: float,
) -> Plan:
    """The plan that the daemon would have: the request's bands, and the whole spectrum."""
    if not request.bands:
        raise InputError(
            "tracking needs a band, such as --band 120:180: identify finds those of a file"
        )
    if window_seconds > limits.WINDOW_SECONDS:
        raise InputError(f"the window can be {limits.WINDOW_SECONDS} s at most")
    bands = dict.fromkeys(request.bands, channels)
    plan = _plan(sample_rate_hz, channels, bands, request, window_seconds, update_seconds)
    if update_seconds < limits.SHORTEST_UPDATE_SECONDS:
        raise InputError(
            f"the time between updates must be from {limits.SHORTEST_UPDATE_SECONDS:g} s up, "
            f"not {update_seconds:g}"
        )
    _check_memory(plan, "give")
    overall_pascals = request.configured.limit_pascals if request.configured else None
    return replace(plan, broadband=True, limit_pascals=overall_pascals)


def check_length(recording: Recording, bands: Iterable[Band]) -> None:
    """Refuse a band that the recording is too short or too coarse for."""
    for band in bands:
        band.check_rate(recording.sample_rate_hz)
        if seconds_of(recording) < shortest_seconds(band):
            raise too_short(recording, band)


def too_short(recording: Recording, band: Band) -> InputError:
    seconds, needed = seconds_of(recording), shortest_seconds(band)
    lack = "is too short" if seconds < needed else "has too many gaps"
    return InputError(
        f"the recording of {seconds:.4g} s {lack} for the band {band} Hz, which needs "
        f"{math.ceil(100 * needed) / 100:g} s of signal: record for longer, or widen the band"
    )


def _plan(
    sample_rate_hz: float,
    channels: tuple[str, ...],
    bands: Mapping[Band, tuple[str, ...]],
    request: Request,
    window_seconds: float,
    update_seconds: float,
) -> Plan:
    modes = tuple(mode for band, names in bands.items() for mode in _modes(band, names, request))
    if bands and not modes:
        raise InputError("the configuration watches no mode on these channels")
    angles: tuple[float | None, ...] = request.angles_of(len(channels))
    out_of_service: tuple[str, ...] = ()
    if configured := request.configured:
        out_of_service = tuple(name for name in configured.out_of_service if name in channels)
        if configured.angles_degrees and not angles:
            angle_of = dict(zip(configured.channels, configured.angles_degrees, strict=True))
            angles = tuple(angle_of[name] for name in channels)
    return Plan(
        sample_rate_hz,
        channels,
        modes,
        window_seconds,
        update_seconds,
        request.method,
        angles,
        request.fundamentals_hz,
        baseline=request.baseline,
        out_of_service=out_of_service,
    )


def _modes(band: Band, channels: tuple[str, ...], request: Request) -> list[Mode]:
    """The configured modes of this band, kept to these channels; or else a new one."""
    if configured := request.modes_of(band):
        own = ((mode, tuple(c for c in channels if c in mode.channels)) for mode in configured)
        return [replace(mode, channels=names) for mode, names in own if names]
    range_hz = request.range_of(band)
    return [Mode(mode_name(band), band, channels, request.model, request.thresholds, range_hz)]


def _check_memory(plan: Plan, remedy: str) -> None:
    band_hz = sum(mode.band.width_hz * len(mode.channels) for mode in plan.modes)
    needed = _COPIES * WINDOW_BYTES_PER_CYCLE * band_hz * plan.window_seconds
    if needed > limits.MEMORY_BYTES:
        longest = math.floor(plan.window_seconds * limits.MEMORY_BYTES / needed)
        raise InputError(
            f"{plan.window_seconds:g} s of these bands would take {needed / 1e9:.3g} GB, and the "
            f"limit is {limits.MEMORY_BYTES / 1e9:g} GB: take fewer channels or narrower bands"
            + f", or {remedy} a window of {longest} s or less"
            * (longest > 0)
        )
