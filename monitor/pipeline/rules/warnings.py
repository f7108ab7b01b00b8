"""What to know before acting on an estimate. Every warning that holds is given."""

from collections.abc import Callable

from monitor.pipeline.estimate import Doubt
from monitor.pipeline.rules.evidence import Evidence
from monitor.pipeline.rules.rule import first
from monitor.pipeline.rules.terms import beating, is_bistable, may_be_tone, side_bands
from monitor.pipeline.rules.withholding import WITHHOLDING, measured, method_fails, reads_stable

_POOR_MISFIT = 3.0
"""Twice what chance gives."""

_BAND_EDGE = 0.75
"""Beyond this share of the way from the centre, the filter cuts into one skirt."""

WARNINGS: dict[Doubt, Callable[[Evidence], bool]] = {
    Doubt.POOR_FIT: lambda e: e.misfit > _POOR_MISFIT,
    Doubt.DRIFTING: lambda e: e.drifting or e.changed or (e.lost_damping and reads_stable(e)),
    Doubt.CLIPPING: lambda e: e.clipped,
    Doubt.SPIKES: lambda e: e.spiky,
    Doubt.SECOND_PEAK: lambda e: e.second_peak and not side_bands(e),
    Doubt.SIDE_BANDS: side_bands,
    Doubt.BEATING: lambda e: beating(e) and not side_bands(e),
    Doubt.BAND_EDGE: lambda e: e.peaked and e.off_centre > _BAND_EDGE,
    Doubt.STEADY_TONE: lambda e: may_be_tone(e) and not e.broken_out,
    Doubt.BREAKOUT: lambda e: e.broken_out,
    Doubt.RESTARTED: lambda e: e.restarted,
    Doubt.BISTABLE: lambda e: is_bistable(e) and first(WITHHOLDING, e) is None,
    Doubt.METHOD_UNSUITED: method_fails,
    Doubt.TONE_REMOVED: lambda e: e.tone_removed,
    Doubt.FLICKERING: lambda e: e.flickering and measured(e),
    Doubt.MODEL_REJECTED: lambda e: e.wrong_saturation and measured(e),
}
