"""The weights that mix a band's coupled channels into their least damped mode."""

import math

import numpy as np

from monitor.arrays import Complexes, Flags, Integers
from monitor.dsp.amplitude import InBand
from monitor.dsp.segments import HOP
from monitor.identification.background import Background, Line
from monitor.identification.fits import Fits
from monitor.identification.modal.cluster import cluster_of
from monitor.identification.modal.coupling import MOST_SENSORS, coupled_sensors
from monitor.identification.modal.lines import Signature, shared_lines, without_lines
from monitor.pipeline.channels.backgrounds import mixed
from monitor.pipeline.channels.fitting import LEAST_SAMPLES, Fitter
from monitor.pipeline.channels.observations import Observation
from monitor.pipeline.channels.records import Columns
from monitor.pipeline.engine.strays import Strays
from monitor.pipeline.estimate import Status
from monitor.pipeline.latch import Finding
from monitor.pipeline.rules.verdict import Verdict

_RENEWAL_SHARES = {"uncoupled": 1 / 2, "coupled": 1 / 5, "saturated": 1 / 10}
"""The weights are renewed once this share of the window's signal is new."""

_CALM = 3.0
"""While the verdicts are far from changing, the weights last so many times as long."""

_LEAST_SIGNAL = 0.5
"""A channel with less than this share of the usual signal in its window is left out."""

_FULL = 0.8
"""Only a window this full can show that channels which were coupled are so no longer."""

_OF_ANY_MEMBER = (
    "suspect",
    "repeating",
    "restarted",
    "arrived",
    "changed",
    "broken_out",
    "still_loud",
    "lost_damping",
)
"""The evidence on a channel that holds for the engine too."""


