"""The terms in which the rules are written."""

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


def under_noise(e: Evidence) -> bool:
    return e.under_floor or e.skirtless


def side_bands(e: Evidence) -> bool:
    return e.mirrored_peaks and limit_cycle(e)


def beating(e: Evidence) -> bool:
    return e.swinging or (e.beating_peak and limit_cycle(e))


_MOST_TONE_DECOHERENCE = 0.02
_LOUDEST_FAINT_TONE = 1e5
"""As a multiple of the band's noise power. A louder line without skirts is a limit cycle."""


def faint_tone(e: Evidence) -> bool:
    pure = e.skirtless and e.decoherence < _MOST_TONE_DECOHERENCE and not e.second_peak
    return pure and e.signal_to_noise < _LOUDEST_FAINT_TONE and limit_cycle(e)


def may_be_tone(e: Evidence) -> bool:
    return faint_tone(e) or e.tone_suspected or e.tone_possible or e.repeating
