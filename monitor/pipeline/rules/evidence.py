"""All that the rules may know of one mode on one channel at one update."""

import math
from dataclasses import dataclass, field

from monitor.pipeline.estimate import Doubt, Regime
from monitor.pipeline.latch import Finding


@dataclass(frozen=True)
class EngineVerdict:
    """What a coupled channel may know of the verdict on its engine."""

    has_nu: bool
    regime: Regime
    erosion: Finding
    is_unstable: bool
    """Surely enough for the alarm."""
    warnings: tuple[Doubt, ...]
    is_unmixed: bool
    """Whether the channel went into the engine's fit."""

    @property
    def speaks_for_channel(self) -> bool:
        return self.is_unmixed and self.has_nu


@dataclass(slots=True)
class Evidence:
    """Plain facts, with no judgement in them. Without a fit, its numbers are NaN."""

    # Of the plant.
    margin: float = math.nan
    out_of_service: bool = False
    rate_mismatch: bool = False
    engine: EngineVerdict | None = None
    """Only a channel that takes part in a coupled mode has one."""
    few_sensors: bool = False

    # Of the window.
    failed: bool = False
    """The analysis raised an exception."""
    silent: bool = False
    """The channel is dead just now, or so full of gaps that the window lives on its past."""
    ready: bool = False
    peaked: bool = False
    lost: bool = False
    """The mode has left the band."""
    lags: float = 0.0
    filled: float = 0.0
    """These two say how much signal the window holds: in lags, and as a share of its length."""
    off_centre: float = 0.0
    """How far the peak lies from the band's centre, where 1 is the edge."""
    recent_amplitude: float = math.nan

    # Of what has disturbed it.
    faulty: bool = False
    suspect: bool = False
    """A fault of the sensor may be about to be named."""
    repeating: bool = False
    """The samples repeat earlier ones exactly."""
    clipped: bool = False
    heavily_clipped: bool = False
    spiky: bool = False
    restarted: bool = False
    arrived: bool = False
    """Within the window a line was switched on, or moved in. It did not grow."""
    broken_out: bool = False
    still_loud: bool = False
    """There was a break-out, however long ago, and the band has not fallen quiet since."""
    changed: bool = False
    """The level changed abruptly within the view, as it can in a whole file."""
    lost_damping: bool = False
    """A whole file ends far less damped than it began."""
    was_unstable: bool = False
    growth: float = 1.0
    """The mode's power, over the least that it has had while it read well damped."""

    # Of narrow lines. Powers are in units of the mode's.
    known_lines: float = 0.0
    unknown_lines: float = 0.0
    unknown_stray: bool = False
    """The unmixing has had to avoid a line that is not known."""
    doubted_peak: bool = False
    """The peak lies where other sensors show a line."""
    at_stray: bool = False
    """It lies at a line that the engine has found to be no mode."""
    masked_share: float = 0.0
    line_forcing: float = 0.0
    roughest_forcing: float = 0.0
    """These three are as in `Solution` and `Fits`."""
    line_presence: float = 0.0
    tone_evidence: float = 0.0
    smooth_phase: bool = False
    """These three are of the phase of a line that was taken for the mode's own peak."""

    # Of the baseline.
    has_baseline: bool = False
    outgrown: bool = False
    floor_over_baseline: float = 1.0
    beyond_baseline: float = 0.0
    """How far the mode lies outside the frequencies that were learnt, in band widths."""

    # Of the envelope's distribution, which needs no fit.
    steady: bool = False
    """The amplitude is steadier than it would be at onset."""
    swinging: bool = False
    """The amplitude swings regularly, as that of two self-sustained tones does."""
    noise_driven: bool = False
    drifting: bool = False
    kurtosis: float = math.nan
    power_ratio: float = math.nan
    """The power of the window's newer half, over that of its older half."""
    restlessness: float = math.nan
    """The amplitude's squared steps in all, over its variance: 6 or more if noise drives it."""

    # Of the spectrum.
    second_peak: bool = False
    mirrored_peaks: bool = False
    beating_peak: bool = False
    under_floor: bool = False
    """The sensor's noise hides the amplitude's fluctuations."""
    skirt_bins: float = math.nan
    """How far from the peak its skirts meet that noise."""
    decoherence: float = math.nan
    """2Dτ/E[A²]: the coherence that the oscillation loses to the forcing in one lag τ."""
    signal_to_noise: float = math.nan

    # Of the fit. Rates are per lag, which is one over the band's width.
    converged: bool = False
    nu: float = math.nan
    nu_low: float = math.nan
    nu_high: float = math.nan
    relaxation: float = math.nan
    """The rate at which the amplitude forgets itself."""
    kappa_high: float = math.nan
    trigger_amplitude: float = math.nan
    misfit: float = math.nan
    spectral_misfit: float = math.nan
    """The part of it that does not come from the histogram alone."""
    flickering: bool = False
    """The flame's gain flickers, and the fit allows for that."""
    wrong_saturation: bool = False
    """The amplitudes of a limit cycle saturate otherwise than the model lets them."""
    method_nu: float | None = None
    """What one of the paper's methods found, if one was asked; NaN if it failed."""

    decided: dict[int, object] = field(default_factory=dict, init=False, compare=False, repr=False)
    """No evidence, but what `first` has found in it so far."""
