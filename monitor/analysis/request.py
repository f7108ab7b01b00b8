"""What the user asks of a recording, on the command line or in Python."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Self, TypeVar

from monitor.dsp.band import Band
from monitor.errors import InputError
from monitor.identification.model import Model
from monitor.pipeline.plan import Method, Thresholds

Choice = TypeVar("Choice", bound=StrEnum)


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
    ) -> Self:
        """The request from the user's own words and numbers, where None is "not given"."""
        return cls(
            tuple(bands),
            choice(Method, method),
            choice(Model, model),
            thresholds,
            engine,
            angles_degrees,
            tuple(each for each in shaft_and_mains_hz if each is not None),
            tuple(ranges_hz),
        )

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


def _holds(range_hz: tuple[float, float], band: Band) -> bool:
    return range_hz[0] <= band.low_hz and band.high_hz <= range_hz[1]


def choice(kind: type[Choice], name: str) -> Choice:
    """The member of this name, in any case."""
    try:
        return kind(str(name).lower())
    except ValueError:
        what = kind.__name__.lower().removesuffix("type")
        raise InputError(f"there is no {what} {name!r}: choose from {', '.join(kind)}") from None
