"""One estimate for each channel and band of a whole recording."""

import math
from dataclasses import dataclass

from monitor.analysis.engine import cluster_bands, engine_estimates
from monitor.analysis.failures import FailureLog
from monitor.analysis.finder.survey import Survey, survey
from monitor.analysis.inputs import filled, seconds_of
from monitor.analysis.planning import plan_for, too_short
from monitor.analysis.request import Request
from monitor.dsp.band import Band
from monitor.pipeline.estimate import EngineEstimate, Estimate, Status, Update
from monitor.pipeline.pipeline import Pipeline
from monitor.recordings import Recording

_SPLIT_CLUSTER = (
    "Several bands lie in what may be one cluster of coupled modes, whose least damped one a "
    "single channel can miss: give --engine."
)


@dataclass(frozen=True)
class Identification:
    """The pipeline that still holds a whole recording, and what it made of it."""

    pipeline: Pipeline
    update: Update
    notes: tuple[str, ...]

    @property
    def estimates(self) -> tuple[Estimate, ...]:
        """The channels' estimates, by channel and then by band."""
        channels = self.pipeline.plan.channels
        return tuple(sorted(self.update.estimates, key=lambda each: channels.index(each.channel)))

    @property
    def engine(self) -> tuple[EngineEstimate, ...]:
        """The engine's estimate in each band."""
        estimates, bands = engine_estimates(self.update, self.pipeline.plan), self.bands
        return tuple(each for each in estimates if each.mode in bands)

    @property
    def bands(self) -> dict[str, Band]:
        """Those that have estimates, by their names."""
        return {each.mode: self.update.bands[each.mode] for each in self.update.estimates}


def survey_recording(recording: Recording) -> dict[str, Survey]:
    """The survey of each channel; empty if there are only a few samples."""
    surveys = survey(filled(recording), recording.sample_rate_hz, recording.units)
    return dict(zip(recording.channels, surveys, strict=False))


def identify_recording(
    recording: Recording,
    request: Request,
    surveys: dict[str, Survey] | None = None,
    *,
    for_baseline: bool = False,
) -> Identification:
    """Identify the bands asked for, or else those found in `surveys` or in a pass of its own."""
    if request.bands:
        return _identify(recording, request, dict.fromkeys(request.bands, recording.channels), ())
    from monitor.analysis.finder.channels import find_bands  # Slow to import.

    surveys = survey_recording(recording) if surveys is None else surveys
    findings = find_bands(surveys, request.fundamentals_hz)
    bands, notes = findings.bands, findings.notes
    shared = cluster_bands(
        bands, findings.channels, recording.sample_rate_hz, for_baseline=for_baseline
    )
    if request.engine:
        bands = shared
    elif len(shared) < len(bands):
        notes += (_SPLIT_CLUSTER,)
    return _identify(recording, request, bands, notes)


def _identify(
    recording: Recording,
    request: Request,
    bands: dict[Band, tuple[str, ...]],
    notes: tuple[str, ...],
) -> Identification:
    # A little over the whole, since each break of unknown length adds a row.
    window_seconds = math.ceil(1.01 * seconds_of(recording))
    pipeline = Pipeline(plan_for(recording, bands, request, window_seconds))
    for block in filled(recording) if bands else ():
        pipeline.absorb(block)
    update = pipeline.finish()
    FailureLog().note(update)
    is_short = (e.status is Status.WARMING_UP and not e.warnings for e in update.estimates)
    if bands and all(is_short):
        raise too_short(recording, max(bands, key=lambda band: band.width_hz))
    return Identification(pipeline, update, notes)
