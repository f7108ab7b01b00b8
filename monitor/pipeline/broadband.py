"""What the pipeline says of a channel's whole spectrum."""

from dataclasses import dataclass

from monitor.arrays import Floats
from monitor.dsp.band import Band


@dataclass(frozen=True, slots=True)
class Broadband:
    """One channel beyond its bands. Amplitudes are in Pa, and what is unknown is None."""

    channel: str
    peak_rms: float | None = None
    """The whole signal's highest short rms since the update before."""
    over_limit: bool | None = None
    """Whether the alarm on the source's overall limit is raised."""
    unwatched_frequency_hz: float | None = None
    unwatched_rms: float | None = None
    """These two describe the strongest peak outside every band."""
    breakout: bool | None = None
    """Whether something outside every band is breaking out."""
    suggested_band: Band | None = None
    """A band that would hold what is breaking out."""


@dataclass(frozen=True)
class Spectrum:
    """A channel's recent spectrum, up to the Nyquist frequency."""

    frequencies_hz: Floats
    spectrum: Floats
    """The one-sided density of the pressure, in Pa²/Hz."""