class Unmixer:
    """Sets the view of a fitter's last row. With a single channel there is no such row."""

    def __init__(self, fitter: Fitter, half_band: float, place: int) -> None:
        """`place` is the band's among all, so that they do not all come due in the same update."""
        self.coupled = np.zeros(fitter.envelopes.channels, bool)
        self._fitter, self._envelopes, self._half_band = fitter, fitter.envelopes, half_band
        self._row = np.arange(fitter.envelopes.channels, fitter.envelopes.rows)
        self._patience = 1 - 0.07 * (place % 4)
        self._coupling_due = self._review_due = 0
        self._renewed = -math.inf
        self._usable, self._signal = self.coupled.copy(), 0.0
        self.strays = Strays(fitter)
        self._is_overtaken = False
        """Whether a channel reads less damped than the mode that the weights hold."""

    def invalidate(self) -> None:
        """Start as if no weights had been found yet."""
        self._coupling_due = self._review_due = 0
        self._renewed = -math.inf
        self._envelopes.cluster = None

    def refresh(self, usable: Flags, known: list[Background]) -> list[Background]:
        """Renew the weights where that is due. Returns the backgrounds of all rows."""
        envelopes, fitter = self._envelopes, self._fitter
        if not len(self._row):
            return known
        samples = envelopes.span().samples[: envelopes.channels]
        usable = usable & (samples >= LEAST_SAMPLES) & fitter.identifier.solved[:-1].any()
        signal = float(np.median(samples[usable])) if usable.any() else 0.0
        usable &= samples >= _LEAST_SIGNAL * signal
        if has_restarted := signal < _FULL * self._signal:
            fitter.invalidate(self._row, is_same_mode=False)
        is_due = has_restarted or envelopes.end >= self._due(signal)
        if not is_due and (usable == self._usable).all():
            return self._rebuild(known)
        self._usable, self._signal, self._renewed = usable, signal, envelopes.end
        # With a baseline, a line that it lacks has grown, and is no stray.
        if known[0].floor is None and usable.any():
            self.strays.doubt(np.flatnonzero(usable))
        if has_restarted or envelopes.end >= self._review_due:
            self.strays.found = []
            self._review_due = envelopes.end + round(signal * (_CALM if fitter.is_calm[-1] else 1))
        while True:
            self._renew(known)
            rows = self._rebuild(known)
            if not self.strays.find(envelopes.cluster, rows[-1]):
                return rows
            fitter.identifier.solved[-1] = False

    def with_modal_row(self, facts: Columns) -> Columns:
        """From evidence on the channels to evidence on all rows."""
        if not len(self._row):
            return facts
        members = self._envelopes.members
        of_engine = {name: facts[name][members].any() for name in _OF_ANY_MEMBER}
        of_engine["lost"] = 2 * facts["lost"][members].sum() > len(members)
        of_engine["recent_amplitude"] = np.nanmax([0, *facts["recent_amplitude"][members]])
        return {name: np.append(each, of_engine.get(name, False)) for name, each in facts.items()}

    def complete(self, rows: list[Observation], fits: Fits | None) -> bool:
        """Add what the unmixing knows to the last row. Returns whether that holds a mode."""
        cluster, evidence = self._envelopes.cluster, rows[-1].evidence
        self.strays.mark(rows, self.coupled)
        if not (len(self._row) and cluster and fits and evidence.peaked):
            return False
        cluster.correct(fits.budget, len(rows) - 1)
        evidence.few_sensors = cluster.hidden is not None
        members = [rows[row] for row in self._envelopes.members]
        evidence.has_baseline = members[0].evidence.has_baseline
        evidence.unknown_stray = any(not line.is_known for line in self.strays.found)
        evidence.outgrown = self._fitter.identifier.lines[-1].outgrown
        for name in ("known_lines", "floor_over_baseline", "beyond_baseline"):
            setattr(evidence, name, float(np.median([getattr(m.evidence, name) for m in members])))
        tones = [each.measured.get("tones_hz", ()) for each in (rows[-1], *members)]
        strays = shared_lines([self.strays.found])
        tones.append(tuple(self._fitter.hertz(line.frequency) for line in strays))
        rows[-1].measured["tones_hz"] = max(tones, key=len)
        return True

    def inform(self, rows: list[Observation], fits: Fits | None, verdict: Verdict) -> None:
        """Let each coupled channel's evidence and budget know of the engine's verdict.

        A sensor that went into the engine's fit holds no mode that is less damped. One mode fits
        its sum of modes badly, so its own upper end would only add false alarms.
        """
        is_member = np.isin(np.arange(len(self.coupled)), self._envelopes.members)
        for row in np.flatnonzero(self.coupled).tolist():
            rows[row].evidence.engine = verdict.for_channels(is_unmixed=bool(is_member[row]))
        if not (fits and verdict.status is Status.OK):
            return
        budget, coupled = fits.budget, np.flatnonzero(self.coupled)
        nu, low, high = (each[coupled] for each in (budget.nu, budget.low, budget.high))
        self._is_overtaken = bool((low > budget.high[-1]).any())
        if verdict.erosion is Finding.PAST:
            is_capped = is_member[coupled] & ~np.array([rows[i].evidence.steady for i in coupled])
            excess = np.maximum(nu - budget.nu[-1], 0) * is_capped
            nu, low = nu - excess, low - excess
        high = np.maximum(np.where(is_member[coupled], nu, high), budget.high[-1])
        budget.revise("engine", (nu, low, high), coupled)

    def _in_band(self, rows: Integers, lines: list[Line]) -> tuple[Complexes, list[Signature]]:
        envelope, frame = self._fitter.window(rows)
        cleaned, signatures = without_lines(envelope, lines)
        cleaned = cleaned[:, self._envelopes.start - frame.first * HOP :]
        return InBand(len(rows), self._half_band).push(cleaned)[0], signatures

    def _renew(self, known: list[Background]) -> None:
        """Find the coupled channels and their modes."""
        envelopes, rows = self._envelopes, np.flatnonzero(self._usable)
        before, members, envelopes.cluster = envelopes.cluster, envelopes.members, None
        if len(rows) > 1:
            avoided = self.strays.avoided(rows, known)
            in_band, signatures = self._in_band(rows, avoided)
            if envelopes.end >= self._coupling_due or not self.coupled[rows].all():
                self._test_coupling(rows, in_band, avoided)
            chosen = np.flatnonzero(self.coupled[rows])
            if len(chosen) > MOST_SENSORS:
                chosen = chosen[_steadiest(in_band[chosen])]
            envelopes.members = rows[chosen]
            if len(chosen) > 1:
                kept = before if np.array_equal(members, envelopes.members) else None
                heard = [Signature(each.line, each.shapes[chosen]) for each in signatures]
                envelopes.cluster = cluster_of(in_band[chosen], kept, heard)
        if not (before and envelopes.cluster and envelopes.cluster.weights is before.weights):
            self._fitter.invalidate(self._row, is_same_mode=True)

    def _test_coupling(self, rows: Integers, in_band: Complexes, avoided: list[Line]) -> None:
        self.coupled[rows] &= self._signal < _FULL * self._envelopes.length
        self.coupled[rows] |= coupled_sensors(in_band)
        if self.strays.doubted and not self.coupled[rows].all():
            plainer = self._in_band(rows, avoided + self.strays.doubted)[0]
            self.coupled[rows] |= coupled_sensors(plainer)
        self._coupling_due = self._envelopes.end + self._envelopes.length

    def _rebuild(self, known: list[Background]) -> list[Background]:
        envelopes, cluster = self._envelopes, self._envelopes.cluster
        own = [known[row] for row in envelopes.members]
        rows = [*known, mixed(own, cluster) if cluster else known[0]]
        self._fitter.refresh(np.arange(envelopes.rows) == envelopes.channels, rows)
        return rows

    def _due(self, signal: float) -> float:
        """When the weights are to be renewed."""
        cluster, is_calm = self._envelopes.cluster, self._fitter.is_calm
        if not cluster:
            kind, is_patient = "uncoupled", bool(is_calm[:-1][self._usable].all())
        else:
            # Other modes that damp this much do so unevenly, as they trade places.
            is_saturated = cluster.saturation.by_others > cluster.decay
            kind = "saturated" if is_saturated else "coupled"
            is_patient = is_calm[-1] and not self._is_overtaken
        share = self._patience * _RENEWAL_SHARES[kind] * (_CALM if is_patient else 1)
        return self._renewed + share * min(signal, self._signal)


def _steadiest(envelopes: Complexes) -> Integers:
    """The rows that decay slowest, as many as can be unmixed, in their order."""
    known = np.nan_to_num(envelopes)
    poles = np.abs(np.vecdot(known[:, :-1], known[:, 1:])) / np.vecdot(known, known).real
    return np.sort(np.argsort(-poles)[:MOST_SENSORS])
