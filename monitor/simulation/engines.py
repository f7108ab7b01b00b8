"""Whole engines: a ring of coupled cans, and an annulus. `CoupledModes` has their equation."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.simulation.coupled import CoupledModes

__all__ = ["Annulus", "CoupledModes", "Ring"]

_MOST_CANS = 256


@dataclass(frozen=True, kw_only=True)
class Ring(CoupledModes):
    """Cans that talk to their neighbours, with one sensor in each.

    With S the cyclic shift, R = (2I − S − Sᵀ)/4 has eigenvalues from 0, for all cans in phase,
    to 1, for the push-pull mode. Then

        K = 8π²f0·(spread·(R − I/2) + mistuning),      B = 2·(growth_spread·R + scatter + gain)
    """

    cans: int = 12
    spread_hz: float = 12.0
    """How far the push-pull mode lies above the one with all cans in phase."""
    growth_spread: float = 15.0
    """How much less damped it is, in 1/s."""
    mistuning_hz: Sequence[float] = ()
    scatter: Sequence[float] = ()
    """These two give each can's own shift of frequency and of growth rate, or are empty."""

    def __post_init__(self) -> None:
        if not 2 <= self.cans <= _MOST_CANS:
            raise InputError(f"a ring can have 2 to {_MOST_CANS} cans, not {self.cans}")
        if {len(self.mistuning_hz), len(self.scatter)} - {0, self.cans}:
            raise InputError(f"give a mistuning or a scatter for each of the {self.cans} cans")

    @property
    def angles_degrees(self) -> tuple[float, ...]:
        return tuple(360 * can / self.cans for can in range(self.cans))

    def _coupling(self) -> tuple[Floats, Floats]:
        one = np.eye(self.cans)
        ring = (2 * one - np.roll(one, 1, axis=0) - np.roll(one, -1, axis=0)) / 4
        mistuning, scatter = (
            np.diag(own) if len(own) else 0 for own in (self.mistuning_hz, self.scatter)
        )
        return self.spread_hz * (ring - one / 2) + mistuning, self.growth_spread * ring + scatter

    def _burners(self) -> Floats:
        return np.eye(self.cans)

    _sensors = _burners


@dataclass(frozen=True, kw_only=True)
class Annulus(CoupledModes):
    """One chamber with a pair of modes, p(θ) = a·cos nθ + b·sin nθ, and sensors around it."""

    angles_degrees: Sequence[float] = (0.0, 50.0, 130.0, 200.0)
    order: int = 1
    growth_split: float = 0.0
    """How far the ν of the standing mode at `orientation_degrees` lies above the other's."""
    orientation_degrees: float = 0.0
    frequency_split_hz: float = 0.0
    """How far the standing mode at `split_orientation_degrees` lies above the other."""
    split_orientation_degrees: float = 0.0
    swirl_hz: float = 0.0
    """How far the mode that spins toward larger angles lies above the one that spins back."""

    def __post_init__(self) -> None:
        if self.order < 1 or not len(self.angles_degrees):
            raise InputError("an annulus needs an order of 1 or more, and a sensor's angle")

    def _coupling(self) -> tuple[Floats, Floats]:
        def split(size: float, degrees: float) -> Floats:
            antinode = _waves(self.order * np.radians([degrees]))
            return size * (antinode.T @ antinode - np.eye(2) / 2)

        swirl = np.pi * self.swirl_hz * np.array([[0, -1], [1, 0]])
        return (
            split(self.frequency_split_hz, self.split_orientation_degrees),
            split(self.growth_split, self.orientation_degrees) + swirl,
        )

    def _burners(self) -> Floats:
        # Three over half a wavelength saturate the pair exactly as any even ring of many does.
        return _waves(np.pi * np.arange(3) / 3)

    def _sensors(self) -> Floats:
        return _waves(self.order * np.radians(self.angles_degrees))


def _waves(phases: Floats) -> Floats:
    return np.column_stack([np.cos(phases), np.sin(phases)])
