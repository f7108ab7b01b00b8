"""The channels, bands and window that a recording calls for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from monitor.analysis.commissioning.sizing import range_for, windows_for
from monitor.analysis.identifying import identify_recording
from monitor.analysis.inputs import filled, picked
from monitor.analysis.request import Request
from monitor.arrays import Floats
from monitor.config import limits
from monitor.dsp.band import Band
from monitor.errors import InputError
from monitor.pipeline.estimate import EngineEstimate, Status
from monitor.pipeline.plan import Plan
from monitor.pipeline.ticks import usual_update_seconds
from monitor.recordings import Recording
from monitor.sensors.other_signals import not_pressure
from monitor.text import printable

_LOOK_SECONDS = 10
_HUNTING = 0.04
"""How far the peak of a machine that hunts may lie from its nominal speed, as a share of it."""


@dataclass(frozen=True)
class Draft:
    """A plan without its thresholds. `pressure` and `plan` have the pressure channels alone."""

    pressure: Recording
    plan: Plan
    estimates: dict[str, EngineEstimate]
    """Of the whole recording, by mode."""
    other_signals: dict[str, str]
    """What each channel that is left out carries."""
    notes: tuple[str, ...]


def make_draft(recording: Recording, request: Request, *, for_baseline: bool = False) -> Draft:
    """For the request's bands, or else for those that are found."""
    others = _other_signals(recording)
    pressure = picked(recording, [name for name in recording.channels if name not in others])
    if others and len(angles := request.angles_of(len(pressure.channels))) == len(
        recording.channels
    ):
        own = dict(zip(recording.channels, angles, strict=True))
        request = replace(request, angles_degrees=[own[name] for name in pressure.channels])
    found = identify_recording(pressure, request, for_baseline=for_baseline)
    estimates = {e.mode: e for e in found.engine if request.bands or e.status is not Status.NO_PEAK}
    if not estimates:
        raise InputError(
            "no resonance was found: check the channel and the sensor, take a longer sample "
            "with the combustor running, or give --band"
            + "".join(f". {note[:-1]}" for note in found.notes[:2] if "Left out" in note)
        )
    plan = found.pipeline.plan
    modes, notes = [mode for mode in plan.modes if mode.name in estimates], found.notes
    machines = [mode for mode in modes if _is_at_fundamental(mode.band, request)]
    if len(machines) < len(modes) and not request.bands:
        modes = [mode for mode in modes if mode not in machines]
        estimates = {mode.name: estimates[mode.name] for mode in modes}
        why = "its peak is at the frequency of the shaft or the mains"
        notes += tuple(f"Left out {mode.band} Hz: {why}." for mode in machines)
    bands = [mode.band for mode in modes]
    plan = replace(
        plan,
        modes=tuple(
            replace(m, range_hz=range_for(m.band, bands, plan.sample_rate_hz)) for m in modes
        ),
        window_seconds=windows_for(bands)[0],
        update_seconds=usual_update_seconds(bands),
    )
    return Draft(pressure, plan, estimates, others, notes)


def _is_at_fundamental(band: Band, request: Request) -> bool:
    """Only the first order counts, since the higher ones lie among the combustor's modes."""
    return any(abs(band.centre_hz - hz) < _HUNTING * hz for hz in request.fundamentals_hz)


def allowed_names(channels: Sequence[str]) -> tuple[str, ...]:
    """Distinct names that a configuration allows."""
    names = tuple(map(allowed_name, channels))
    if len(set(names)) < len(names):
        return tuple(allowed_name(f"{position} {name}") for position, name in enumerate(names, 1))
    return names


def allowed_name(text: str) -> str:
    return printable(text)[: limits.NAME_LENGTH] or "unnamed"


def _other_signals(recording: Recording) -> dict[str, str]:
    rows = round(_LOOK_SECONDS * recording.sample_rate_hz)
    blocks: list[Floats] = [np.zeros((0, len(recording.channels)))]
    for block in filled(recording):
        blocks.append(block)
        if sum(map(len, blocks)) >= rows:
            break
    found = not_pressure(np.concatenate(blocks)[:rows], recording.sample_rate_hz, recording.units)
    if len(found) == len(recording.channels):
        return {}  # Something must be watched, and the replay names its fault.
    return {recording.channels[place]: what for place, what in found.items()}
