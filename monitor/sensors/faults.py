"""What can be wrong with a sensor, and what to check."""

from dataclasses import dataclass, fields
from enum import StrEnum

import numpy as np

from monitor.arrays import Flags, Floats, Integers


class SensorFault(StrEnum):
    """A fault that keeps a sensor out of every estimate while it lasts."""

    QUIET = "quiet"


CHECKS = {SensorFault.QUIET: "The sensor carries only faint noise. Check its cable and amplifier."}


@dataclass(frozen=True)
class Faults:
    """What is wrong with each channel in one block of samples."""

    dead: Flags
    spiky: Flags
    clipped_share: Floats
    repeating: Flags
    """Whether the producer sends one buffer again and again."""
    suspect: Flags
    """Whether a fault may be about to be named. Growth-rate alarms wait meanwhile."""
    named: Flags
    """Shaped (channels, members of `SensorFault`)."""

    @classmethod
    def none(cls, channels: int) -> "Faults":
        dead, spiky, repeating, suspect = np.zeros((4, channels), bool)
        named = np.zeros((channels, len(SensorFault)), bool)
        return cls(dead, spiky, np.zeros(channels), repeating, suspect, named)

    @property
    def faulty(self) -> Flags:
        return np.asarray(self.named.any(axis=1))

    def names(self) -> list[tuple[SensorFault, ...]]:
        """The faults of each channel."""
        return [
            tuple(fault for fault, on in zip(SensorFault, row, strict=True) if on)
            if any(row)
            else ()
            for row in self.named.tolist()
        ]

    def __getitem__(self, channels: Integers | slice) -> "Faults":
        return Faults(*(getattr(self, each.name)[channels] for each in fields(self)))
