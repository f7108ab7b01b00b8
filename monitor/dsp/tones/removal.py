"""The tones that are being taken out of one band, and its recent past without them.

Positions are envelope samples since the start.
"""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Complexes, Flags, Integers
from monitor.dsp.baseband import LAG
from monitor.dsp.ring import ALL, Ring, Rows
from monitor.dsp.tones.canceller import Canceller
from monitor.dsp.tones.peeling import MOST_LINES
from monitor.dsp.tones.search import SPAN, Scale
from monitor.dsp.tones.sensors import Hearing
from monitor.dsp.tones.verdict import MISLEADING_SHARE, PROVEN, Kind

_SHORTEST_BLOCK, _SHORTEST_BLOCK_SECONDS = 8 * LAG, 0.1
"""A loop is advanced once a block. No machine needs it oftener."""


@dataclass(frozen=True)
class _Retest:
    """How a tone is held to its verdict."""

    blocks: int
    leniency: float
    """On its wander. A proven tone may be a rotor that has begun to change its speed."""
    least_odds: float


_UNPROVEN, _PROVEN = _Retest(8, 1.0, -1.5), _Retest(64, 30.0, -4.0)


@dataclass(frozen=True)
class Revision:
    """Some channels' past has changed, because of something that began at `since`."""

    rows: Integers
    since: int
    lost_at: int | None = None
    """Where a tone stopped being as predicted, and was let go."""
    void_for: int = 0
    """For how long a line was taken out wrongly. Nothing of that past can then be used."""


class Removal:
    """Runs a canceller for each tone. `history` is what they leave, with NaN where unusable."""

    def __init__(self, channels: int, length: int, longest_push: int, rate_hz: float) -> None:
        self.length = length
        self.history = Ring(channels, length + longest_push, np.nan, np.complex64)
        self.revisions: list[Revision] = []
        """For the caller to act on, and to clear."""
        self.tones: dict[Canceller, int] = {}
        """Each with the position of its next test."""
        self._block = max(_SHORTEST_BLOCK, round(_SHORTEST_BLOCK_SECONDS * rate_hz))

    @property
    def start(self) -> int:
        return max(self.history.end - self.length, 0)

    def past(self, rows: Rows = ALL, start: int = 0) -> Complexes:
        return self.history.read(max(start, self.start), self.history.end, rows)

    def clean(self, envelope: Complexes, scale: Scale) -> Complexes:
        """Take the next samples, and return them without the tones."""
        start = self.history.end
        if not (self.tones and envelope.size):
            self.history.append(envelope)
            return envelope
        cuts = np.arange(-start % self._block or self._block, envelope.shape[1], self._block)
        for piece in np.split(envelope.copy(), cuts, axis=1):
            for tone in self.tones:
                piece[tone.rows] -= tone.predict(piece.shape[1])
            for tone, more in [(tone, tone.correct(piece[tone.rows])) for tone in self.tones]:
                piece[tone.rows] -= more
            self.history.append(piece)
            for tone in list(self.tones) if self.history.end % self._block == 0 else ():
                gone_for = tone.end_block()
                if not scale.passes(tone.frequency):
                    del self.tones[tone]
                elif gone_for.any():
                    self.lose(tone, gone_for > 0, self.history.end - int(gone_for.max()))
        return self.history.read(start, self.history.end)

    def take(self, hearing: Hearing, start: int, scale: Scale) -> None:
        """Take a line out wherever it is a tone. It was heard in the past from `start` on."""
        line, end = hearing.finding.line, self.history.end
        taken, counts = hearing.kinds >= Kind.TONE, np.zeros(len(hearing.kinds), np.int64)
        for tone in self.tones:
            counts[tone.rows] += 1
            taken[tone.rows] &= abs(tone.frequency - line.frequency) * SPAN > 1
        # Lines that other channels have shown must not crowd out a channel's own.
        taken &= counts < np.where(hearing.shares > MISLEADING_SHARE, 3, 1) * MOST_LINES
        if not taken[hearing.settled].any():
            return
        rows = np.flatnonzero(taken)
        envelope = self.past(rows, start)
        envelope[:, line.span] -= line.waveform(hearing.alone[rows])
        self.history.write(start, envelope, rows)
        since, stop = start + line.start, start + line.span.stop
        # Where a line comes or goes, its amplitude is not the one that was taken out.
        if since > self.start + self._block:
            rise = max(line.rise * line.block // 2, self._block)
            self.erase(rows, since - rise, since + rise)
        else:
            self.erase(rows, start, since)
        if stop < end:
            self.history.erase(stop - self._block, stop + self._block, rows)
            return
        tone = Canceller(line, rows, hearing.alone[rows], scale, self._block, end % self._block)
        tone.proven = hearing.kinds[rows] == Kind.PROVEN
        self.tones[tone] = end + self._block * _UNPROVEN.blocks

    def erase(self, rows: Integers, since: int, stop: int) -> None:
        self.history.erase(since, stop, rows)
        self.revisions.append(Revision(rows, since))

    def lose(self, tone: Canceller, lost: Flags, since: int) -> None:
        """Let a tone go on some of its rows, where it has been mispredicted from `since` on."""
        if lost.any():
            self.history.erase(since, self.history.end, tone.rows[lost])
            self.revisions.append(Revision(tone.rows[lost], since, lost_at=self.history.end))
            self._release(tone, lost)

    def retest(self, *, final: bool) -> None:
        """Test the tones that are due. At the end of a file, one that fails is only doubted."""
        end = self.history.end
        for tone in [tone for tone, due in self.tones.items() if end >= due or final]:
            terms = _PROVEN if tone.proven.any() else _UNPROVEN
            rest = self.past(tone.rows, end - min(tone.age, 2 * SPAN))
            *own, together = tone.test(rest, terms.leniency).tone
            wrong = (together < terms.least_odds) | tone.audible & np.less(own, _PROVEN.least_odds)
            tone.proven = ~wrong & (tone.proven | (together > PROVEN) & np.greater(own, 0))
            is_settled = tone.proven[tone.dominant].all()
            self.tones[tone] = end + self._block * (_PROVEN if is_settled else _UNPROVEN).blocks
            if final:
                continue
            if len(rows := tone.rows[wrong & tone.dominant]):
                self.history.erase(0, end, rows)
                self.revisions.append(Revision(rows, end, void_for=min(tone.age, self.length)))
            self._release(tone, wrong)

    def _release(self, tone: Canceller, released: Flags) -> None:
        if released.all():
            del self.tones[tone]
        elif released.any():
            tone.keep(~released)
