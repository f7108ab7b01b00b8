"""The rules that withhold ν, each with the status that says why."""

import math

from monitor.pipeline.estimate import Regime, Status
from monitor.pipeline.rules.evidence import Evidence
from monitor.pipeline.rules.rule import Rule, first
from monitor.pipeline.rules.terms import (
    beating,
    dies_away,
    faint_tone,
    intruder,
    is_bistable,
    limit_cycle,
    loud_line,
    only_lines,
    side_bands,
    subcritical,
    too_coherent,
    under_noise,
)

NO_FIT = (
    Rule(
        "fit_failed",
        Status.UNRESOLVED,
        "The fit failed inside the program, and has started anew.",
        lambda e: e.failed,
    ),
    Rule(
        "out_of_service",
        Status.NO_SIGNAL,
        "The sensor is out of service.",
        lambda e: e.out_of_service,
    ),
    Rule(
        "no_signal",
        Status.NO_SIGNAL,
        "The channel is flat, or too full of gaps to be measured.",
        lambda e: e.silent,
    ),
    Rule(
        "sensor_fault",
        Status.NO_SIGNAL,
        "The sensor has a fault, so its signal says nothing of the engine.",
        lambda e: e.faulty,
    ),
    Rule(
        "mode_lost",
        Status.NO_PEAK,
        "The mode has left its band, and what the window still holds of it is out of date.",
        lambda e: e.lost and not (e.was_unstable or e.broken_out),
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
        lambda e: not e.peaked or only_lines(e),
    ),
)

_FASTEST_RELAXATION = 1.6
"""Per lag. A faster envelope has forgotten itself within the shortest lag that the band shows."""


def too_fast(e: Evidence) -> bool:
    return not (e.relaxation < _FASTEST_RELAXATION and max(-e.nu_low, e.nu_high) < math.pi)


UNSOUND_FIT = (
    Rule(
        "repeating",
        Status.UNRESOLVED,
        "The producer is sending the same samples over and over.",
        lambda e: e.repeating,
    ),
    Rule(
        "free_decay",
        Status.UNRESOLVED,
        "The oscillation only dies away. Nothing drives it, so there is no ν to measure.",
        dies_away,
    ),
    Rule(
        "beside_loud_line",
        Status.UNRESOLVED,
        "The fit describes a damped resonance, but a far louder line stands beside it.",
        loud_line,
    ),
    Rule(
        "under_intruder",
        Status.UNRESOLVED,
        "The fit may describe a line that was switched on or moved in, and not the mode.",
        intruder,
    ),
    Rule(
        "under_noise",
        Status.UNRESOLVED,
        "The sensor's noise hides the amplitude's fluctuations, from which ν is measured.",
        lambda e: under_noise(e) or faint_tone(e),
    ),
    Rule(
        "side_bands",
        Status.UNRESOLVED,
        "The limit cycle is modulated, which one mode cannot describe.",
        side_bands,
    ),
    Rule(
        "beating",
        Status.UNRESOLVED,
        "Two self-sustained tones beat, which one mode cannot describe.",
        beating,
    ),
    Rule(
        "too_fast",
        Status.UNRESOLVED,
        "The envelope may change faster than this band can show.",
        too_fast,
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
        lambda e: too_coherent(e) and e.nu_low <= 0,
    ),
    Rule(
        "contradicted",
        Status.UNRESOLVED,
        "The amplitude is as steady as a limit cycle's, yet the fit finds decay.",
        lambda e: limit_cycle(e) and e.nu <= 0 and not subcritical(e),
    ),
)


def sound(e: Evidence) -> bool:
    """Whether the interval of ν tells the regime."""
    return first(NO_FIT, e) is None and first(UNSOUND_FIT, e) is None


def reads_stable(e: Evidence) -> bool:
    if limit_cycle(e) or first(NO_FIT, e):
        return False
    return e.nu_high < 0 if sound(e) else e.noise_driven and not under_noise(e)


def safer_than_engine(e: Evidence) -> bool:
    """Whether a coupled sensor reads well damped by itself, though its engine does not."""
    if e.engine is None or e.engine.regime is Regime.STABLE:
        return False
    return reads_stable(e) or (e.nu < 0 and sound(e))


def _reads_unstable(e: Evidence) -> bool:
    """Of a sound fit."""
    return e.nu_low > 0 or (limit_cycle(e) and subcritical(e))


def method_fails(e: Evidence) -> bool:
    if e.method_nu is None:
        return False
    if not abs(e.method_nu) <= math.pi:
        return True
    if reads_stable(e):
        return e.method_nu >= 0
    self_sustained = e.nu_low > 0 or limit_cycle(e)
    return self_sustained and e.method_nu <= 0 and not (subcritical(e) or is_bistable(e))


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
        lambda e: e.changed and not (reads_stable(e) or _reads_unstable(e)),
    ),
    Rule(
        "quiet_start",
        Status.UNRESOLVED,
        "The recording ends far less damped than it began, so its mean ν is too safe.",
        lambda e: e.lost_damping and reads_stable(e),
    ),
    Rule(
        "engine_unresolved",
        Status.UNRESOLVED,
        "The engine's mode has no ν, and this sensor alone would read too stable.",
        lambda e: safer_than_engine(e) and e.engine is not None and not e.engine.has_nu,
    ),
)

UNSUITED_METHOD = Rule(
    "method_unsuited",
    Status.UNRESOLVED,
    "The chosen method fails, or gives a ν that the band cannot show or the regime forbids.",
    method_fails,
)

WITHHOLDING = (*NO_FIT, *UNSOUND_FIT, *MISLEADING_VALUE, UNSUITED_METHOD)


def measured(e: Evidence) -> bool:
    """Whether the default method gives a ν."""
    return first(WITHHOLDING, e) in (None, UNSUITED_METHOD)
