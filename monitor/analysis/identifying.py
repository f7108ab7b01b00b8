"""One estimate for each channel and band of a whole recording."""

import math
from dataclasses import dataclass, replace

from monitor.analysis.engine import cluster_bands, engine_estimates
from monitor.analysis.finder.survey import Survey, survey
from monitor.analysis.inputs import filled, seconds_of
from monitor.analysis.planning import plan_for, too_short
from monitor.analysis.request import Request
from monitor.dsp.band import Band
from monitor.pipeline.estimate import EngineEstimate, Estimate, Regime, Status, Update
from monitor.pipeline.pipeline import Pipeline
from monitor.recordings import Recording

_SPOILT_BAND = (
    "Left out the band {} Hz: a tone of unsteady frequency at {:.0f} Hz fills it, and passes for "
    "a limit cycle. To see for yourself, give that --band."
)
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
    surveys = survey(filled(recording), recording.sample_rate_hz)
    return dict(zip(recording.channels, surveys, strict=False))


def identify_recording(
    recording: Recording, request: Request, surveys: dict[str, Survey] | None = None
) -> Identification:
    """Identify the bands asked for, or else those found in `surveys` or in a pass of its own."""
    if request.bands:
        return _identify(recording, request, dict.fromkeys(request.bands, recording.channels), ())
    from monitor.analysis.finder.channels import find_bands  # Slow to import.

    surveys = survey_recording(recording) if surveys is None else surveys
    findings = find_bands(surveys, request.fundamentals_hz)
    bands, notes = findings.bands, findings.notes
    shared = cluster_bands(bands, recording.channels, recording.sample_rate_hz)
    if request.engine:
        bands = shared
    elif len(shared) < len(bands):
        notes += (_SPLIT_CLUSTER,)
    found = _identify(recording, request, bands, notes)
    # The pipeline cannot follow a machine that keeps changing its speed, and measures that instead.
    spoilt = {
        each.mode: hz
        for each in (*found.update.estimates, *found.update.engine)
        if each.regime is Regime.UNSTABLE and (hz := each.frequency_hz) and findings.is_hunting(hz)
    }
    notes += tuple(_SPOILT_BAND.format(found.bands[mode], hz) for mode, hz in spoilt.items())
    kept = tuple(each for each in found.update.estimates if each.mode not in spoilt)
    return replace(found, update=replace(found.update, estimates=kept), notes=notes)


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
    if bands and all(estimate.status is Status.WARMING_UP for estimate in update.estimates):
        raise too_short(recording, max(bands, key=lambda band: band.width_hz))
    return Identification(pipeline, update, notes)
