"""One estimate for each channel and band of a whole recording."""

import math
from dataclasses import dataclass, replace

from monitor.analysis.engine import cluster_bands, engine_estimates
from monitor.analysis.finder.channels import Findings, find_bands
from monitor.analysis.finder.survey import Survey, survey
from monitor.analysis.inputs import filled, seconds_of
from monitor.analysis.planning import plan_for, too_short
from monitor.analysis.request import Request
from monitor.dsp.band import Band
from monitor.identification.model import Model
from monitor.pipeline.estimate import EngineEstimate, Estimate, Status, Update
from monitor.pipeline.pipeline import Pipeline
from monitor.pipeline.plan import Method
from monitor.recordings import Recording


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
        return engine_estimates(self.update, self.pipeline.plan)

    @property
    def bands(self) -> dict[str, Band]:
        return {mode.name: mode.band for mode in self.pipeline.plan.modes}

    def by_method(self, method: Method) -> tuple[Estimate, ...]:
        """What another method makes of the same envelopes, with the cubic model."""
        plan = self.pipeline.plan
        if method is plan.method:
            return self.estimates
        modes = tuple(replace(mode, model=Model.CUBIC) for mode in plan.modes)
        other = Pipeline(replace(plan, method=method, modes=modes))
        other.restore(self.pipeline.save())
        return Identification(other, other.finish(), ()).estimates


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
    bands = findings.bands
    if request.engine and not request.bands:
        bands = cluster_bands(bands, recording.channels, recording.sample_rate_hz)
    # A little over the whole, since each break of unknown length adds a row.
    window_seconds = math.ceil(1.01 * seconds_of(recording))
    pipeline = Pipeline(plan_for(recording, bands, request, window_seconds))
    for block in filled(recording) if bands else ():
        pipeline.absorb(block)
    update = pipeline.finish()
    if bands and all(estimate.status is Status.WARMING_UP for estimate in update.estimates):
        raise too_short(recording, max(bands, key=lambda band: band.width_hz))
    return Identification(pipeline, update, findings.notes)
