"""Takes one line after another out of an envelope, so that each can be tested without the rest."""

from monitor.arrays import Complexes
from monitor.dsp.tones.line import Line, follow
from monitor.dsp.tones.search import Candidate, Scale, search

MOST_LINES = 5
_NEAREST_BINS = 3
"""A line nearer to another than this is what a smooth phase has left of it."""


def peel(
    rest: Complexes, scale: Scale, span: int, first: Candidate | None = None, *, sweeps: bool
) -> list[tuple[Line, Complexes]]:
    """The lines of one row's last `span` samples, strongest first, each with its waveform.

    They are subtracted from `rest` in place. `first` saves a search.
    """
    candidates: list[Candidate] = []
    found: list[tuple[Line, Complexes]] = []

    def take(line: Line) -> tuple[Line, Complexes]:
        waveform = line.waveform(rest)
        rest[line.span] -= waveform
        return line, waveform

    while len(found) < MOST_LINES:
        candidate, first = first or search(rest[None, -span:], scale, sweeps=sweeps)[0], None
        if not candidate:
            break
        if any(abs(candidate.frequency - x.frequency) * span < _NEAREST_BINS for x, _ in found):
            break
        if not (line := follow(rest, candidate, scale)):
            break
        candidates.append(candidate)
        found.append(take(line))
    # The earlier ones were followed with the later ones in the way.
    for index, (line, waveform) in enumerate(found[:-1]):
        rest[line.span] += waveform
        found[index] = take(follow(rest, candidates[index], scale) or line)
    return found
