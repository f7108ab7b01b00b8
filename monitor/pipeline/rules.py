"""The rules that judge a mode: is ν to be given, and which side of onset is the mode on?

Each list is read from the top, and the first rule that holds decides. Two witnesses are heard: the
fitted ν, and the plain distribution of the envelope. Where they disagree, no ν is given.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

from monitor.pipeline import coupled
from monitor.pipeline.estimate import Doubt, Regime, Status
from monitor.pipeline.evidence import Evidence

Outcome = TypeVar("Outcome", Status, Regime)


@dataclass(frozen=True)
class Rule(Generic[Outcome]):
    """Where `holds` is true of the evidence, the verdict is `outcome`, for the reason `why`."""

    name: str
    outcome: Outcome
    why: str
    holds: Callable[[Evidence], bool]


@dataclass(frozen=True)
class Verdict:
    """What the rules make of the evidence, and which of them decided."""

    status: Status
    regime: Regime
    warnings: tuple[Doubt, ...]
    status_rule: str | None
    regime_rule: str | None


# ---- The terms that the rules use.

_LEAST_NOISE_DRIVEN_DECOHERENCE = 5e-4
"""An oscillation that keeps its phase better than this is too loud for noise to have built it."""


def _too_coherent(e: Evidence) -> bool:
    return e.decoherence < _LEAST_NOISE_DRIVEN_DECOHERENCE and e.nu_high > 0


def _limit_cycle(e: Evidence) -> bool:
    return e.steady or e.swinging or _too_coherent(e)


def _subcritical(e: Evidence) -> bool:
    """Only the quintic model can hold a limit cycle with a negative ν, and it has to be sure."""
    return e.nu_high < 0 and e.kappa_high < 0


def is_bistable(e: Evidence) -> bool:
    """Whether the fit has a trigger amplitude that chance alone cannot have given it."""
    return e.trigger_amplitude > 0 > e.kappa_high


def _hidden(e: Evidence) -> bool:
    return e.under_floor or e.skirtless


def _side_bands(e: Evidence) -> bool:
    return e.mirrored_peaks and _limit_cycle(e)


def _beating(e: Evidence) -> bool:
    return e.swinging or (e.beating_peak and _limit_cycle(e))


_MOST_TONE_DECOHERENCE = 0.02
_LOUDEST_FAINT_TONE = 1e5
"""As a multiple of the band's noise power. A louder line without skirts is a limit cycle."""


def _faint_tone(e: Evidence) -> bool:
    pure = e.skirtless and e.decoherence < _MOST_TONE_DECOHERENCE and not e.second_peak
    return pure and e.signal_to_noise < _LOUDEST_FAINT_TONE and _limit_cycle(e)


def _may_be_tone(e: Evidence) -> bool:
    return _faint_tone(e) or e.tone_suspected or e.tone_possible or e.repeating


def _sound(e: Evidence) -> bool:
    """Whether the interval of ν tells the regime."""
    return _first(NO_FIT, e) is None and _first(UNSOUND_FIT, e) is None


def _reads_stable(e: Evidence) -> bool:
    if _limit_cycle(e):
        return False
    return e.nu_high < 0 if _sound(e) else e.noise_driven and not _hidden(e)


def _reads_unstable(e: Evidence) -> bool:
    """Of a sound fit."""
    return e.nu_low > 0 or (_limit_cycle(e) and _subcritical(e))


def _method_fails(e: Evidence) -> bool:
    if e.method_nu is None:
        return False
    if not abs(e.method_nu) <= math.pi:
        return True
    if _reads_stable(e):
        return e.method_nu >= 0
    self_sustained = e.nu_low > 0 or _limit_cycle(e)
    return self_sustained and e.method_nu <= 0 and not (_subcritical(e) or is_bistable(e))


# ---- Why there is no ν.

NO_FIT = (
    Rule(
        "no_signal",
        Status.NO_SIGNAL,
        "The channel is flat, or too full of gaps to be measured.",
        lambda e: e.silent,
    ),
    Rule(
        "warming_up",
        Status.WARMING_UP,
        "The window holds too little signal yet.",
        lambda e: not e.ready,
    ),
    Rule(
        "no_peak",
        Status.NO_PEAK,
        "No resonance stands out of the band's noise.",
        lambda e: not e.peaked,
    ),
)

_FASTEST_RELAXATION = 1.6
"""Per lag. A faster envelope has forgotten itself within the shortest lag that the band shows."""

