"""All that the rules may know of one mode on one channel at one update."""

import math
from dataclasses import dataclass


@dataclass(slots=True)
class Evidence:
    """Plain facts, with no judgement in them. Without a fit, its numbers are NaN."""

    # Of the window.
    silent: bool = False
    """The channel is dead just now, or so full of gaps that the window lives on its past."""
    ready: bool = False
    peaked: bool = False
    off_centre: float = 0.0
    """How far the peak lies from the band's centre, where 1 is the edge."""
    recent_amplitude: float = math.nan

    # Of what has disturbed it.
    clipped: bool = False
    heavily_clipped: bool = False
    spiky: bool = False
    restarted: bool = False
    broken_out: bool = False
    changed: bool = False
    """The level of a whole file changed abruptly; a stream would have restarted."""
    lost_damping: bool = False
    """A whole file ends far less damped than it began."""
    was_unstable: bool = False

    # Of tones.
    tone_removed: bool = False
    tone_suspected: bool = False
    """The band holds a line, or the remains of one, that may be a tone."""
    tone_unproven: bool = False
    """A line has been taken out that may yet prove to be a limit cycle."""
    tone_possible: bool = False
    """A line is too young to be sure that it is no tone, though the odds are for a mode."""
    repeating: bool = False
    """The samples repeat earlier ones exactly."""

    # Of the envelope's distribution, which needs no fit.
    steady: bool = False
    """The amplitude is steadier than it would be at onset."""
    swinging: bool = False
    """The amplitude swings regularly, as that of two self-sustained tones does."""
    noise_driven: bool = False
    drifting: bool = False
    kurtosis: float = math.nan

    # Of the spectrum.
    second_peak: bool = False
    mirrored_peaks: bool = False
    beating_peak: bool = False
    under_floor: bool = False
    """The sensor's noise hides the amplitude's fluctuations."""
    skirtless: bool = False
    """The line shows next to no skirts above the sensor's noise."""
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
    flickering: bool = False
    """The flame's gain flickers, and the fit allows for that."""
    wrong_saturation: bool = False
    """The amplitudes of a limit cycle saturate otherwise than the model lets them."""
    method_nu: float | None = None
    """What one of the paper's methods found, if one was asked; NaN if it failed."""
