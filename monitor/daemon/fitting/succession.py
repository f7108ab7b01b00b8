"""What a new pipeline takes over from the one before. Raised alarms always pass on."""

from dataclasses import replace
from typing import Any

from monitor.config import Source
from monitor.daemon.fitting.current import CurrentEstimates, ModeKey, by_mode, raised_in
from monitor.pipeline.estimate import Onset
from monitor.pipeline.pipeline import Pipeline
from monitor.pipeline.plan import Plan
from monitor.storage.state import State, alarms_only

_NOT_OF_THE_STREAM: dict[str, Any] = {
    "channels": {"__all__": {"angle_degrees", "in_service"}},
    "shaft_hz": True,
    "mains_hz": True,
    "amplitude_limit_pascals": True,
    "amplitude_limit": True,
    "baseline": True,
    "shaft_speed": True,
    "calibrated": True,
    "operating_point": True,
    "running_when": True,
}
"""The settings of a source that have no part in how its messages are received and read."""


def is_same_stream(old: Source, new: Source) -> bool:
    """Whether a connection that was made for the old settings serves the new ones."""
    return old.model_dump(exclude=_NOT_OF_THE_STREAM) == new.model_dump(exclude=_NOT_OF_THE_STREAM)


def channels_alike(old: Source, new: Source) -> set[str]:
    """The channels whose samples mean under the new settings what they did under the old."""
    if old.sample_rate_hz != new.sample_rate_hz:
        return set()
    scales = {channel.name: channel.pascals_per_unit for channel in old.channels}
    return {each.name for each in new.channels if scales.get(each.name) == each.pascals_per_unit}


def emptied(old: Pipeline) -> Pipeline:
    """After a failure or a long silence, the windows start empty."""
    pipeline = Pipeline(old.plan)
    pipeline.recall(alarms_only(old.memories()))
    return pipeline


def after_restart(state: State, blank: CurrentEstimates) -> tuple[Pipeline, CurrentEstimates]:
    """Raises `ValueError` unless every window fits."""
    pipeline = Pipeline(blank.plan)
    if pipeline.restore(state.windows) != len(state.windows):
        raise ValueError("its windows do not fit the modes")
    pipeline.recall(state.memories)
    raised = [
        # An engine shows the alarms of its channels too.
        Onset(channel, memory.mode, alarm)
        for memory in pipeline.memories()
        for alarm in memory.alarms
        for channel in (memory.channel, None)
    ]
    return pipeline, blank.holding(raised)


def after_reload(
    old: Pipeline, shown: CurrentEstimates, blank: CurrentEstimates, channels: set[str]
) -> tuple[Pipeline, CurrentEstimates]:
    """A mode whose band and range stay keeps its window and its estimate on these channels."""
    before, after = _bands(old.plan), _bands(blank.plan)
    kept: set[ModeKey] = {
        key for key in after if key[0] in channels and before.get(key) == after[key]
    }
    changed = {mode for _, mode in (before.keys() | after.keys()) - kept}
    kept |= {(None, mode.name) for mode in blank.plan.modes if mode.name not in changed}

    pipeline = Pipeline(blank.plan)
    pipeline.restore(window for window in old.save() if (window.channel, window.mode) in kept)
    memories = old.memories()
    whole = [each for each in memories if (each.channel, each.mode) in kept]
    others = [each for each in memories if (each.channel, each.mode) not in kept]
    pipeline.recall(whole + alarms_only(others))

    # Until the next update, so that no series flickers.
    estimates = {key: each for key, each in by_mode(shown.update).items() if key in kept}
    current = blank.holding(raised_in(shown.update)).showing(estimates)
    return pipeline, replace(current, arrived=shown.arrived, made=shown.made)


def _bands(plan: Plan) -> dict[ModeKey, object]:
    return {
        (channel, mode.name): (mode.band, mode.range_hz)
        for mode in plan.modes
        for channel in mode.channels
    }