UNSOUND_FIT = (
    Rule(
        "repeating",
        Status.UNRESOLVED,
        "The producer is sending the same samples over and over.",
        lambda e: e.repeating,
    ),
    Rule(
        "may_be_tone",
        Status.UNRESOLVED,
        "A line in the band may be a tone, and hides the mode.",
        lambda e: e.tone_suspected,
    ),
    Rule(
        "may_be_limit_cycle",
        Status.UNRESOLVED,
        "A line was taken out as a tone, but may yet prove to be a limit cycle.",
        lambda e: e.tone_unproven and e.nu_high < 0,
    ),
    Rule(
        "under_noise",
        Status.UNRESOLVED,
        "The sensor's noise hides the amplitude's fluctuations, from which ν is measured.",
        _hidden,
    ),
    Rule(
        "side_bands",
        Status.UNRESOLVED,
        "The limit cycle is modulated, which one mode cannot describe.",
        _side_bands,
    ),
    Rule(
        "beating",
        Status.UNRESOLVED,
        "Two self-sustained tones beat, which one mode cannot describe.",
        _beating,
    ),
    Rule(
        "too_fast",
        Status.UNRESOLVED,
        "The envelope may change faster than this band can show.",
        lambda e: not (e.relaxation < _FASTEST_RELAXATION and max(-e.nu_low, e.nu_high) < math.pi),
    ),
    Rule(
        "not_converged",
        Status.UNRESOLVED,
        "The fit did not converge.",
        lambda e: not e.converged,
    ),
    Rule(
        "too_coherent",
        Status.UNRESOLVED,
        "The oscillation is too coherent for noise to drive it, yet the fit is not sure of growth.",
        lambda e: _too_coherent(e) and e.nu_low <= 0,
    ),
    Rule(
        "contradicted",
        Status.UNRESOLVED,
        "The amplitude is as steady as a limit cycle's, yet the fit finds decay.",
        lambda e: _limit_cycle(e) and e.nu <= 0 and not _subcritical(e),
    ),
)

_TRANSIENT_KURTOSIS = 4.0
"""Twice that of a stable mode, which is the most that a stationary one has."""

MISLEADING_VALUE = (
    Rule(
        "clipped",
        Status.UNRESOLVED,
        "So many samples are clipped that the envelope is distorted.",
        lambda e: e.heavily_clipped,
    ),
    Rule(
        "still_growing",
        Status.UNRESOLVED,
        "The window holds a growth still under way, which shows the sign of ν but not its size.",
        lambda e: e.nu > 0 and e.kurtosis > _TRANSIENT_KURTOSIS,
    ),
    Rule(
        "before_breakout",
        Status.UNRESOLVED,
        "The fit still describes the time before the break-out.",
        lambda e: e.broken_out and not _reads_unstable(e),
    ),
    Rule(
        "quiet_and_loud",
        Status.UNRESOLVED,
        "A quiet part and a loud part average to a marginal ν that was never true.",
        lambda e: e.changed and not (_reads_stable(e) or _reads_unstable(e)),
    ),
    Rule(
        "quiet_start",
        Status.UNRESOLVED,
        "The recording ends far less damped than it began, so its mean ν is too safe.",
        lambda e: e.lost_damping and _reads_stable(e),
    ),
)

UNSUITED_METHOD = Rule(
    "method_unsuited",
    Status.UNRESOLVED,
    "The chosen method fails, or gives a ν that the band cannot show or the regime forbids.",
    _method_fails,
)

WITHHOLDING = (*NO_FIT, *UNSOUND_FIT, *MISLEADING_VALUE, UNSUITED_METHOD)


def _measured(e: Evidence) -> bool:
    """Whether the default method gives a ν."""
    return _first(WITHHOLDING, e) in (None, UNSUITED_METHOD)


# ---- Which side of onset. Where no rule holds, the regime is unknown.

