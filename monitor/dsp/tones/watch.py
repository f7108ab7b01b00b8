"""The tones of one band on all of its channels: when to look for them, and what to do then.

A channel is looked at when something new has come into it, and while a line in it is in doubt.
Weak steady lines are found by routine looks at ever longer spans. Positions are envelope samples.
"""

import math

import numpy as np

from monitor.arrays import Complexes, Flags
from monitor.dsp.baseband import LAG
from monitor.dsp.tones.arrivals import Arrivals
from monitor.dsp.tones.doubts import Doubts
from monitor.dsp.tones.line import SHORTEST
from monitor.dsp.tones.removal import Removal, Revision
from monitor.dsp.tones.search import SPAN, Candidate, Scale, search
from monitor.dsp.tones.sensors import hear
from monitor.dsp.tones.verdict import Circumstances, Kind, examine

LEAST_REVIEW = 4 * LAG
"""Fewer new samples than this are not worth a review."""

_ROUTINE_SPAN, _ROUTINE_SECONDS = 4 * SPAN, 4.0
"""The shortest span of a routine look, and the least time between two."""

_HISTORY_SECONDS = 16.0
"""A wide band keeps this much at least, since a mode's decay does not scale with its band."""

_LOOKS_PER_SPAN = 200
"""A thousand channels that all change at once must wait their turn, and not stall the stream."""


