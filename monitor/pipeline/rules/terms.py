"""The terms in which the rules are written."""

from monitor.identification.background import OUTGROWN
from monitor.identification.reconsideration import FORCED, LEAST_LINE, LOUD, LOUDEST
from monitor.pipeline.estimate import Doubt
from monitor.pipeline.rules.evidence import Evidence

_LEAST_NOISE_DRIVEN_DECOHERENCE = 5e-4
"""An oscillation that keeps its phase better than this is too loud for noise to have built it."""


def too_coherent(e: Evidence) -> bool:
    return e.decoherence < _LEAST_NOISE_DRIVEN_DECOHERENCE and e.nu_high > 0


def limit_cycle(e: Evidence) -> bool:
    return e.steady or e.swinging or too_coherent(e)


def subcritical(e: Evidence) -> bool:
    """Only the quintic model can hold a limit cycle with a negative ν, and it has to be sure."""
    return e.nu_high < 0 and e.kappa_high < 0


def is_bistable(e: Evidence) -> bool:
    """Whether the fit has a trigger amplitude that chance alone cannot have given it."""
    return e.trigger_amplitude > 0 > e.kappa_high


_TAPER_BINS, _WANDER_BINS = 2.5, 0.6
"""The taper gives any line skirts that reach the first. Those of a grid's wander fall as the fourth
power of the distance, and reach the second for a hum as loud as the band's noise."""


def under_noise(e: Evidence) -> bool:
    return e.under_floor or e.skirt_bins < _TAPER_BINS


def side_bands(e: Evidence) -> bool:
    return e.mirrored_peaks and limit_cycle(e)


def beating(e: Evidence) -> bool:
    return e.swinging or (e.beating_peak and limit_cycle(e))


_MOST_TONE_DECOHERENCE = 0.02
_LOUDEST_FAINT_TONE = 1e5
"""As a multiple of the band's noise power. A louder line is a limit cycle, if the model fits it."""


def faint_tone(e: Evidence) -> bool:
    reach = max(_TAPER_BINS, _WANDER_BINS * e.signal_to_noise**0.25)
    pure = e.skirt_bins < reach and e.decoherence < _MOST_TONE_DECOHERENCE
    is_faint = e.signal_to_noise < _LOUDEST_FAINT_TONE
    is_smooth = is_faint and e.smooth_phase and e.decoherence < _LEAST_NOISE_DRIVEN_DECOHERENCE
    is_tone = is_smooth or (pure and (is_faint or e.misfit > _REJECTING_MISFIT))
    return is_tone and limit_cycle(e) and not e.outgrown


_SURELY_NO_TONE, _YOUNG_LAGS = -4.0, 480
"""An alarm waits for such a log-likelihood ratio against a tone, for so much signal at most."""


def is_young(e: Evidence, patience: float = 1.0) -> bool:
    return e.lags < patience * _YOUNG_LAGS and e.filled < 0.9


def may_be_tone(e: Evidence) -> bool:
    is_open = e.line_presence > 0.5 and e.tone_evidence > _SURELY_NO_TONE and not is_loud(e)
    is_early = is_young(e) and (is_open or e.doubted_peak)
    return faint_tone(e) or e.repeating or is_early or intruder(e)


def intruder(e: Evidence) -> bool:
    """Whether the peak is a line that came without growing, or that is no mode of the engine."""
    is_loud_cycle = is_loud(e) and e.signal_to_noise > _LOUDEST_FAINT_TONE
    return (e.arrived or e.at_stray) and not (
        e.broken_out or is_loud_cycle or e.nu_high < -e.margin
    )


def is_loud(e: Evidence) -> bool:
    """Whether the peak is far louder than its own fluctuations, which make up its kurtosis."""
    return (e.kurtosis - 1) * LOUD < 2


def unknown_line(e: Evidence) -> bool:
    if e.engine and e.engine.speaks_for_channel:
        return Doubt.UNKNOWN_LINE in e.engine.warnings
    return (
        (e.unknown_lines > LEAST_LINE and not limit_cycle(e)) or e.unknown_stray or hides_cycle(e)
    )


_HIDING_SHARE = 0.25
"""A limit cycle whose peak is masked leaves a resonance, and skirts as high as that one's."""


def hides_cycle(e: Evidence) -> bool:
    """Whether a line that is masked on the mode's peak may be the mode's own limit cycle."""
    is_possible = e.line_forcing > FORCED or e.masked_share > 3 * _HIDING_SHARE or is_young(e)
    if e.has_baseline:
        is_possible = not e.doubted_peak
    return e.masked_share > _HIDING_SHARE and is_possible


POOR_MISFIT = 3.0
"""Twice what chance gives."""

_REJECTING_MISFIT = 10.0
"""On real backgrounds, two fits in five with a larger misfit were wrong by more than 5 1/s."""


def is_rejected(e: Evidence) -> bool:
    """Gusts spoil the histogram of a quick, well damped mode, but do not make it less damped."""
    misfit = e.spectral_misfit if e.noise_driven else e.misfit
    return misfit > _REJECTING_MISFIT and not (e.engine and e.engine.speaks_for_channel)


def loud_line(e: Evidence) -> bool:
    """Whether a masked line is too loud for machinery, has broken out, or is the engine's."""
    grew = e.still_loud and e.known_lines + e.unknown_lines > OUTGROWN
    if e.engine and e.engine.is_unstable and e.unknown_lines > 1:
        return True
    is_forced = e.line_forcing > FORCED
    is_too_loud = e.unknown_lines > (LOUD if is_forced else LOUDEST) and not e.unknown_stray
    return e.peaked and (grew or is_too_loud)


_RESIDUE = 30.0


def only_lines(e: Evidence) -> bool:
    """Whether the peak is what a mask leaves of a line: far less than a rough one would leave."""
    return e.masked_share > _HIDING_SHARE and e.roughest_forcing > _RESIDUE and not loud_line(e)


_FREE_FALL, _SMOOTH, _STRAIGHT = 3.0, 1.5, 25.0
"""The power falls by the first factor, and is no more restless than the second. Or it falls at all,
along a curve that is nearly straight: that has a restlessness of 12 over its lags."""


def dies_away(e: Evidence) -> bool:
    """Whether the oscillation only decays, as after a blow, with no forcing to shake it."""
    if e.power_ratio * _FREE_FALL < 1:
        return e.restlessness < _SMOOTH
    return e.power_ratio < 1 and e.restlessness * e.lags < _STRAIGHT