REGIMES = (
    Rule(
        "breakout",
        Regime.UNSTABLE,
        "The amplitude has grown in a way that forcing cannot explain.",
        lambda e: e.broken_out and not e.silent,
    ),
    Rule(
        "tone_in_doubt",
        Regime.UNKNOWN,
        "A tone, or a repeated buffer, can pass for a limit cycle or hide one.",
        lambda e: e.repeating or e.tone_suspected or (e.tone_unproven and _reads_stable(e)),
    ),
    Rule(
        "clipped_while_unstable",
        Regime.UNSTABLE,
        "The mode was unstable when it began to clip, and has not read stable since.",
        lambda e: e.heavily_clipped and e.was_unstable and not (e.silent or _reads_stable(e)),
    ),
    Rule(
        "clipping_hides_regime",
        Regime.UNKNOWN,
        "Clipped noise can pass for a limit cycle.",
        lambda e: e.heavily_clipped,
    ),
    Rule(
        "faint_tone",
        Regime.UNKNOWN,
        "A faint line without skirts may be hum, or a limit cycle under a noisy sensor.",
        _faint_tone,
    ),
    Rule(
        "growing",
        Regime.UNSTABLE,
        "The whole interval of ν is above zero.",
        lambda e: e.nu_low > 0 and _sound(e),
    ),
    Rule(
        "past_trigger",
        Regime.UNSTABLE,
        "The mode is bistable and past its trigger, whatever ν says of small amplitudes.",
        lambda e: is_bistable(e) and e.recent_amplitude > e.trigger_amplitude and _measured(e),
    ),
    Rule(
        "limit_cycle",
        Regime.UNSTABLE,
        "The amplitude is too steady, or its phase too coherent, for noise to drive it.",
        lambda e: _limit_cycle(e) and (_subcritical(e) or not _sound(e)),
    ),
    Rule(
        "ends_less_damped",
        Regime.UNKNOWN,
        "The quiet start of a recording cannot vouch for its end.",
        lambda e: e.lost_damping and _reads_stable(e),
    ),
    Rule(
        "decaying",
        Regime.STABLE,
        "The whole interval of ν is below zero.",
        lambda e: e.nu_high < 0 and _sound(e),
    ),
    Rule(
        "noise_driven",
        Regime.STABLE,
        "The amplitude is as unsteady as a stable mode's, and too quick to be bursts.",
        lambda e: _reads_stable(e) and not _sound(e),
    ),
    Rule("near_zero", Regime.MARGINAL, "The interval of ν holds zero.", _measured),
)


# ---- What to know before acting. Every one that holds is given.

_POOR_MISFIT = 3.0
"""Twice what chance gives."""

_BAND_EDGE = 0.75
"""Beyond this share of the way from the centre, the filter cuts into one skirt."""

WARNINGS: dict[Doubt, Callable[[Evidence], bool]] = {
    Doubt.POOR_FIT: lambda e: e.misfit > _POOR_MISFIT,
    Doubt.DRIFTING: lambda e: e.drifting or e.changed or (e.lost_damping and _reads_stable(e)),
    Doubt.CLIPPING: lambda e: e.clipped,
    Doubt.SPIKES: lambda e: e.spiky,
    Doubt.SECOND_PEAK: lambda e: e.second_peak and not _side_bands(e),
    Doubt.SIDE_BANDS: _side_bands,
    Doubt.BEATING: lambda e: _beating(e) and not _side_bands(e),
    Doubt.BAND_EDGE: lambda e: e.peaked and e.off_centre > _BAND_EDGE,
    Doubt.STEADY_TONE: lambda e: _may_be_tone(e) and not e.broken_out,
    Doubt.BREAKOUT: lambda e: e.broken_out,
    Doubt.RESTARTED: lambda e: e.restarted,
    Doubt.BISTABLE: lambda e: is_bistable(e) and _first(WITHHOLDING, e) is None,
    Doubt.METHOD_UNSUITED: _method_fails,
    Doubt.TONE_REMOVED: lambda e: e.tone_removed,
    Doubt.FLICKERING: lambda e: e.flickering and _measured(e),
    Doubt.MODEL_REJECTED: lambda e: e.wrong_saturation and _measured(e),
}

REASONS = {rule.name: rule.why for rules in (WITHHOLDING, REGIMES) for rule in rules}
REASONS |= coupled.REASONS
"""The sentence of each rule that a record can name."""


def judge(evidence: Evidence) -> Verdict:
    withholding, regime = _first(WITHHOLDING, evidence), _first(REGIMES, evidence)
    return Verdict(
        withholding.outcome if withholding else Status.OK,
        regime.outcome if regime else Regime.UNKNOWN,
        tuple(doubt for doubt, holds in WARNINGS.items() if holds(evidence)),
        withholding.name if withholding else None,
        regime.name if regime else None,
    )


def _first(rules: Iterable[Rule[Outcome]], evidence: Evidence) -> Rule[Outcome] | None:
    for rule in rules:
        if rule.holds(evidence):
            return rule
    return None
