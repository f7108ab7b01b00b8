"""What a pipeline watches, and how."""

import math
from dataclasses import dataclass, field, replace
from enum import StrEnum

from monitor.dsp.band import Band
from monitor.errors import InputError
from monitor.identification.model import Model
from monitor.pipeline.baseline import BandBaseline, Baseline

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
class Thresholds:
    """Where the alarms of a mode are raised. The amplitudes are rms values."""

    margin_per_second: float = 5.0
    """Warn when ν may be above minus this."""
    limit_pascals: float | None = None
    floor_pascals: float | None = None
    """A fainter mode is neither eroding nor unstable."""
    warning_pascals: float | None = None
    """The level of the alarm `high`, below the limit."""

    def __post_init__(self) -> None:
        margin, limit, floor = self.margin_per_second, self.limit_pascals, self.floor_pascals
        if not 0 <= margin < math.inf:
            raise InputError(f"a margin is a distance below ν = 0, such as 5, not {margin:g}")
        warning = self.warning_pascals
        for what, value in (("limit", limit), ("floor", floor), ("warning level", warning)):
            if value is not None and not 0 < value < math.inf:
                raise InputError(f"the amplitude {what} must be a positive number, not {value:g}")
        for what, value in (("floor", floor), ("warning level", warning)):
            if value and limit and value >= limit:
                raise InputError(f"put the {what} below the amplitude limit, {limit:g} Pa")


@dataclass(frozen=True)
class Mode:
    """One band, watched on the named channels."""

    name: str
    band: Band
    channels: tuple[str, ...]
    model: Model = Model.CUBIC
    thresholds: Thresholds = field(default_factory=Thresholds)
    range_hz: tuple[float, float] | None = None
    """The band keeps its width, and follows its mode between these frequencies."""

    def __post_init__(self) -> None:
        if self.range_hz:
            low_hz, high_hz = self.range_hz
            if not 0 < low_hz <= self.band.low_hz < self.band.high_hz <= high_hz < math.inf:
                raise InputError(
                    f"the range {low_hz:g}:{high_hz:g} Hz must hold the band {self.band} Hz"
                )

    @property
    def outermost_bands(self) -> tuple[Band, Band]:
        """The band at each end of its range."""
        if not self.range_hz:
            return self.band, self.band
        (low_hz, high_hz), width_hz = self.range_hz, self.band.width_hz
        return Band(low_hz, low_hz + width_hz), Band(high_hz - width_hz, high_hz)


@dataclass(frozen=True)
class Plan:
    """One stream of samples and its modes. A plan that cannot work raises `InputError`."""

    sample_rate_hz: float
    channels: tuple[str, ...]
    modes: tuple[Mode, ...]
    window_seconds: float = 30.0
    update_seconds: float = 1.0
    method: Method = Method.AFP
    angles_degrees: tuple[float | None, ...] = ()
    """Where each channel's sensor sits around the engine; empty if that is known of none."""
    fundamentals_hz: tuple[float, ...] = ()
    """Shaft and mains frequencies, whose multiples are likely to be tones."""
    broadband: bool = False
    """Whether the whole spectrum of each channel is watched too."""
    limit_pascals: float | None = None
    """The limit of a channel's overall rms."""
    baseline: Baseline | None = None
    out_of_service: tuple[str, ...] = ()
    """The channels that are not to be measured, as while their sensor is changed."""

    def __post_init__(self) -> None:
        for what, value in (
            ("sample rate", self.sample_rate_hz),
            ("window", self.window_seconds),
            ("time between updates", self.update_seconds),
            *(("shaft or mains frequency", each) for each in self.fundamentals_hz),
        ):
            if not 0 < value < math.inf:
                raise InputError(f"the {what} must be a positive number, not {value:g}")
        if len(self.angles_degrees) not in (0, len(self.channels)):
            raise InputError(
                f"there are {len(self.angles_degrees)} angles for {len(self.channels)} channels: "
                "give one for each"
            )
        if not all(math.isfinite(angle or 0) for angle in self.angles_degrees):
            raise InputError("each angle must be a finite number of degrees")
        for mode in self.modes:
            for band in mode.outermost_bands:
                band.check_rate(self.sample_rate_hz)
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
            if mode.model is Model.SATURATING and self.method is not Method.AFP:
                raise InputError(
                    f"the method {self.method} cannot fit the saturating model: use afp"
                )
        if self.baseline:
            object.__setattr__(self, "baseline", self.baseline.named(self.channels))
            for mode in self.modes:
                self.baselines_of(mode)

    def baselines_of(self, mode: Mode) -> list[BandBaseline]:
        """One for each of the mode's channels, or none without a baseline."""
        baseline = self.baseline
        return [baseline.of(channel, mode.band) for channel in mode.channels] if baseline else []

    def thresholds_of(self, name: str) -> Thresholds:
        return next(mode.thresholds for mode in self.modes if mode.name == name)

    def for_windows(self) -> "Plan":
        """The plan without the settings on which no window depends."""
        modes = tuple(replace(mode, thresholds=Thresholds()) for mode in self.modes)
        return replace(self, modes=modes, angles_degrees=(), limit_pascals=None, out_of_service=())

    @property
    def update_rows(self) -> int:
        return max(round(self.update_seconds * self.sample_rate_hz), 1)


def shortest_seconds(band: Band) -> float:
    """The shortest window, or recording, that gives an estimate in this band."""
    return WARM_UP_CYCLES / band.width_hz
