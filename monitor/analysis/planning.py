"""From what the user asked of a recording to the pipeline's plan."""

import math
from collections.abc import Mapping

from monitor.analysis.inputs import seconds_of
from monitor.analysis.request import Request
from monitor.config import limits
from monitor.config.footprint import WINDOW_BYTES_PER_CYCLE
from monitor.dsp.band import Band
from monitor.errors import InputError
from monitor.pipeline.plan import Mode, Plan, shortest_seconds
from monitor.pipeline.ticks import longest_tick_seconds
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
    for band in bands:
        band.check_rate(recording.sample_rate_hz)
        if seconds_of(recording) < shortest_seconds(band):
            raise too_short(recording, band)
    modes = tuple(
        Mode(
            mode_name(band), band, names, request.model, request.thresholds, request.range_of(band)
        )
        for band, names in bands.items()
    )
    plan = Plan(
        recording.sample_rate_hz,
        recording.channels,
        modes,
        window_seconds,
        longest_tick_seconds(bands) if update_seconds is None else update_seconds,
        request.method,
        request.angles_of(len(recording.channels)),
        request.fundamentals_hz,
    )
    _check_memory(plan, "use track with" if update_seconds is None else "give")
    return plan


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


def too_short(recording: Recording, band: Band) -> InputError:
    seconds, needed = seconds_of(recording), shortest_seconds(band)
    lack = "is too short" if seconds < needed else "has too many gaps"
    return InputError(
        f"the recording of {seconds:.4g} s {lack} for the band {band} Hz, which needs "
        f"{math.ceil(100 * needed) / 100:g} s of signal: record for longer, or widen the band"
    )
