"""A band of frequencies that holds one mode."""

import math
from dataclasses import dataclass

from monitor.errors import InputError

NARROWEST = 1e-5
"""Least band width over the sample rate. The band filter's length grows with the inverse."""


@dataclass(frozen=True)
class Band:
    """The frequencies from `low_hz` to `high_hz`."""

    low_hz: float
    high_hz: float

    def __post_init__(self) -> None:
        if not 0 < self.low_hz < self.high_hz < math.inf:
            raise InputError(f"the band {self} Hz must be two positive numbers, the lower first")
        if self.low_hz < self.width_hz / 8:
            raise InputError(
                f"the band {self} Hz reaches too near 0 Hz to have an envelope: "
                f"start it at {math.ceil(self.high_hz / 9)} Hz or higher, or narrow it"
            )

    def __str__(self) -> str:
        return f"{self.low_hz:g}:{self.high_hz:g}"

    @property
    def width_hz(self) -> float:
        return self.high_hz - self.low_hz

    @property
    def centre_hz(self) -> float:
        return (self.low_hz + self.high_hz) / 2

    def check_rate(self, sample_rate_hz: float) -> None:
        """Refuse a sample rate at which this band cannot be filtered."""
        nyquist_hz = sample_rate_hz / 2
        if self.high_hz + self.width_hz / 16 > nyquist_hz:
            where = "is past" if self.high_hz > nyquist_hz else "ends too near"
            raise InputError(
                f"the band {self} Hz {where} the Nyquist frequency, {nyquist_hz:g} Hz: "
                "lower the band, or correct the sample rate"
            )
        if self.width_hz < NARROWEST * sample_rate_hz:
            raise InputError(
                f"the band {self} Hz is too narrow for {sample_rate_hz:g} samples a second: "
                f"widen it to {NARROWEST * sample_rate_hz:g} Hz or more"
            )
