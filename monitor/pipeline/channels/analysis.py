"""One band from its envelopes to its verdicts, in the order of the stages.

    envelopes → changes → views → window and histograms → AFP fit → evidence → rules

Two things flow back, each one update late: the verdicts inform the next fit (`feedback`), and the
ridge steers the band (`follower`).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from monitor.arrays import Complexes
from monitor.dsp.baseband import LAG, Baseband
from monitor.dsp.departure import Departures
from monitor.identification.background import Background
from monitor.identification.fits import Fits
from monitor.pipeline.baseline import BandBaseline
from monitor.pipeline.channels.backgrounds import background_of
from monitor.pipeline.channels.disturbances import Disturbances
from monitor.pipeline.channels.envelopes import LONGEST_PUSH, Envelopes
from monitor.pipeline.channels.feedback import Feedback
from monitor.pipeline.channels.fitting import Fitter
from monitor.pipeline.channels.methods import PaperMethod
from monitor.pipeline.channels.observations import Observation, observe
from monitor.pipeline.channels.records import Columns, record
from monitor.pipeline.engine.unmixer import Unmixer
from monitor.pipeline.estimate import ENGINE, Estimate, Status
from monitor.pipeline.plan import WARM_UP_CYCLES, Method, Mode, Plan
from monitor.pipeline.rules.verdict import Verdict, judge
from monitor.sensors.faults import Faults

_WARM_UP = WARM_UP_CYCLES * LAG

_LEAST_RECENT = 0.25
"""A channel with less signal than this share of the last warm-up lives on its past."""


@dataclass(frozen=True)
class Circumstances:
    """What the plant says at one update."""

    plan: Plan
    running: bool = True
    rate_error: float = 0.0
    turn: int = 0
    """The place of the mode whose turn it is to do the work that can wait."""
    is_healthy: bool = False
    """A baseline is being learnt."""


@dataclass(frozen=True)
class Reading:
    """A row's record, without its alarms, and the verdict behind it."""

    estimate: Estimate
    verdict: Verdict


