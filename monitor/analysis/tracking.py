"""What the daemon would have published, had the recording come over its socket."""

import math
from collections.abc import Iterator

from monitor.analysis.inputs import seconds_of
from monitor.analysis.planning import Request, plan_for
from monitor.config import limits
from monitor.errors import InputError
from monitor.pipeline.estimate import Estimate, Update
from monitor.pipeline.pipeline import Pipeline
from monitor.recordings import Gap, Recording


def track_recording(
    recording: Recording, request: Request, window_seconds: float, update_seconds: float
) -> Iterator[tuple[float, Estimate]]:
    """Each estimate with the time of its window's end. Bad settings raise before the first."""
    if not request.bands:
        raise InputError(
            "tracking needs a band, such as --band 120:180: identify finds those of a file"
        )
    if window_seconds > limits.WINDOW_SECONDS:
        raise InputError(f"the window can be {limits.WINDOW_SECONDS} s at most")
    bands = dict.fromkeys(request.bands, recording.channels)
    plan = plan_for(recording, bands, request, window_seconds, update_seconds)
    if not limits.SHORTEST_UPDATE_SECONDS <= update_seconds <= seconds_of(recording):
        raise InputError(
            f"the time between updates must be from {limits.SHORTEST_UPDATE_SECONDS:g} s to the "
            f"length of the recording, {seconds_of(recording):.3g} s, not {update_seconds:g}"
        )
    updates = _updates(recording, Pipeline(plan))
    return ((update.time_s, estimate) for update in updates for estimate in update.estimates)


def _updates(recording: Recording, pipeline: Pipeline) -> Iterator[Update]:
    # A block can hold thousands of updates. Each is to come out as soon as it is made.
    step = math.ceil(pipeline.plan.update_seconds * recording.sample_rate_hz)
    for block in recording.blocks():
        if isinstance(block, Gap):
            yield from pipeline.skip(block.rows)
        else:
            for first in range(0, len(block), step):
                yield from pipeline.push(block[first : first + step])
