"""What each sensor carries while the engine is healthy. It never adapts by itself."""

from dataclasses import dataclass, replace

from monitor.dsp.band import Band
from monitor.errors import InputError
from monitor.sensors.watch import SensorBaseline

SHORTEST_SECONDS = 10.0
"""The least signal that a baseline is learnt from."""

ADVISED_SECONDS = 120.0
"""With less, a line's usual power and range are known only roughly."""


@dataclass(frozen=True)
class StandingLine:
    """A narrow line that is there in healthy running. Amplitudes are in Pa."""

    frequency_hz: float
    low_hz: float
    high_hz: float
    """These two bound the frequencies at which it was seen."""
    rms: float
    is_steady: bool
    """Whether its amplitude is so steady that it would be a limit cycle, if it were a mode."""


@dataclass(frozen=True)
class HealthyMode:
    """The resonance of a band, with the range of its frequency."""

    frequency_hz: float
    low_hz: float
    high_hz: float
    rms: float
    nu: float | None


@dataclass(frozen=True)
class BandBaseline:
    """One band on one channel."""

    channel: str
    band: Band
    rms: float
    """Of all that the band holds."""
    frequencies_hz: tuple[float, ...]
    spectrum: tuple[float, ...]
    floor: tuple[float, ...]
    """One-sided densities in Pa²/Hz: all that was measured, and its part without mode and lines."""
    lines: tuple[StandingLine, ...] = ()
    mode: HealthyMode | None = None


@dataclass(frozen=True, repr=False)
class Baseline:
    """Made by `monitor.learn_baseline`, or by the command `baseline`."""

    sample_rate_hz: float
    seconds: float
    """How much signal it was learnt from."""
    bands: tuple[BandBaseline, ...]
    sensors: tuple[SensorBaseline, ...]

    def __repr__(self) -> str:
        bands = ", ".join(dict.fromkeys(str(each.band) for each in self.bands))
        return f"<Baseline of {self.seconds:.0f} s on {len(self.sensors)} channels, in {bands} Hz>"

    @property
    def channels(self) -> tuple[str, ...]:
        return tuple(each.channel for each in self.sensors)

    def named(self, channels: tuple[str, ...]) -> "Baseline":
        """Under these names, by position, if it was learnt from as many channels without names."""
        unnamed = tuple(f"ch{place + 1}" for place in range(len(channels)))
        if self.channels != unnamed or not set(channels).isdisjoint(unnamed):
            return self
        names = dict(zip(unnamed, channels, strict=True))
        return replace(
            self,
            bands=tuple(replace(each, channel=names.get(each.channel, "")) for each in self.bands),
            sensors=tuple(replace(each, channel=names[each.channel]) for each in self.sensors),
        )

    def of(self, channel: str, band: Band) -> BandBaseline:
        """Raises `InputError` if it was learnt for other channels or bands."""
        own = {each.band: each for each in self.bands if each.channel == channel}
        if band in own:
            return own[band]
        if own:
            lack = f"band {band} Hz on {channel!r}, only {', '.join(map(str, own))} Hz"
        else:
            lack = f"channel {channel!r}, only {', '.join(map(repr, self.channels))}"
        raise InputError(f"the baseline has no {lack}: learn one for these channels and bands")
