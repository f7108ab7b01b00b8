"""What the user asks of a recording, on the command line or in Python."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Self, TypeVar

from monitor.dsp.band import Band
from monitor.errors import InputError
from monitor.identification.model import Model
from monitor.pipeline.baseline import Baseline
from monitor.pipeline.plan import Method, Mode, Plan, Thresholds
from monitor.units import PASCALS_RMS, Unit, parse_amplitude

Choice = TypeVar("Choice", bound=StrEnum)
Amplitude = float | str | None
"""A number in Pa rms, or text such as `2 psi pp`."""


@dataclass(frozen=True)
class Request:
    """What to identify, and how. No bands means "find them"."""

    bands: tuple[Band, ...] = ()
    method: Method = Method.AFP
    model: Model = Model.CUBIC
    thresholds: Thresholds = field(default_factory=Thresholds)
    engine: bool = False
    """Whether one estimate is wanted for each band, in place of one for each channel."""
    angles_degrees: str | Iterable[float] | None = None
    """The sensors' angles: numbers, the same as text with commas, or `even`."""
    fundamentals_hz: tuple[float, ...] = ()
    ranges_hz: tuple[tuple[float, float], ...] = ()
    """A band follows its mode within the narrowest of these that holds it."""
    baseline: Baseline | None = None
    configured: Plan | None = None
    """The daemon's plan for this source. Its modes keep their names, channels and thresholds."""
    display_unit: Unit = PASCALS_RMS
    """The unit in which people are shown calibrated amplitudes."""

    def __post_init__(self) -> None:
        for range_hz in self.ranges_hz:
            if self.bands and not any(_holds(range_hz, band) for band in self.bands):
                raise InputError(
                    f"the range {range_hz[0]:g}:{range_hz[1]:g} Hz holds no band: "
                    f"start it below the band {self.bands[0]} Hz, and end it above"
                )

    @classmethod
    def named(
        cls,
        bands: Iterable[Band],
        method: str,
        model: str,
        thresholds: Thresholds,
        engine: bool,
        angles_degrees: str | Iterable[float] | None,
        *shaft_and_mains_hz: float | None,
        ranges_hz: Iterable[tuple[float, float]] = (),
        baseline: Baseline | None = None,
    ) -> Self:
        """The request from the user's own words and numbers, where None is "not given".

        Without bands, those of the baseline are taken.
        """
        learnt = dict.fromkeys(each.band for each in baseline.bands) if baseline else {}
        return cls(
            tuple(bands) or tuple(learnt),
            choice(Method, method),
            choice(Model, model),
            thresholds,
            engine,
            angles_degrees,
            tuple(each for each in shaft_and_mains_hz if each is not None),
            tuple(ranges_hz),
            baseline,
        )

    def modes_of(self, band: Band) -> list[Mode]:
        """The configured modes that have this band."""
        modes = self.configured.modes if self.configured else ()
        return [mode for mode in modes if mode.band == band]

    def thresholds_of(self, band: Band) -> Thresholds:
        return next((mode.thresholds for mode in self.modes_of(band)), self.thresholds)

    def watched(self, channels: tuple[str, ...]) -> dict[Band, tuple[str, ...]]:
        """Each band with those of `channels` that it is watched on."""
        wanted = {
            band: {name for mode in self.modes_of(band) for name in mode.channels} or set(channels)
            for band in self.bands
        }
        found = {band: tuple(filter(own.__contains__, channels)) for band, own in wanted.items()}
        return {band: names for band, names in found.items() if names}

    def range_of(self, band: Band) -> tuple[float, float] | None:
        holding = [range_hz for range_hz in self.ranges_hz if _holds(range_hz, band)]
        return min(holding, key=lambda range_hz: range_hz[1] - range_hz[0], default=None)

    def angles_of(self, channels: int) -> tuple[float, ...]:
        """An angle in degrees for each channel; none if none was given."""
        angles = self.angles_degrees
        if angles is None:
            return ()
        if isinstance(angles, str) and angles.strip().lower() == "even":
            return tuple(360 * place / channels for place in range(channels))
        try:
            return tuple(map(float, angles.split(",") if isinstance(angles, str) else angles))
        except (TypeError, ValueError):
            raise InputError(
                f"cannot read the angles {angles!r}: give one in degrees for each channel, "
                "such as 0,50,130, or the word even"
            ) from None


def thresholds_of(
    margin_per_second: float, limit: Amplitude, floor: Amplitude, warning: Amplitude
) -> Thresholds:
    levels = (parse_amplitude(a) if isinstance(a, str) else a for a in (limit, floor, warning))
    return Thresholds(margin_per_second, *levels)


def _holds(range_hz: tuple[float, float], band: Band) -> bool:
    return range_hz[0] <= band.low_hz and band.high_hz <= range_hz[1]


def choice(kind: type[Choice], name: str) -> Choice:
    """The member of this name, in any case."""
    try:
        return kind(str(name).lower())
    except ValueError:
        what = kind.__name__.lower().removesuffix("type")
        raise InputError(f"there is no {what} {name!r}: choose from {', '.join(kind)}") from None
