"""`Monitor`: the estimates of `track`, for samples that arrive block by block."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

from numpy.typing import ArrayLike

from monitor.analysis.arrays import BaselineLike, labels_of, names_of, request_of, samples_of
from monitor.analysis.planning import stream_plan
from monitor.analysis.request import Amplitude, thresholds_of
from monitor.analysis.tracking import Tracker
from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.pipeline.estimate import Estimate
from monitor.pipeline.plan import Plan, Thresholds
from monitor.recordings import Gap

_MOST_UNNAMED = 64
"""A first block with more columns is most likely a driver's (channels, samples)."""


class Monitor:
    """Follows the modes in a program's own read loop. One thread at a time may use it.

    The keywords are those of `track`, and so are the estimates, however the samples are cut into
    blocks. The first block sets the number of channels, unless `channels` names them.
    """

    def __init__(
        self,
        sample_rate_hz: float,
        bands: Sequence[tuple[float, float]],
        *,
        window_seconds: float = Plan.window_seconds,
        update_seconds: float = Plan.update_seconds,
        method: str = "afp",
        model: str = "cubic",
        engine: bool = False,
        angles_degrees: Iterable[float] | str | None = None,
        margin_per_second: float = Thresholds.margin_per_second,
        limit_pascals: Amplitude = None,
        floor_pascals: Amplitude = None,
        shaft_hz: float | None = None,
        mains_hz: float | None = None,
        range_hz: tuple[float, float] | None = None,
        warning_pascals: Amplitude = None,
        baseline: BaselineLike = None,
        channels: Sequence[str] | None = None,
    ) -> None:
        thresholds = thresholds_of(margin_per_second, limit_pascals, floor_pascals, warning_pascals)
        asked = method, model, thresholds, engine, angles_degrees, (shaft_hz, mains_hz), baseline
        self._request = request_of(bands, *asked, range_hz)
        self._channels = channels
        self._plan_for = partial(
            stream_plan,
            sample_rate_hz,
            window_seconds=window_seconds,
            update_seconds=update_seconds,
        )
        self._tracker: Tracker | None = None
        # What does not depend on the channels is refused now, and not at the first block.
        self._plan_for(("ch1",), replace(self._request, angles_degrees=None, baseline=None))

    def feed(self, block: ArrayLike) -> list[tuple[float, Estimate]]:
        """Take the next samples, shaped (samples,) or (samples, channels), with NaN in gaps.

        Returns the estimates that they complete, each after the time in s of its window's end.
        """
        samples = samples_of(block)
        if not len(samples):
            return []
        tracker = self._tracker = self._tracker or self._start(block, samples.shape[1])
        channels, labels = tracker.plan.channels, labels_of(block)
        if samples.shape[1] != len(channels):
            raise InputError(
                f"a block must be shaped (samples, {len(channels)}) like the first, "
                f"not {samples.shape}"
            )
        if labels != channels and set(labels) == set(channels):
            samples = samples[:, [labels.index(name) for name in channels]]
        return self._take(samples)

    def skip(self, rows: int | None = None) -> list[tuple[float, Estimate]]:
        """Note that this many rows were lost, or with None that an unknown number were."""
        if rows is not None and rows < 0:
            raise InputError(f"the number of lost rows cannot be negative: {rows}")
        return self._take(Gap(rows)) if rows != 0 else []

    def _start(self, block: ArrayLike, count: int) -> Tracker:
        if count > _MOST_UNNAMED and self._channels is None:
            raise InputError(
                f"the block has {count} channels: a block is shaped (samples, channels), so "
                "transpose it; or name the channels, if there really are so many"
            )
        names = names_of(block, count, self._channels, self._request.baseline)
        return Tracker(self._plan_for(names, self._request), engine=self._request.engine)

    def _take(self, block: Floats | Gap) -> list[tuple[float, Estimate]]:
        if not (tracker := self._tracker):
            return []
        updates = tracker.take(block)
        return [(update.time_s, each) for update in updates for each in tracker.estimates(update)]
