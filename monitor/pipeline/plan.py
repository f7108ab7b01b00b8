"""What a pipeline watches, and how."""

import math
from dataclasses import dataclass
from enum import StrEnum

from monitor.dsp.band import Band
from monitor.errors import InputError
from monitor.identification.model import Model

WARM_UP_CYCLES = 120
"""Seconds of signal times band width that the first estimate needs: 2 s for a 60 Hz band."""


class Method(StrEnum):
    """The ways to identify a mode. `afp` is the accurate one; the rest are the paper's."""

    AFP = "afp"
    AFP_MOMENTS = "afp-moments"
    EXTRAPOLATION = "extrapolation"
    PDF_SPECTRUM = "pdf-spectrum"
    LORENTZIAN = "lorentzian"


@dataclass(frozen=True)
class Mode:
    """One band, watched on the named channels."""

    name: str
    band: Band
    channels: tuple[str, ...]
    model: Model = Model.CUBIC


@dataclass(frozen=True)
class Plan:
    """One stream of samples and its modes. A plan that cannot work raises `InputError`."""

    sample_rate_hz: float
    channels: tuple[str, ...]
    modes: tuple[Mode, ...]
    window_seconds: float = 30.0
    update_seconds: float = 1.0
    method: Method = Method.AFP

    def __post_init__(self) -> None:
        for what, value in (
            ("sample rate", self.sample_rate_hz),
            ("window", self.window_seconds),
            ("time between updates", self.update_seconds),
        ):
            if not 0 < value < math.inf:
                raise InputError(f"the {what} must be a positive number, not {value:g}")
        for mode in self.modes:
            mode.band.check_rate(self.sample_rate_hz)
            needed = shortest_seconds(mode.band)
            if self.window_seconds < needed:
                raise InputError(
                    f"{self.window_seconds:g} s is too short for the band {mode.band} Hz, "
                    f"which needs {needed:.3g} s: give it longer, or widen the band"
                )
            if mode.model is Model.QUINTIC and self.method not in (Method.AFP, Method.AFP_MOMENTS):
                raise InputError(
                    f"the method {self.method} cannot fit the quintic model: use afp or afp-moments"
                )

    @property
    def update_rows(self) -> int:
        return max(round(self.update_seconds * self.sample_rate_hz), 1)


def shortest_seconds(band: Band) -> float:
    """The shortest window, or recording, that gives an estimate in this band."""
    return WARM_UP_CYCLES / band.width_hz