class Analysis:
    """Of one mode on all of its channels, and on their engine."""

    def __init__(self, mode: Mode, plan: Plan, baseband: Baseband) -> None:
        channels, half_band = len(mode.channels), mode.band.width_hz / 2 / baseband.rate_hz
        length = max(math.ceil(plan.window_seconds * baseband.rate_hz), _WARM_UP)
        self.envelopes = Envelopes(channels, length)
        self.fitter = Fitter(self.envelopes, baseband, mode.model)
        self._place = plan.modes.index(mode)
        self.unmixer = Unmixer(self.fitter, half_band, self._place)
        self.departures = Departures(channels, half_band, baseband.passband)
        self.feedback = Feedback(self.fitter)
        self._mode, self._baseband = mode, baseband
        self._baselines = plan.baselines_of(mode)
        self._disturbances = Disturbances(channels, half_band, mode.model)
        self._paper = (
            None if plan.method is Method.AFP else PaperMethod(plan.method, mode, baseband)
        )
        self._known: tuple[object, list[Background]] = None, []
        self._is_whole = False

    def push(self, envelope: Complexes, faults: Faults) -> None:
        envelopes, disturbances = self.envelopes, self._disturbances
        for first in range(0, max(envelope.shape[1], 1), LONGEST_PUSH):
            piece = envelope[:, first : first + LONGEST_PUSH]
            envelopes.append(piece)
            disturbances.push(piece, faults, self.feedback.harmless, envelopes.end)
            starts = np.maximum(disturbances.changed_at, disturbances.faulty_at)
            if len(rows := np.flatnonzero(starts > envelopes.starts)):
                envelopes.starts[rows] = starts[rows]
                self.feedback.reset(rows)
                self.fitter.invalidate(rows, is_same_mode=False)
            if (periodograms := self.fitter.roll()) is not None:
                self.departures.review(periodograms[: envelopes.channels], self.feedback.has_mode)

    def view_whole(self) -> None:
        """Let each view take in all that its sensor was well for, as the record of a file does."""
        self.envelopes.starts[:], self._is_whole = self._disturbances.faulty_at, True
        self.fitter.invalidate(np.arange(self.envelopes.rows), is_same_mode=False)
        self.unmixer.invalidate()

    def readings(
        self, now: Circumstances, unfitted: Sequence[dict[str, Any]] = ()
    ) -> list[Reading | None]:
        """One for each row. That of the modal coordinate is None unless channels are coupled.

        `unfitted` are further fields for each channel's record.
        """
        fitter, unmixer, channels = self.fitter, self.unmixer, self.envelopes.channels
        if not now.running:
            self.departures.reset()
        facts, known = self._facts(now), self._backgrounds(now)
        fitter.grown[:channels] |= facts["still_loud"]
        is_channel = np.arange(self.envelopes.rows) < channels
        fitter.refresh(is_channel, known, has_turn=now.turn == self._place)
        is_usable = ~(facts["silent"] | facts["faulty"] | facts["heavily_clipped"])
        known = unmixer.refresh(is_usable, known)
        fits = fitter.fit(known)
        facts = unmixer.with_modal_row(facts) | self._context(now, known)
        rows = observe(fitter, fits, self._baseband, facts, self._baselines)
        for row, fields in zip(rows, unfitted, strict=False):
            row.measured |= fields

        # The engine is judged first, since no coupled channel is safer than it is.
        engine = None
        if unmixer.complete(rows, fits):
            self._set_growth_rates(rows, fits, range(channels, channels + 1))
            engine = self._read(channels, rows[-1])
            unmixer.inform(rows, fits, engine.verdict)
        self._set_growth_rates(rows, fits, range(channels))
        readings: list[Reading | None] = [self._read(row, rows[row]) for row in range(channels)]
        readings += [engine] * (len(rows) - channels)
        judged = {row: (rows[row].evidence, x.verdict) for row, x in enumerate(readings) if x}
        self.feedback.take({row: x for row, x in judged.items() if not x[0].silent}, known)
        return readings

    def _facts(self, now: Circumstances) -> Columns:
        """The evidence on each channel that needs no fit."""
        envelopes, disturbances = self.envelopes, self._disturbances
        channels = envelopes.channels
        facts = disturbances.evidence(envelopes.starts, envelopes.start, envelopes.end)
        is_overdue = envelopes.end - envelopes.starts > _WARM_UP
        if self._is_whole:
            silent = envelopes.span().samples[:channels] == 0
        else:
            is_sparse = envelopes.span(_WARM_UP).samples[:channels] < _LEAST_RECENT * _WARM_UP
            silent = disturbances.faults.dead | is_overdue & is_sparse
        return facts | {
            "silent": silent,
            "out_of_service": np.isin(self._mode.channels, now.plan.out_of_service),
            "lost": self.departures.lost,
            "lost_damping": self._is_whole & disturbances.level.has_lost_damping,
            "recent_amplitude": np.sqrt(disturbances.level.recent_power),
        }

    def _context(self, now: Circumstances, known: list[Background]) -> Columns:
        """The evidence on each row that comes from the plant, and from the updates before."""
        ridges = self.fitter.identifier.spectra.read().ridge.tolist()
        lines = zip((background.lines for background in known), ridges, strict=True)
        margin = now.plan.thresholds_of(self._mode.name).margin_per_second
        return {
            "margin": np.full(len(ridges), margin * LAG / self._baseband.rate_hz),
            "rate_mismatch": np.full(len(ridges), bool(now.rate_error)),
            "doubted_peak": np.array([any(x.holds(ridge) for x in own) for own, ridge in lines]),
            "was_unstable": self.feedback.was_unstable,
            "growth": self.feedback.growth,
        }

    def _backgrounds(self, now: Circumstances) -> list[Background]:
        plan = now.plan
        if self._known[0] != (key := (plan.fundamentals_hz, self._baseband.centre, now.is_healthy)):
            baselines: Sequence[BandBaseline | None] = self._baselines
            baselines = baselines or [None] * self.envelopes.channels
            found = (background_of(b, plan.fundamentals_hz, self._baseband) for b in baselines)
            self._known = key, [replace(each, is_healthy=now.is_healthy) for each in found]
        return self._known[1]

    def _set_growth_rates(self, rows: list[Observation], fits: Fits | None, chosen: range) -> None:
        if fits:
            rates = np.c_[fits.budget.nu, fits.budget.low, fits.budget.high].tolist()
            for row in (row for row in chosen if rows[row].fitted):
                rows[row].set_growth_rate(rates[row], self._baseband.rate_hz)

    def _read(self, row: int, seen: Observation) -> Reading:
        evidence, fitted = seen.evidence, seen.fitted
        verdict = judge(evidence)
        if self._paper and verdict.status is Status.OK:
            fitted = self._paper.refit(self.fitter, row, fitted, evidence, verdict.regime)
            verdict = judge(evidence)
        names = (*self._mode.channels, ENGINE)[row], self._mode.name
        return Reading(record(names, seen.measured, fitted, evidence, verdict), verdict)
