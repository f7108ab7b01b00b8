"""The engine's record for one band: the worst of its coupled mode and its uncoupled channels."""

import math
from dataclasses import asdict, fields, replace
from itertools import compress
from typing import Any

import numpy as np

from monitor.arrays import Complexes, Flags
from monitor.identification.modal.azimuth import Azimuth, azimuth_of
from monitor.pipeline.channels.bank import Bank
from monitor.pipeline.engine.modal import ModalFitter
from monitor.pipeline.estimate import (
    ENGINE,
    Doubt,
    EngineEstimate,
    Estimate,
    Regime,
    ShapeComponent,
    Status,
)
from monitor.pipeline.plan import Plan
from monitor.pipeline.rules.coupled import Reading, in_light_of_engine

_PEAKED = (Status.UNRESOLVED, Status.OK)
_STATUSES = (Status.NO_SIGNAL, Status.NO_PEAK, Status.WARMING_UP, *_PEAKED)
"""From the least to the most that an estimate can say of the engine."""

_OWN_FIELDS = [each.name for each in fields(Estimate)][1:]

_SHARED_DOUBTS = (Doubt.RESTARTED, Doubt.MODE_LOST)
"""The warnings of a coupled channel that hold for its engine too."""


class Engine:
    """Judges the channels of one mode together."""

    def __init__(self, bank: Bank, plan: Plan) -> None:
        self.modal = ModalFitter(bank.fitter, plan)
        self.is_coupled = False
        """Whether the last record was that of a coupled mode."""
        self._bank = bank

    def revise(
        self, readings: list[Reading], plan: Plan, *, final: bool
    ) -> tuple[list[Reading], EngineEstimate]:
        """The channels' readings in the light of the engine's estimate, and that estimate."""
        estimates = [each.estimate for each in readings]
        live = np.array([each.status is not Status.NO_SIGNAL for each in estimates])
        mode = self._estimate_mode(estimates, live, final=final)
        coupled = self.modal.coupled & live & (mode is not None)
        together, alone = list(compress(estimates, coupled)), list(compress(estimates, ~coupled))
        if mode:
            # A break-out on one sensor is quicker than the fit of them all.
            if mode.regime is not Regime.UNSTABLE:
                mode = next((each for each in together if each.regime is Regime.UNSTABLE), mode)
            readings, members = readings.copy(), set(self.modal.members.tolist())
            for row in np.flatnonzero(coupled).tolist():
                readings[row] = in_light_of_engine(estimates[row], mode, is_unmixed=row in members)
        worst = max([mode, *alone] if mode else alone, key=_danger)
        self.is_coupled = worst is mode
        if self.is_coupled:
            shape, azimuth = self._shape(plan)
        else:
            shape, azimuth = np.array([each is worst for each in estimates], complex), Azimuth()
        # A coupled channel that was left out of the unmixing has an unknown part, not none.
        known = live & ~(self.is_coupled & coupled & (shape == 0))
        record: dict[str, Any] = {name: getattr(worst, name) for name in _OWN_FIELDS}
        record |= {
            "recent_rms": _highest([each.recent_rms for each in estimates]),
            "peak_rms": _highest([each.peak_rms for each in estimates]),
            "shape": self._components(shape, known) if worst.status in _PEAKED else (),
        }
        return readings, EngineEstimate(ENGINE, **record, **asdict(azimuth))

    def _estimate_mode(
        self, estimates: list[Estimate], live: Flags, *, final: bool
    ) -> Estimate | None:
        has_peak = any(each.status in _PEAKED for each in estimates)
        clipped = self._bank.fitter.disturbances.evidence(final=False)["heavily_clipped"]
        usable, tones = live & ~clipped & has_peak, self._bank.tones.frequencies
        mode = self.modal.estimate(usable, self._bank.tone_facts, tones, final=final)
        if not mode or mode.status is Status.NO_PEAK:
            return None
        members = [estimates[row] for row in self.modal.members]
        doubts = {d for d in _SHARED_DOUBTS for each in members if d in each.warnings}
        doubts.update(mode.warnings)
        removed_hz = max((each.tones_hz for each in members), key=len)
        return replace(
            mode,
            warnings=tuple(doubt for doubt in Doubt if doubt in doubts),
            tones_hz=tuple(sorted(removed_hz + mode.tones_hz)),
        )

    def _shape(self, plan: Plan) -> tuple[Complexes, Azimuth]:
        modal, channels = self.modal, self._bank.mode.channels
        assert modal.cluster
        shape = np.zeros(len(channels), complex)
        shape[modal.members] = modal.cluster.shape
        angles = dict(zip(plan.channels, plan.angles_degrees, strict=False))
        placed = [row for row in modal.members if angles.get(channels[row]) is not None]
        degrees = np.array([angles[channels[row]] for row in placed], float)
        return shape, azimuth_of(shape[placed], degrees)

    def _components(self, shape: Complexes, known: Flags) -> tuple[ShapeComponent, ...]:
        shape = shape / shape[np.abs(shape).argmax()] + 0  # The zero clears the sign of a zero.
        parts = np.abs(shape).round(4).tolist(), (np.angle(shape, deg=True).round(1) + 0).tolist()
        components = map(ShapeComponent, self._bank.mode.channels, *parts)
        return tuple(each for each, kept in zip(components, known.tolist(), strict=True) if kept)


def _danger(estimate: Estimate) -> tuple[bool, int, float]:
    # A coupled mode without a ν must not give way to a well damped channel beside it.
    is_open = estimate.channel == ENGINE and estimate.regime is Regime.UNKNOWN
    nu = -math.inf if estimate.nu is None else estimate.nu
    rank = len(_STATUSES) if is_open else _STATUSES.index(estimate.status)
    return estimate.regime is Regime.UNSTABLE, rank, nu


def _highest(values: list[float | None]) -> float | None:
    return max((value for value in values if value is not None), default=None)
