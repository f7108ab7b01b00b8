"""One estimate for each channel and band of a whole recording."""

import math
from dataclasses import dataclass, replace

from monitor.analysis.finder.channels import Findings, find_bands
from monitor.analysis.finder.survey import Survey, survey
from monitor.analysis.inputs import filled, seconds_of
from monitor.analysis.planning import Request, plan_for, too_short
from monitor.identification.model import Model
from monitor.pipeline.estimate import Estimate, Status
from monitor.pipeline.pipeline import Pipeline
from monitor.pipeline.plan import Method
from monitor.recordings import Recording


@dataclass(frozen=True)
class Identification:
    """The estimates, by channel and then by band, and the pipeline that still holds the data."""

    estimates: tuple[Estimate, ...]
    notes: tuple[str, ...]
    pipeline: Pipeline

    def by_method(self, method: Method) -> tuple[Estimate, ...]:
        """What another method makes of the same envelopes, with the cubic model."""
        plan = self.pipeline.plan
        if method is plan.method:
            return self.estimates
        modes = tuple(replace(mode, model=Model.CUBIC) for mode in plan.modes)
        other = Pipeline(replace(plan, method=method, modes=modes))
        other.restore(self.pipeline.save())
        return _finished(other)


def survey_recording(recording: Recording) -> dict[str, Survey]:
    """The survey of each channel; empty if there are only a few samples."""
    surveys = survey(filled(recording), recording.sample_rate_hz)
    return dict(zip(recording.channels, surveys, strict=False))


def identify_recording(
    recording: Recording, request: Request, surveys: dict[str, Survey] | None = None
) -> Identification:
    """Identify the bands asked for, or else those found in `surveys` or in a pass of its own."""
    if request.bands:
        findings = Findings(dict.fromkeys(request.bands, recording.channels))
    else:
        findings = find_bands(survey_recording(recording) if surveys is None else surveys)
    # A little over the whole, since each break of unknown length adds a row.
    window_seconds = math.ceil(1.01 * seconds_of(recording))
    pipeline = Pipeline(plan_for(recording, findings.bands, request, window_seconds))
    for block in filled(recording) if findings.bands else ():
        pipeline.absorb(block)
    estimates = _finished(pipeline)
    if estimates and all(estimate.status is Status.WARMING_UP for estimate in estimates):
        raise too_short(recording, max(findings.bands, key=lambda band: band.width_hz))
    return Identification(estimates, findings.notes, pipeline)


def _finished(pipeline: Pipeline) -> tuple[Estimate, ...]:
    channels = pipeline.plan.channels
    estimates = pipeline.finish().estimates
    return tuple(sorted(estimates, key=lambda estimate: channels.index(estimate.channel)))
