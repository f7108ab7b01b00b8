"""The modes of a whole recording: each channel's own, joined where channels agree."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from monitor.analysis.finder import bands
from monitor.analysis.finder.modes import FoundMode, LeftOut, Reason, find_modes
from monitor.analysis.finder.survey import Survey
from monitor.analysis.finder.tones import keeps_frequency
from monitor.dsp.band import Band
from monitor.errors import InputError

_SHORTEST_SECONDS = 1.0
"""If less than this shows no mode, its length is the likely cause."""
_MOST_LISTED = 6
_SAME_LINE = 0.02
"""As a share of its frequency."""


@dataclass(frozen=True)
class Findings:
    """The channels that each band is wanted on, and a sentence on whatever got no band."""

    bands: dict[Band, tuple[str, ...]]
    notes: tuple[str, ...] = ()
    hunting_hz: tuple[float, ...] = ()
    """Tones whose frequency strays, as a machine's does under control."""

    def is_hunting(self, frequency_hz: float) -> bool:
        return any(_are_near(frequency_hz, each) for each in self.hunting_hz)


def find_bands(surveys: dict[str, Survey], fundamentals_hz: tuple[float, ...] = ()) -> Findings:
    """Bands in rising order. Channels with nearly the same band share the middle one."""
    found = {channel: find_modes(survey, fundamentals_hz) for channel, survey in surveys.items()}
    groups: list[dict[str, Band]] = []
    said: dict[str, list[str]] = {}
    for channel, (modes, left_out) in found.items():
        for mode in modes:
            near = (each for each in groups if channel not in each and _fits(each, mode.band))
            if (group := next(near, None)) is None:
                groups.append(group := {})
            group[channel] = mode.band
        for note in _notes(left_out) + ["No resonance found."] * (not modes):
            said.setdefault(note, []).append(channel)
    if not groups:
        _check_length(surveys, [left_out for _, left_out in found.values()])
    shared: dict[Band, tuple[str, ...]] = {}
    for group in sorted(groups, key=lambda group: _middle(group).centre_hz):
        shared[_middle(group)] = (*shared.get(_middle(group), ()), *group)
    return Findings(
        shared,
        tuple(
            note if len(channels) == len(surveys) else f"On {', '.join(channels)}: {note}"
            for note, channels in said.items()
        ),
        _hunting_hz(found, surveys),
    )


def _hunting_hz(
    found: dict[str, tuple[list[FoundMode], list[LeftOut]]], surveys: dict[str, Survey]
) -> tuple[float, ...]:
    """Those that more channels take for such a tone than for a mode."""
    modes = [[mode.peak.frequency_hz for mode in own] for own, _ in found.values()]
    tones = [
        [
            item.peak.frequency_hz
            for item in left_out
            if item.reason is Reason.TONE and not keeps_frequency(item.peak, surveys[channel])
        ]
        for channel, (_, left_out) in found.items()
    ]

    def votes(hz: float, channels: list[list[float]]) -> int:
        return sum(any(_are_near(hz, each) for each in own) for own in channels)

    return tuple(hz for own in tones for hz in own if votes(hz, tones) > votes(hz, modes))


def _are_near(first_hz: float, second_hz: float) -> bool:
    return math.isclose(first_hz, second_hz, rel_tol=_SAME_LINE)


def _middle(group: dict[str, Band]) -> Band:
    return sorted(group.values(), key=lambda band: band.centre_hz)[len(group) // 2]


def _fits(group: dict[str, Band], own: Band) -> bool:
    """Whether the group's edges are near the mode's own, which avoid its neighbours."""
    band = _middle(group)
    slack_hz = min(band.width_hz, own.width_hz) / 4
    return abs(band.low_hz - own.low_hz) < slack_hz and abs(band.high_hz - own.high_hz) < slack_hz


def _notes(left_out: Sequence[LeftOut]) -> list[str]:
    groups: dict[str, list[float]] = {}
    for item in left_out:
        cause = f"{item.cause.frequency_hz:.0f}" if item.cause else ""
        groups.setdefault(item.reason.format(cause), []).append(item.peak.frequency_hz)
    notes = []
    for reason, frequencies_hz in groups.items():
        listed = ", ".join(f"{hz:.0f}" for hz in sorted(frequencies_hz[:_MOST_LISTED]))
        others = len(frequencies_hz) - _MOST_LISTED
        notes.append(f"Left out {listed} Hz{f' and {others} more' * (others > 0)}: {reason}.")
    return notes


def _check_length(surveys: dict[str, Survey], left_out: list[list[LeftOut]]) -> None:
    for survey, items in zip(surveys.values(), left_out, strict=True):
        for item in items:
            if item.reason is Reason.TOO_SHORT:
                raise InputError(
                    f"{survey.seconds:.3g} s is too short for the peak at "
                    f"{item.peak.frequency_hz:.0f} Hz, which needs "
                    f"{bands.least_seconds(item.peak, survey):.2g} s or more: record for longer"
                )
    if all(survey.seconds < _SHORTEST_SECONDS for survey in surveys.values()):
        raise InputError("too short to find modes in: a mode at 150 Hz needs 3 s or more")
