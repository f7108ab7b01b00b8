"""The rules that say which side of onset a mode is on. Where none holds, that is unknown."""

from monitor.pipeline.estimate import Regime
from monitor.pipeline.rules.rule import Rule
from monitor.pipeline.rules.terms import (
    dies_away,
    faint_tone,
    intruder,
    is_bistable,
    is_rejected,
    limit_cycle,
    loud_line,
    only_lines,
    subcritical,
    unknown_line,
)
from monitor.pipeline.rules.withholding import measured, reads_stable, safer_than_engine, sound

REGIMES = (
    Rule(
        "breakout",
        Regime.UNSTABLE,
        "The amplitude has grown in a way that forcing cannot explain.",
        lambda e: e.broken_out and not e.silent,
    ),
    Rule(
        "not_measured",
        Regime.UNKNOWN,
        "Nothing is known of a mode that is not measured.",
        lambda e: e.faulty or only_lines(e) or (e.lost and not e.was_unstable),
    ),
    Rule(
        "tone_in_doubt",
        Regime.UNKNOWN,
        "A repeated buffer can pass for a limit cycle, or hide one.",
        lambda e: e.repeating,
    ),
    Rule(
        "clipped_while_unstable",
        Regime.UNSTABLE,
        "The mode was unstable when it began to clip, and has not read stable since.",
        lambda e: e.heavily_clipped and e.was_unstable and not (e.silent or reads_stable(e)),
    ),
    Rule(
        "clipping_hides_regime",
        Regime.UNKNOWN,
        "Clipped noise can pass for a limit cycle.",
        lambda e: e.heavily_clipped,
    ),
    Rule(
        "dies_away",
        Regime.UNKNOWN,
        "An oscillation that only dies away is no limit cycle, and no driven mode either.",
        dies_away,
    ),
    Rule(
        "loud_line",
        Regime.UNSTABLE,
        "A line in the band is too loud for machinery, or it came with a break-out.",
        loud_line,
    ),
    Rule(
        "faint_tone",
        Regime.UNKNOWN,
        "A faint line without skirts may be hum, or a limit cycle under a noisy sensor.",
        faint_tone,
    ),
    Rule(
        "intruder",
        Regime.UNKNOWN,
        "A line was switched on, or moved into the band. A mode would have had to grow.",
        intruder,
    ),
    Rule(
        "growing",
        Regime.UNSTABLE,
        "The whole interval of ν is above zero.",
        lambda e: e.nu_low > 0 and sound(e),
    ),
    Rule(
        "past_trigger",
        Regime.UNSTABLE,
        "The mode is bistable and past its trigger, whatever ν says of small amplitudes.",
        lambda e: is_bistable(e) and e.recent_amplitude > e.trigger_amplitude and measured(e),
    ),
    Rule(
        "limit_cycle",
        Regime.UNSTABLE,
        "The amplitude is too steady, or its phase too coherent, for noise to drive it.",
        lambda e: limit_cycle(e) and (subcritical(e) or not sound(e)),
    ),
    Rule(
        "ends_less_damped",
        Regime.UNKNOWN,
        "The quiet start of a recording cannot vouch for its end.",
        lambda e: e.lost_damping and reads_stable(e),
    ),
    Rule(
        "unknown_line",
        Regime.UNKNOWN,
        "A narrow line stands beside the mode. It may be a tone, or a limit cycle.",
        lambda e: unknown_line(e) and reads_stable(e),
    ),
    Rule(
        "engine_near_onset",
        Regime.MARGINAL,
        "The engine's mode, in which this sensor takes part, is not surely stable.",
        lambda e: (
            safer_than_engine(e) and e.engine is not None and e.engine.regime is not Regime.UNKNOWN
        ),
    ),
    Rule(
        "engine_unknown",
        Regime.UNKNOWN,
        "The regime of the engine's mode is unknown, and this sensor alone would read too stable.",
        safer_than_engine,
    ),
    Rule(
        "fit_rejected",
        Regime.UNKNOWN,
        "The data reject the fit, so it cannot call the mode safe.",
        lambda e: is_rejected(e) and reads_stable(e),
    ),
    Rule(
        "decaying",
        Regime.STABLE,
        "The whole interval of ν is below zero.",
        lambda e: e.nu_high < 0 and sound(e),
    ),
    Rule(
        "noise_driven",
        Regime.STABLE,
        "The amplitude is as unsteady as a stable mode's, and too quick to be bursts.",
        lambda e: reads_stable(e) and not sound(e),
    ),
    Rule("near_zero", Regime.MARGINAL, "The interval of ν holds zero.", measured),
)
