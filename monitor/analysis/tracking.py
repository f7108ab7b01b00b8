"""What the daemon would have published, had the recording come over its socket."""

import math
from collections.abc import Iterator

from monitor.analysis.engine import engine_estimates
from monitor.analysis.inputs import seconds_of, units_of
from monitor.analysis.operating_point import SlowChannel
from monitor.analysis.planning import plan_for
from monitor.analysis.request import Request
from monitor.analysis.rows import Moment, rows_of
from monitor.config import limits
from monitor.errors import InputError
from monitor.pipeline.estimate import Update
from monitor.pipeline.pipeline import Pipeline
from monitor.recordings import Gap, Recording


def track_recording(
    recording: Recording,
    request: Request,
    window_seconds: float,
    update_seconds: float,
    file: str = "",
) -> Iterator[Moment]:
    """Each estimate as it is made. Bad settings raise before the first."""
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
    against = recording.slow and SlowChannel(recording.slow, window_seconds, update_seconds)
    units, first_bands = units_of(recording), {mode.name: mode.band for mode in plan.modes}

    def moments() -> Iterator[Moment]:
        for update in _updates(recording, Pipeline(plan)):
            estimates = engine_estimates(update, plan) if request.engine else update.estimates
            for row in rows_of(estimates, file, units, first_bands | update.bands):
                point = against.behind(update.time_s, row.estimate) if against else None
                yield Moment(update.time_s, row, point)

    return moments()


def _updates(recording: Recording, pipeline: Pipeline) -> Iterator[Update]:
    # A block can hold thousands of updates. Each is to come out as soon as it is made.
    step = math.ceil(pipeline.plan.update_seconds * recording.sample_rate_hz)
    for block in recording.blocks():
        if isinstance(block, Gap):
            yield from pipeline.skip(block.rows)
        else:
            for first in range(0, len(block), step):
                yield from pipeline.push(block[first : first + step])
