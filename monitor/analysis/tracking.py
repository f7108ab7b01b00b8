"""What the daemon would have published, had the samples come over its socket."""

from collections.abc import Iterator, Sequence

from monitor.analysis.engine import engine_estimates
from monitor.analysis.failures import FailureLog
from monitor.analysis.inputs import seconds_of, units_of
from monitor.analysis.operating_point import SlowChannel
from monitor.analysis.planning import check_length, stream_plan
from monitor.analysis.request import Request
from monitor.analysis.rows import Moment, rows_of
from monitor.analysis.summary import Summary
from monitor.arrays import Floats
from monitor.config import limits
from monitor.errors import InputError
from monitor.pipeline.estimate import Estimate, Update
from monitor.pipeline.pipeline import Pipeline
from monitor.pipeline.plan import Plan
from monitor.recordings import Gap, Recording


class Tracker:
    """The daemon's pipeline, with one update for each `update_seconds`.

    An onset in the whole spectrum brings the daemon an extra update. Only `summary` sees that one,
    so that the number of records does not depend on the signal.
    """

    def __init__(self, plan: Plan, *, engine: bool = False, summary: Summary | None = None) -> None:
        self.plan = plan
        self._pipeline = Pipeline(plan)
        self._engine = engine
        self._summary = summary
        self._failures = FailureLog()
        self._rows = 0

    def take(self, block: Floats | Gap) -> Iterator[Update]:
        """The updates that this block completes, each as soon as it is made."""
        if isinstance(block, Gap):
            self._rows += block.rows or 0
            yield from self._regular(self._pipeline.skip(block.rows), gap_end=self._rows)
            return
        step = self.plan.update_rows
        for first in range(0, len(block), step):
            part = block[first : first + step]
            self._rows += len(part)
            yield from self._regular(self._pipeline.push(part))

    def estimates(self, update: Update) -> Sequence[Estimate]:
        """The engine's estimates or the channels', whichever were asked for."""
        return engine_estimates(update, self.plan) if self._engine else update.estimates

    def _regular(self, updates: list[Update], gap_end: int | None = None) -> Iterator[Update]:
        for update in updates:
            self._failures.note(update)
            if self._summary:
                self._summary.note(update)
        # A gap gives its latest update alone.
        for update in updates if gap_end is None else updates[-1:]:
            row = round(update.time_s * self.plan.sample_rate_hz)
            if row % self.plan.update_rows == 0 or row == gap_end:
                yield update


def track_recording(
    recording: Recording,
    request: Request,
    window_seconds: float,
    update_seconds: float,
    file: str = "",
    summary: Summary | None = None,
) -> Iterator[Moment]:
    """Each estimate as it is made. Bad settings raise before the first."""
    check_length(recording, request.bands)
    rate_hz, channels = recording.sample_rate_hz, recording.channels
    plan = stream_plan(rate_hz, channels, request, window_seconds, update_seconds)
    if update_seconds > seconds_of(recording):
        raise InputError(
            f"the time between updates must be from {limits.SHORTEST_UPDATE_SECONDS:g} s to the "
            f"length of the recording, {seconds_of(recording):.3g} s, not {update_seconds:g}"
        )
    against = recording.slow and SlowChannel(recording.slow, window_seconds, update_seconds)
    units, first_bands = units_of(recording), {mode.name: mode.band for mode in plan.modes}

    def moments() -> Iterator[Moment]:
        tracker = Tracker(plan, engine=request.engine, summary=summary)
        for update in (each for block in recording.blocks() for each in tracker.take(block)):
            for row in rows_of(tracker.estimates(update), file, units, first_bands | update.bands):
                point = against.behind(update.time_s, row.estimate) if against else None
                yield Moment(update.time_s, row, point)

    return moments()
