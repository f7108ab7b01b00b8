"""What a band processor saves, and how a new one takes it back.

The raw envelope is all that is saved of a window. It is restored as any other samples are taken.
"""

import numpy as np

from monitor.dsp.band import Band
from monitor.pipeline.band_processor import BandProcessor
from monitor.pipeline.estimate import Memory, SavedWindow
from monitor.sensors.faults import Faults


def save(band: BandProcessor, sample_rate_hz: float) -> list[SavedWindow]:
    envelopes, mode = band.analysis.envelopes, band.mode
    rows = envelopes.read(np.arange(envelopes.channels), envelopes.start, envelopes.end)
    return [
        SavedWindow(channel, mode.name, band.band, sample_rate_hz, envelope)
        for channel, envelope in zip(mode.channels, rows, strict=True)
    ]


def restore(band: BandProcessor, windows: list[SavedWindow]) -> int:
    """Take those of a mode's saved windows that match, and then a gap. Returns how many did."""
    rows = {channel: row for row, channel in enumerate(band.mode.channels)}
    own = [each for each in windows if each.channel in rows and _can_lie_at(band, each.band)]
    if not own:
        return 0
    _place(band, own[0].band)
    length = band.analysis.envelopes.length
    found = {rows[w.channel]: w.envelope[-length:] for w in own if w.band == own[0].band}
    length = max(map(len, found.values()))
    envelopes = np.full((len(rows), length + 1), np.nan, np.complex64)
    for row, envelope in found.items():
        envelopes[row, length - len(envelope) : length] = envelope
    band.analysis.push(envelopes, Faults.none(len(rows)))
    return len(found)


def memories(band: BandProcessor) -> list[Memory]:
    """Each row's alarms and slow numbers. A channel's also say where its band lies."""
    analysis, found = band.analysis, []
    place = {"band_hz": [band.band.low_hz, band.band.high_hz]} if band.follower else {}
    for row, (channel, alarms) in enumerate(band.judgement.alarms.items()):
        numbers = place.copy() if channel else {}
        if analysis.feedback.was_unstable[row]:
            numbers["was_unstable"] = [1.0]
        if analysis.fitter.grown[row]:
            numbers["grown"] = [1.0]
        if history := analysis.fitter.history.save(row):
            numbers["kappa_history"] = history
        if channel and analysis.departures.lost[row]:
            numbers["lost"] = analysis.departures.usual[row].tolist()
        found.append(Memory(channel, band.mode.name, alarms.raised, numbers))
    return found


def recall(band: BandProcessor, memory: Memory) -> None:
    analysis, numbers = band.analysis, memory.numbers
    if memory.channel not in band.judgement.alarms:
        return
    row = list(band.judgement.alarms).index(memory.channel)
    band.judgement.alarms[memory.channel].hold(memory.alarms)
    analysis.feedback.was_unstable[row] = "was_unstable" in numbers
    analysis.fitter.grown[row] = "grown" in numbers
    analysis.fitter.history.load(row, numbers.get("kappa_history", []), analysis.envelopes.end)
    match numbers.get("lost"):
        case [_, _, _] as usual if memory.channel:
            analysis.departures.hold(row, usual)
    match numbers.get("band_hz"):
        # A window that was restored has already said where the band lies.
        case [low_hz, high_hz] if 0 < low_hz < high_hz and not analysis.envelopes.end:
            _place(band, Band(low_hz, high_hz))


def _can_lie_at(band: BandProcessor, place: Band) -> bool:
    return band.follower.can_lie_at(place) if band.follower else place == band.mode.band


def _place(band: BandProcessor, place: Band) -> None:
    if band.follower and band.follower.can_lie_at(place):
        band.follower.place(place)
        band.frequency_hz = place.centre_hz
