"""The bands of a whole recording: each channel's own, joined where channels agree."""

from collections.abc import Iterator
from dataclasses import dataclass

from monitor.analysis.finder import bands
from monitor.analysis.finder.candidates import Candidate
from monitor.analysis.finder.modes import LeftOut, Reason, find_modes
from monitor.analysis.finder.survey import Survey
from monitor.dsp.band import Band
from monitor.errors import InputError

_FEWEST_ROWS = 2000
"""If a shorter record shows no mode, its length is the likely cause."""
_MOST_LISTED = 6


@dataclass(frozen=True)
class Findings:
    """The channels that each band is wanted on, and a sentence on whatever got no band."""

    bands: dict[Band, tuple[str, ...]]
    notes: tuple[str, ...] = ()
    channels: tuple[str, ...] = ()
    """Those that carry pressure."""


def find_bands(surveys: dict[str, Survey], fundamentals_hz: tuple[float, ...] = ()) -> Findings:
    """Bands in rising order. Channels with nearly the same band share the middle one."""
    others = [
        f"Left out {channel}, which carries {survey.other_signal}."
        for channel, survey in surveys.items()
        if survey.other_signal
    ]
    surveys = {channel: each for channel, each in surveys.items() if not each.other_signal}
    groups: list[dict[str, Band]] = []
    said: dict[str, list[str]] = {}
    shortages: dict[str, str] = {}
    for channel, survey in surveys.items():
        modes, left_out = find_modes(survey, fundamentals_hz)
        for band in modes.values():
            near = (each for each in groups if channel not in each and _fits(each, band))
            if (group := next(near, None)) is None:
                groups.append(group := {})
            group[channel] = band
        if shortage := _shortage(survey, list(modes), left_out):
            shortages[channel] = shortage
        for note in _notes(list(modes), left_out):
            said.setdefault(note, []).append(channel)
    first = list(shortages.values())[:1]
    if not groups and first:
        raise InputError(first[0])
    if not groups and all(len(survey.excerpt) < _FEWEST_ROWS for survey in surveys.values()):
        raise InputError("too short to find modes in: a mode at 150 Hz needs 3 s or more")
    shared: dict[Band, tuple[str, ...]] = {}
    for group in sorted(groups, key=lambda group: _middle(group).centre_hz):
        shared[_middle(group)] = (*shared.get(_middle(group), ()), *group)
    notes = [
        note if len(channels) == len(surveys) else f"On {', '.join(channels)}: {note}"
        for note, channels in said.items()
    ]
    return Findings(shared, (*(f"{each}." for each in first), *others, *notes), tuple(surveys))


def _middle(group: dict[str, Band]) -> Band:
    return sorted(group.values(), key=lambda band: band.centre_hz)[len(group) // 2]


def _fits(group: dict[str, Band], own: Band) -> bool:
    """Whether the group's edges are near the mode's own, which avoid its neighbours."""
    band = _middle(group)
    slack_hz = min(band.width_hz, own.width_hz) / 4
    return abs(band.low_hz - own.low_hz) < slack_hz and abs(band.high_hz - own.high_hz) < slack_hz


def _shortage(survey: Survey, modes: list[Candidate], left_out: list[LeftOut]) -> str | None:
    """What to say first, if the record is too short for a peak that is stronger than all modes."""
    for peak in (each.peak for each in left_out if each.reason is Reason.TOO_SHORT):
        if all(peak.power > mode.power for mode in modes):
            return (
                f"{survey.seconds:.3g} s is too short for the strongest peak, at "
                f"{peak.frequency_hz:.0f} Hz, which needs {bands.least_seconds(peak):.2g} s "
                "or more: record for longer"
            )
    return None


def _notes(modes: list[Candidate], left_out: list[LeftOut]) -> Iterator[str]:
    reasons: dict[str, list[float]] = {}
    for each in left_out:
        cause = _listed([each.cause.frequency_hz]) if each.cause else ""
        reasons.setdefault(each.reason.format(cause), []).append(each.peak.frequency_hz)
    for reason, frequencies_hz in reasons.items():
        yield f"Left out {_listed(frequencies_hz)}: {reason}."
    if not modes:
        yield "No resonance found."
    elif all(mode.is_bare for mode in modes):
        yield "Found no resonance, only a line: a machine's tone, or a very quiet limit cycle."


def _listed(frequencies_hz: list[float]) -> str:
    """The first few, in rising order, each once."""
    rounded = list(dict.fromkeys(round(hz, 0 if hz >= 10 else 1) for hz in frequencies_hz))
    more = len(rounded) - _MOST_LISTED
    listed = ", ".join(f"{hz:g}" for hz in sorted(rounded[:_MOST_LISTED]))
    return f"{listed} Hz and {more} more" if more > 0 else f"{listed} Hz"
