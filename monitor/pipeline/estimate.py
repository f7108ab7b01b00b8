"""What the pipeline says of a mode. An unknown number is None, never 0 or NaN."""

from dataclasses import asdict, dataclass, field, fields
from enum import StrEnum

from monitor.arrays import Complexes, Floats, Integers
from monitor.dsp.band import Band
from monitor.pipeline.broadband import Broadband
from monitor.sensors.faults import SensorFault

ENGINE = "engine"
"""What the record of a whole engine has in place of a channel's name."""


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
    COUPLED = "coupled"
    FEW_SENSORS = "few_sensors"
    TONE_REMOVED = "tone_removed"
    MODE_LOST = "mode_lost"
    FLICKERING = "flickering"
    MODEL_REJECTED = "model_rejected"
    RATE_MISMATCH = "rate_mismatch"
    UNKNOWN_LINE = "unknown_line"
    BASELINE_MISMATCH = "baseline_mismatch"
    TOO_NOISY = "too_noisy"
    FIT_FAILED = "fit_failed"


class Alarm(StrEnum):
    """The ways in which a mode can be in trouble."""

    ERODING = "eroding"
    UNSTABLE = "unstable"
    OVER_LIMIT = "over_limit"
    HIGH = "high"


@dataclass(frozen=True, slots=True, repr=False)
class Estimate:
    """One mode on one channel. `_low` and `_high` bound 95 % intervals; amplitudes are in Pa."""

    channel: str
    mode: str
    status: Status
    regime: Regime = Regime.UNKNOWN
    warnings: tuple[Doubt, ...] = ()
    frequency_hz: float | None = None
    rms: float | None = None
    """The mode's rms over the window."""
    recent_rms: float | None = None
    """The whole band's rms over the last half second or so."""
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
    alarms: tuple[Alarm, ...] = ()
    """The alarms that are raised."""
    peak_rms: float | None = None
    """The whole band's highest short rms since the update before: what the limit is held to."""
    alarms_clear: tuple[Alarm, ...] = ()
    """The alarms that are measured to be clear. Of one in neither list there is no evidence."""
    status_rule: str | None = None
    """The name of the rule that withheld ν."""
    regime_rule: str | None = None
    """The name of the rule that set the regime."""
    tones_hz: tuple[float, ...] = ()
    """The frequencies of the narrow lines that were masked."""
    history_seconds: float | None = None
    """How much signal from before the window has gone into κ."""
    sensor_faults: tuple[SensorFault, ...] = field(default=(), kw_only=True)
    amplitude_over_baseline: float | None = field(default=None, kw_only=True)
    """The band's rms over the window, over its rms in the baseline."""

    def __repr__(self) -> str:
        words = [f"{self.mode} on {self.channel}: {self.regime}"]
        if self.nu is None:
            words.append(f"no ν ({self.status})")
        elif self.nu_low is None or self.nu_high is None:
            words.append(f"ν = {self.nu:.3g} 1/s")
        else:
            words.append(f"ν = {self.nu:.3g} 1/s ({self.nu_low:.3g} to {self.nu_high:.3g})")
        words += [*(f"alarm {alarm}" for alarm in self.alarms), *self.sensor_faults, *self.warnings]
        return f"<{type(self).__name__} {', '.join(words)}>"

    def as_record(self) -> dict[str, object]:
        """The fields as plain values, ready for JSON or CSV, with the keyword-only ones last."""
        ordered = sorted(fields(self), key=lambda each: each.kw_only is True)
        return {each.name: _plain(getattr(self, each.name)) for each in ordered}


@dataclass(frozen=True, slots=True)
class ShapeComponent:
    """How one sensor hears a mode, relative to the sensor that hears it loudest."""

    channel: str
    magnitude: float
    phase_degrees: float


@dataclass(frozen=True, slots=True, repr=False)
class EngineEstimate(Estimate):
    """The least damped mode in one band, from all of its sensors. Its channel is `ENGINE`."""

    shape: tuple[ShapeComponent, ...] = ()
    order: int | None = None
    """The azimuthal order; this and the next two need the sensors' angles."""
    spin_ratio: float | None = None
    """0 for a standing mode, and ±1 for one that spins toward larger or smaller angles."""
    orientation_degrees: float | None = None
    """The angle of the standing part's first antinode."""


def _plain(value: object) -> object:
    match value:
        case StrEnum():
            return value.value
        case ShapeComponent():
            return asdict(value)
        case tuple():
            return list(map(_plain, value))
    return value


@dataclass(frozen=True)
class Onset:
    """An alarm begins: it is raised, or is found anew after being held through a blind spell."""

    channel: str | None
    """None stands for the engine as a whole."""
    mode: str | None
    """None stands for the whole spectrum, where `unstable` is a break-out outside every band."""
    alarm: Alarm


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
    engine: tuple[EngineEstimate, ...] = ()
    """One estimate for each mode that is watched on two or more channels."""
    onsets: tuple[Onset, ...] = ()
    broadband: tuple[Broadband, ...] = ()
    """One for each channel, if the plan watches the whole spectrum."""
    bands: dict[str, Band] = field(default_factory=dict)
    """Where each mode's band lies now."""
    sensor_faults: dict[str, tuple[SensorFault, ...]] = field(default_factory=dict)
    """The faults of each channel that is in service."""
    stop_contradicted: bool = False
    """Whether the engine is said to be stopped, although one of its modes is alive."""
    failures: tuple[str, ...] = ()
    """The traceback of each stage that has failed since the update before."""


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


@dataclass(frozen=True)
class Memory:
    """What outlasts a window: raised alarms, and slow numbers such as the history of κ.

    `channel` and `mode` are as in `Onset`. The numbers are finite, so that JSON can hold them.
    """

    channel: str | None
    mode: str | None
    alarms: tuple[Alarm, ...] = ()
    numbers: dict[str, list[float]] = field(default_factory=dict)
