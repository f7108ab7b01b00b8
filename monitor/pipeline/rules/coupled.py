"""The rules for a channel that takes part in a coupled mode: it is no safer than its engine."""

from dataclasses import fields, replace
from typing import Any, NamedTuple

from monitor.pipeline.estimate import Doubt, Estimate, Regime, Status

ENGINE_NEAR_ONSET = "engine_near_onset"
ENGINE_UNRESOLVED = "engine_unresolved"

REASONS = {
    ENGINE_NEAR_ONSET: "The engine's mode, in which this sensor takes part, is not surely stable.",
    ENGINE_UNRESOLVED: "The engine's mode has no ν, and this sensor alone would read too stable.",
}

_SIGNS_OF_COUPLING = (Doubt.SECOND_PEAK, Doubt.FLICKERING, Doubt.MODEL_REJECTED)
"""A sum of modes raises these in one sensor. Their advice holds only if the engine has them too."""

_PARAMETERS = ("nu", "kappa", "gamma", "diffusion", "mu", "bistable", "trigger")
_UNFITTED: dict[str, Any] = {
    each.name: None for each in fields(Estimate) if each.name.split("_")[0] in _PARAMETERS
}


class Reading(NamedTuple):
    """A channel's estimate, and the fits whose intervals are held against the margin for it."""

    estimate: Estimate
    fits: tuple[Estimate, ...]


def in_light_of_engine(channel: Estimate, engine: Estimate, *, is_unmixed: bool) -> Reading:
    """The channel's estimate, with an interval that reaches up to the engine's.

    A sensor that went into the engine's fit holds no mode that is less damped. One mode fits its
    sum of modes badly, so its own upper end would only add false alarms.
    """
    own = (d for d in channel.warnings if d not in _SIGNS_OF_COUPLING or d in engine.warnings)
    changes: dict[str, Any] = {"warnings": (*own, Doubt.COUPLED)}
    is_too_safe = channel.regime is Regime.STABLE and engine.regime is not Regime.STABLE
    fits: tuple[Estimate, ...] = (channel,)
    if channel.nu is not None and channel.nu_high is not None and engine.nu_high is not None:
        in_doubt = Doubt.STEADY_TONE in engine.warnings
        follows = is_unmixed and not in_doubt
        fits = (engine,) if follows else (channel,) if in_doubt else (channel, engine)
        changes["nu_high"] = high = max(engine.nu_high, channel.nu if follows else channel.nu_high)
        if is_too_safe:
            changes |= {"regime": Regime.MARGINAL, "regime_rule": ENGINE_NEAR_ONSET}
        elif high < 0 and channel.regime is Regime.MARGINAL and engine.regime is Regime.STABLE:
            changes |= {"regime": Regime.STABLE, "regime_rule": engine.regime_rule}
    elif is_too_safe:
        changes |= {"regime": Regime.UNKNOWN, "regime_rule": ENGINE_NEAR_ONSET}
        if channel.status is Status.OK:
            changes |= _UNFITTED | {"status": Status.UNRESOLVED, "status_rule": ENGINE_UNRESOLVED}
    return Reading(replace(channel, **changes), fits)