class ToneWatch:
    """Takes the tones out of an envelope, and says where one may be left."""

    def __init__(
        self, channels: int, scale: Scale, window: int, push: int, expected_hz: tuple[float, ...]
    ) -> None:
        """`window` is the fit's, and `push` the most samples that come at once."""
        longest = max(4 * _ROUTINE_SPAN, round(_HISTORY_SECONDS * scale.rate_hz))
        length = min(max(window, 2 * _ROUTINE_SPAN), longest)
        self.scale = scale
        self.removal = Removal(channels, length, push, scale.rate_hz)
        self.doubts = Doubts(channels)
        self._arrivals = Arrivals(self.removal.history, channels)
        self._expected_hz = expected_hz
        self._most_looks = math.ceil(_LOOKS_PER_SPAN * max(push, LEAST_REVIEW) / SPAN)
        self._looks_left = 0.0
        self._looked = np.zeros(channels, bool)
        self._excused_until = np.zeros(channels, np.int64)
        self._absorbed = 0
        spans = (_ROUTINE_SPAN * 4**octave for octave in range(9))
        self._routine = {span: span // 2 for span in spans if span < 4 * length}
        """The position at which each span is next due."""

    def clean(self, envelope: Complexes) -> Complexes:
        """Take the next samples, and return them without the tones known so far."""
        return self.removal.clean(envelope, self.scale)

    def review(self, *, final: bool) -> list[Revision]:
        """Look wherever it is due, or at the end of a file. Returns what that did to the past."""
        end, doubts = self.removal.history.end, self.doubts
        self._absorb_revisions()
        self._watch_for_changes()
        self.removal.retest(final=final)
        self._absorb_revisions()
        is_awake = doubts.awake(end, self._arrivals.power)
        if (is_new := self._arrivals.novelties()) is not None:
            is_new &= is_awake
            doubts.due[is_new], doubts.span[is_new] = np.minimum(doubts.due[is_new], end), 0
        self._excused_until *= not final
        self._looked[:], self._looks_left = False, math.inf if final else self._most_looks
        rows = np.flatnonzero((doubts.due <= end) | (final & doubts.suspected))
        for row in rows[np.argsort(doubts.due[rows], kind="stable")].tolist():
            self._look(row, int(doubts.span[row]), None)
        for span, due in self._routine.items():
            if end >= due or final:
                self._routine[span] = end + self._routine_wait(span)
                self._look_in_routine(span, is_awake & ~doubts.suspected & ~self._looked)
        self._absorb_revisions()
        revisions, self.removal.revisions, self._absorbed = self.removal.revisions, [], 0
        return revisions

    def _watch_for_changes(self) -> None:
        end, doubts = self.removal.history.end, self.doubts
        for row, position in self._arrivals.steps().items():
            if position is None:
                if doubts.sudden[row] and doubts.suspected_from[row] == math.inf:
                    doubts.clear(row)  # It went on growing, before there could be a look.
            elif position > doubts.born[row]:
                self._begin(row, position + LAG, is_step=True)
        is_out, has_line = self._arrivals.flame_outs()
        if is_out.any():
            # A loop that was tuned to the flame's noise would leave too much in the quiet after it.
            for tone in list(self.removal.tones):
                self.removal.lose(tone, is_out[tone.rows], end)
            for row in np.flatnonzero(is_out & has_line).tolist():
                self._begin(row, end)

    def _begin(self, row: int, position: int, *, is_step: bool = False) -> None:
        rows, since = np.array([row]), self.doubts.suspected_from[row]
        if since < position:
            # A line that was still in doubt is out of reach from here on, and spoils its past.
            self.removal.erase(rows, int(since), position)
        self.doubts.begin(rows, position, is_step=is_step)

    def _absorb_revisions(self) -> None:
        while self._absorbed < len(self.removal.revisions):
            revision = self.removal.revisions[self._absorbed]
            self._absorbed += 1
            if revision.void_for:
                self.doubts.distrust(revision.rows, revision.since, revision.void_for)
            for row in revision.rows.tolist() if revision.lost_at else ():
                self._begin(row, revision.lost_at or 0)
            self._arrivals.forget(revision.rows, self.removal.past(revision.rows))

    def _routine_wait(self, span: int) -> int:
        least = round(_ROUTINE_SECONDS * self.scale.rate_hz)
        return max(span // 2 if span == _ROUTINE_SPAN else span, least)

    def _look_in_routine(self, span: int, chosen: Flags) -> None:
        end = self.removal.history.end
        rows = np.flatnonzero(chosen & (self._excused_until <= end))
        length = min(span, end - self.removal.start)
        if len(rows) and length > span // 4:
            found = search(self.removal.past(rows, end - length), self.scale, sweeps=False)
            for row, candidate in zip(rows.tolist(), found, strict=True):
                if candidate:
                    self._look(row, length, candidate)
                    # A lightly damped mode would be a candidate every time.
                    self._excused_until[row] = end + 3 * self._routine_wait(_ROUTINE_SPAN)

    def _look(self, row: int, routine_span: int, first: Candidate | None) -> None:
        """Without a `routine_span`, it is a short look at something new."""
        removal, doubts = self.removal, self.doubts
        looked_at = range(max(int(doubts.born[row]), removal.start), removal.history.end)
        if self._looked[row] or self._looks_left < 1 or len(looked_at) < SHORTEST:
            return
        is_sudden = doubts.sudden[row] and looked_at.start > 0 and len(looked_at) < _ROUTINE_SPAN
        known = Circumstances(
            span=min(routine_span or SPAN, len(looked_at)),
            is_new=not routine_span,
            switched_on=is_sudden,
            was_there=is_sudden and not doubts.stepped[row],
            was_mode=looked_at.stop < doubts.mode_until[row],
            expected_hz=self._expected_hz,
        )
        envelope = removal.past(np.array([row]), looked_at.start)[0]
        findings = examine(
            envelope, self.scale, known, first if known.span == routine_span else None
        )
        doubts.clear(row)
        self._looked[row], self._looks_left = True, self._looks_left - 1
        for finding in findings:
            if not finding.needs_hearing:
                doubts.note(row, finding.kind, finding, known, looked_at)
        if any(finding.needs_hearing for finding in findings):
            for hearing in hear(removal.past(start=looked_at.start), row, findings, self.scale):
                others = hearing.settled[~self._looked[hearing.settled]]
                doubts.clear(others)
                self._looked[others] = True
                for each in hearing.settled.tolist():
                    doubts.note(each, Kind(hearing.kinds[each]), hearing.finding, known, looked_at)
                removal.take(hearing, looked_at.start, self.scale)
        for finding in findings:
            doubts.rest(row, finding, looked_at.stop, self._arrivals.power[row])
