"""What the pipeline says of a channel's whole spectrum."""

import math
from dataclasses import dataclass

from monitor.arrays import Floats
from monitor.dsp.band import Band
from monitor.errors import InputError
from monitor.pipeline.plan import WARM_UP_CYCLES, Plan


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


def suggest_band(frequency_hz: float, plan: Plan) -> Band | None:
    """A band of the usual width about a frequency, in round numbers, if the plan can take one."""
    room_hz = plan.sample_rate_hz / 2 - frequency_hz
    half_hz = min(max(30.0, 0.075 * frequency_hz), 0.2 * frequency_hz, 0.75 * room_hz)
    half_hz = max(half_hz, 0.6 * WARM_UP_CYCLES / plan.window_seconds)
    digits = 1 - math.floor(math.log10(half_hz))
    try:
        band = Band(round(frequency_hz - half_hz, digits), round(frequency_hz + half_hz, digits))
        band.check_rate(plan.sample_rate_hz)
    except InputError:
        return None
    return band
