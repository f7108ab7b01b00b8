"""What the pipeline says of a mode. An unknown number is None, never 0 or NaN."""

from dataclasses import dataclass, fields
from enum import StrEnum

from monitor.arrays import Complexes, Floats, Integers
from monitor.dsp.band import Band


class Status(StrEnum):
    """`ok`, or why there is no ν."""

    OK = "ok"
    WARMING_UP = "warming_up"
    NO_SIGNAL = "no_signal"
    NO_PEAK = "no_peak"
    UNRESOLVED = "unresolved"
    STALE = "stale"


class Regime(StrEnum):
    """Which side of onset the mode is on. It can be known while ν is not."""

    STABLE = "stable"
    MARGINAL = "marginal"
    UNSTABLE = "unstable"
    UNKNOWN = "unknown"


class Doubt(StrEnum):
    """A warning: something to know before acting on an estimate."""

    POOR_FIT = "poor_fit"
    DRIFTING = "drifting"
    CLIPPING = "clipping"
    SPIKES = "spikes"
    SECOND_PEAK = "second_peak"
    SIDE_BANDS = "side_bands"
    BEATING = "beating"
    BAND_EDGE = "band_edge"
    STEADY_TONE = "steady_tone"
    BREAKOUT = "breakout"
    RESTARTED = "restarted"
    BISTABLE = "bistable"
    METHOD_UNSUITED = "method_unsuited"


@dataclass(frozen=True, slots=True)
class Estimate:
    """One mode on one channel. `_low` and `_high` bound 95 % intervals; amplitudes are in Pa."""

    channel: str
    mode: str
    status: Status
    regime: Regime = Regime.UNKNOWN
    warnings: tuple[Doubt, ...] = ()
    frequency_hz: float | None = None
    rms: float | None = None
    """Of the mode, over the window."""
    recent_rms: float | None = None
    """Of the band, over the last half second or so: the one for amplitude alarms."""
    nu: float | None = None
    nu_low: float | None = None
    nu_high: float | None = None
    kappa: float | None = None
    kappa_low: float | None = None
    kappa_high: float | None = None
    gamma: float | None = None
    gamma_low: float | None = None
    gamma_high: float | None = None
    diffusion: float | None = None
    diffusion_low: float | None = None
    diffusion_high: float | None = None
    mu: float | None = None
    """The quintic coefficient; this and the next four are known for the quintic model only."""
    mu_low: float | None = None
    mu_high: float | None = None
    bistable: bool | None = None
    trigger_amplitude: float | None = None
    misfit: float | None = None
    """About 1 when the model explains the data. Above that it widens the intervals."""
    data_seconds: float | None = None
    """How much usable signal the window holds."""

    def as_record(self) -> dict[str, object]:
        """The fields as plain values, ready for JSON or CSV."""
        record = {field.name: getattr(self, field.name) for field in fields(self)}
        names = {"status": self.status.value, "regime": self.regime.value}
        return record | names | {"warnings": [doubt.value for doubt in self.warnings]}


ENVELOPE_BOUNDS = tuple(2.0**power for power in range(-3, 17))
"""Upper bounds, in Pa, of the buckets of `Update.envelope_counts`. One more bucket has no bound."""


@dataclass(frozen=True)
class Update:
    """Every estimate of one stream at one moment. Row i of each array belongs to estimate i."""

    time_s: float
    """The window's end, in seconds of stream since the pipeline began."""
    estimates: tuple[Estimate, ...]
    envelope_counts: Integers
    """Envelope samples in each bucket (not cumulative) since the pipeline began."""
    envelope_sums: Floats


@dataclass(frozen=True)
class Detail:
    """What lies behind an estimate, for plots. A fitted curve is None without a fit."""

    frequencies_hz: Floats
    spectrum: Floats
    """One-sided density of the pressure, in Pa²/Hz."""
    fitted_spectrum: Floats | None
    edges: Floats
    """Of the envelope's bins, in Pa."""
    density: Floats
    """Of the envelope in each bin, in 1/Pa."""
    fitted_density: Floats | None
    lag_seconds: float
    joint_counts: Integers
    """Pairs with A(t) in the row's bin and A(t + lag) in the column's."""
    fitted_transitions: Floats | None
    """The adjoint solution: the chance of each column's bin, given the row's."""


@dataclass(frozen=True)
class SavedWindow:
    """All that must be kept of one mode on one channel to have its window back."""

    channel: str
    mode: str
    band: Band
    sample_rate_hz: float
    envelope: Complexes
    """The band's complex envelope, oldest first; NaN in gaps."""
