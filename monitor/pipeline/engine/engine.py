"""The engine's record for one band: the worst of its coupled mode and its uncoupled channels."""

import math
from dataclasses import asdict, fields
from itertools import compress
from typing import Any

import numpy as np

from monitor.arrays import Complexes, Flags
from monitor.identification.modal.azimuth import Azimuth, azimuth_of
from monitor.pipeline.channels.analysis import Analysis
from monitor.pipeline.estimate import (
    ENGINE,
    EngineEstimate,
    Estimate,
    Regime,
    ShapeComponent,
    Status,
)
from monitor.pipeline.plan import Plan

_PEAKED = (Status.UNRESOLVED, Status.OK)
_STATUSES = (Status.NO_SIGNAL, Status.NO_PEAK, Status.WARMING_UP, *_PEAKED)
"""From the least to the most that an estimate can say of the engine."""

_OWN_FIELDS = [each.name for each in fields(Estimate)][1:]


def engine_estimate(
    estimates: list[Estimate], mode: Estimate | None, analysis: Analysis, plan: Plan
) -> tuple[EngineEstimate, bool]:
    """From the channels' estimates and the coupled mode's. Also, whether it is that mode's."""
    channels = tuple(each.channel for each in estimates)
    live = np.array([each.status is not Status.NO_SIGNAL for each in estimates])
    coupled = analysis.unmixer.coupled & live & (mode is not None)
    # A sensor that is unstable by its own evidence is never outvoted.
    own = ~coupled | [each.regime is Regime.UNSTABLE for each in estimates]
    worst = max([*[mode] * (mode is not None), *compress(estimates, own)], key=_danger)
    assert worst
    if mode and mode.regime is Regime.UNSTABLE and worst in compress(estimates, coupled):
        worst = mode
    if is_coupled := worst is mode or worst in compress(estimates, coupled):
        shape, azimuth = _shape(analysis, channels, plan)
    else:
        shape, azimuth = np.array([each is worst for each in estimates], complex), Azimuth()
    # A coupled channel that was left out of the unmixing has an unknown part, not none.
    known = live & ~(is_coupled & coupled & (shape == 0))
    record: dict[str, Any] = {name: getattr(worst, name) for name in _OWN_FIELDS}
    for name in ("recent_rms", "peak_rms", "amplitude_over_baseline"):
        values = (
            getattr(each, name) for each in estimates if not each.sensor_faults or each is worst
        )
        record[name] = max((value for value in values if value is not None), default=None)
    record["shape"] = _components(channels, shape, known) if worst.status in _PEAKED else ()
    record["sensor_faults"] = tuple(
        dict.fromkeys(f for each in estimates for f in each.sensor_faults)
    )
    return EngineEstimate(ENGINE, **record, **asdict(azimuth)), is_coupled


def _shape(analysis: Analysis, channels: tuple[str, ...], plan: Plan) -> tuple[Complexes, Azimuth]:
    members, cluster = analysis.envelopes.members, analysis.envelopes.cluster
    assert cluster
    shape = np.zeros(len(channels), complex)
    shape[members] = cluster.shape
    angles = dict(zip(plan.channels, plan.angles_degrees, strict=False))
    placed = [row for row in members if angles.get(channels[row]) is not None]
    degrees = np.array([angles[channels[row]] for row in placed], float)
    return shape, azimuth_of(shape[placed], degrees)


def _components(
    channels: tuple[str, ...], shape: Complexes, known: Flags
) -> tuple[ShapeComponent, ...]:
    shape = shape / shape[np.abs(shape).argmax()] + 0  # The zero clears the sign of a zero.
    parts = np.abs(shape).round(4).tolist(), (np.angle(shape, deg=True).round(1) + 0).tolist()
    return tuple(compress(map(ShapeComponent, channels, *parts), known.tolist()))


def _danger(estimate: Estimate | None) -> tuple[bool, int, float]:
    assert estimate
    # A coupled mode without a regime must not give way to a well damped channel beside it.
    is_open = estimate.regime is Regime.UNKNOWN and estimate.status in _PEAKED
    nu = -math.inf if estimate.nu is None else estimate.nu
    rank = len(_STATUSES) if is_open else _STATUSES.index(estimate.status)
    return estimate.regime is Regime.UNSTABLE, rank, nu
