"""What can be wrong with a sensor, and what to check."""

from dataclasses import dataclass, fields
from enum import StrEnum

import numpy as np

from monitor.arrays import Flags, Floats, Integers


class SensorFault(StrEnum):
    """What is wrong with a sensor, or with the chain between it and the monitor.

    The position of each member is its bit in a Modbus register, so new ones go at the end.
    """

    FLAT = "flat"
    QUIET = "quiet"
    HUM = "hum"
    GAIN_CHANGED = "gain_changed"
    TUBE_RINGING = "tube_ringing"
    INVERTED = "inverted"
    CLOCK_DRIFT = "clock_drift"
    CLIPPING = "clipping"
    WRAPPING = "wrapping"
    COARSE_STEPS = "coarse_steps"
    NOTCH = "notch"
    BAND_PASS = "band_pass"
    NOT_PRESSURE = "not_pressure"


CHECKS = {
    SensorFault.FLAT: (
        "The channel is constant, or has no valid samples. Check the sensor's supply, the input "
        "card and the producer."
    ),
    SensorFault.QUIET: (
        "The sensor carries only faint noise. Check its cable, its amplifier and any valve in its "
        "tube."
    ),
    SensorFault.HUM: (
        "The channel carries mains hum and no pressure. Look for an open input: check the "
        "connectors, the cable and its shield."
    ),
    SensorFault.GAIN_CHANGED: (
        "The sensor's whole spectrum has stepped up or down. Check the amplifier's gain, the "
        "input range and the calibration."
    ),
    SensorFault.TUBE_RINGING: (
        "The spectrum has evenly spaced resonances, as from a tube that rings. Drain or purge the "
        "sensor's tube, and check it for kinks and leaks."
    ),
    SensorFault.INVERTED: (
        "The signal has changed its sign against the other sensors. Check whether its leads were "
        "swapped."
    ),
    SensorFault.CLOCK_DRIFT: (
        "The channel drifts in time against the other sensors. Run all input cards from one "
        "sample clock."
    ),
    SensorFault.CLIPPING: (
        "The peaks of the signal are cut off, so the true amplitude is higher than it reads. "
        "Check the engine's amplitude, then lower the gain or widen the input range."
    ),
    SensorFault.WRAPPING: (
        "The counts overflow and come back with the other sign, so the true amplitude is higher "
        "than it reads. Check the engine's amplitude, then lower the gain or send a wider type."
    ),
    SensorFault.COARSE_STEPS: (
        "The signal has only a few different values. Raise the gain, narrow the input range, or "
        "save more digits."
    ),
    SensorFault.NOTCH: (
        "The spectrum has a hole at the mode, as from a notch filter. Switch off the mains filter "
        "and any other notch ahead of the monitor."
    ),
    SensorFault.BAND_PASS: (
        "The signal has passed a filter that is narrower than the band. Switch that filter off, "
        "or use the unfiltered recording."
    ),
    SensorFault.NOT_PRESSURE: (
        "The channel carries pulses or a slow quantity, such as a tacho or the load. Leave it "
        "out of the pressure channels."
    ),
}

BIT = {fault: place for place, fault in enumerate(SensorFault)}

HEAVY_CLIPPING = 0.01
"""With this share of samples clipped, noise begins to pass for a limit cycle."""

OVERLOADS = (SensorFault.CLIPPING, SensorFault.WRAPPING)
"""An instability can cause these itself, so they must not end or prevent its alarm."""

_KEEPS_OUT = np.array([fault not in OVERLOADS for fault in SensorFault])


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
        """Whether a sensor is kept out. An overload is left to the rules on `clipped_share`."""
        return np.asarray(self.named[:, _KEEPS_OUT].any(axis=1))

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
