"""From rolling envelopes to judged estimates. A row is a channel, or a modal coordinate."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitor.arrays import Complexes, Flags, Integers
from monitor.dsp.baseband import LAG, Baseband
from monitor.dsp.window import HOP, IN_BAND, SEGMENT, Window
from monitor.identification.afp import AfpIdentifier
from monitor.identification.peaks import has_peak
from monitor.pipeline.channels.disturbances import Disturbances
from monitor.pipeline.channels.methods import PaperMethod
from monitor.pipeline.channels.records import (
    fit_evidence,
    fitted_columns,
    record,
    rows_of,
    trigger_of,
)
from monitor.pipeline.estimate import Estimate, Regime, Status
from monitor.pipeline.plan import Method, Mode, Plan, shortest_seconds
from monitor.pipeline.rules.evidence import Evidence
from monitor.pipeline.rules.verdict import judge
from monitor.sensors.faults import Faults

Columns = dict[str, NDArray[Any]]
"""Some fields of a dataclass, each with a value for every row."""


class Fitter:
    """The window, the identification and the rules of one mode. `mode.channels` names the rows."""

    def __init__(self, mode: Mode, plan: Plan, baseband: Baseband, longest_push: int) -> None:
        """`longest_push` is in envelope samples."""
        rate_hz = baseband.rate_hz
        self.mode = mode
        self.baseband = baseband
        self.half_band = mode.band.width_hz / 2 / rate_hz
        length = max(math.ceil(plan.window_seconds * rate_hz), 3 * SEGMENT)
        self.window = Window(len(mode.channels), length, self.half_band, longest_push)
        self.identifier = AfpIdentifier(self.window, baseband, mode.model)
        self._warm_up = round(shortest_seconds(mode.band) * rate_hz)
        self.disturbances = Disturbances(self.window, self.half_band, self._warm_up, mode.model)
        self._was_unstable = np.zeros(len(mode.channels), bool)
        self.amend: Callable[[int, dict[str, float]], dict[str, float]] | None = None
        """Corrects a row's fitted numbers, per second, before the rules see them."""
        self._paper = None
        if plan.method is not Method.AFP:
            self._paper = PaperMethod(plan.method, mode, self.window, baseband)

    def append(self, envelope: Complexes) -> None:
        """Take the next envelope samples, shaped (rows, at most `longest_push`)."""
        self.window.append(envelope)
        self.identifier.histograms.roll()
        if self._paper:
            self._paper.roll()
        self.disturbances.level.push(envelope)

    def review(self, faults: Faults, *, may_restart: bool) -> None:
        """Note the faults of what was just appended, and restart where it changed abruptly."""
        restarted = self.disturbances.review(faults, may_restart=may_restart)
        self._unanchor(restarted)
        if restarted.any():
            self.identifier.unlearn(np.flatnonzero(restarted))

    def rewrite(self, rows: Integers, envelope: Complexes) -> None:
        """Put another view of the same mode in the place of `window.read(rows)`."""
        self.window.rewrite(rows, envelope)
        self._unanchor(np.isin(np.arange(self.window.channels), rows))

    def forget(self, rows: Integers) -> None:
        """Note that these rows now hold another mode: drop all but their windows."""
        self.disturbances.forget(rows)
        self.unlearn(rows)

    def unlearn(self, rows: Integers) -> None:
        """Drop what the fits of these rows have shown so far."""
        self._was_unstable[rows] = False
        self.identifier.unlearn(rows)

    def memory(self, row: int) -> dict[str, list[float]]:
        """What one row knows beyond its window."""
        numbers = {"was_unstable": [1.0]} if self._was_unstable[row] else {}
        history = self.identifier.history.save(row)
        return numbers | ({"kappa_history": history} if history else {})

    def recall(self, row: int, numbers: dict[str, list[float]]) -> None:
        self._was_unstable[row] = "was_unstable" in numbers
        self.identifier.history.load(row, numbers.get("kappa_history", []))

    def estimates(self, measured: Columns, facts: Columns, *, final: bool) -> list[Estimate]:
        """One for each row, given further fields of `Estimate` and of `Evidence`.

        `final` judges the window as a whole, and pays no heed to a silence at its end.
        """
        window, rate_hz = self.window, self.baseband.rate_hz
        spectra = self.identifier.spectra()
        silent = self.disturbances.silent(throughout=final)
        # The filters' start and the segments' overlap use up two hops of the warm-up.
        ready = ~silent & (spectra.segments >= max(self._warm_up // HOP - 2, 2))
        peaked = ready & has_peak(spectra)
        fits = self.identifier.fit(spectra, peaked, anew=final)

        # The window's mean is the more precise frequency, until the mode has walked away from it.
        now, half_bin = window.tuning, 0.5 / SEGMENT
        offset = np.clip(window.mean_tuning, now - half_bin, now + half_bin)
        fitted: dict[int, tuple[dict[str, Any], dict[str, Any]]] = {}
        if fits:
            offset[peaked] += fits.centre
            frequency_hz = (spectra.carrier[peaked] + fits.centre) * rate_hz
            parts = (
                rows_of(fitted_columns(fits, rate_hz, frequency_hz)),
                rows_of(fit_evidence(fits)),
            )
            fitted = dict(
                zip(np.flatnonzero(peaked).tolist(), zip(*parts, strict=True), strict=True)
            )

        heard = np.where(~silent & (spectra.segments > 0), 1, np.nan)
        measured = measured | {
            "frequency_hz": heard * (self.baseband.centre + offset) * rate_hz,
            "rms": heard * np.sqrt(spectra.density[:, IN_BAND].sum(axis=1) / SEGMENT / 2),
            "data_seconds": heard * (spectra.segments + 1) * HOP / rate_hz,
            "history_seconds": heard * self.identifier.history.samples / rate_hz,
        }
        facts = self.disturbances.evidence(final=final) | {
            "silent": silent,
            "ready": ready,
            "peaked": peaked,
            "off_centre": np.abs(offset) / self.half_band,
            "recent_amplitude": np.sqrt(self.disturbances.level.recent_power),
            "was_unstable": self._was_unstable,
            **facts,
        }
        estimates, trusted = [], np.zeros(window.channels, bool)
        for row, (numbers, known) in enumerate(zip(rows_of(measured), rows_of(facts), strict=True)):
            fit, shown = fitted.get(row, ({}, {}))
            evidence = Evidence(**known, **shown)
            estimates.append(self._judged(row, numbers, fit, evidence, final=final))
            trusted[row] = estimates[-1].status is Status.OK and not _misleads(evidence)
        self.identifier.learn(trusted)
        return estimates

    def _judged(
        self,
        row: int,
        measured: dict[str, float],
        fit: dict[str, float],
        evidence: Evidence,
        *,
        final: bool,
    ) -> Estimate:
        if fit and self.amend:
            fit, per_lag = self.amend(row, fit), LAG / self.baseband.rate_hz
            evidence.nu, evidence.nu_low, evidence.nu_high = (
                fit[name] * per_lag for name in ("nu", "nu_low", "nu_high")
            )
        evidence.trigger_amplitude = trigger_of(fit)
        verdict = judge(evidence)
        if self._paper and (final or verdict.status is not Status.OK):
            self._paper.forget(np.arange(self.window.channels) == row)
        if self._paper and verdict.status is Status.OK:
            fit = self._paper.refit(row, fit, evidence, verdict.regime)
            verdict = judge(evidence)
        if not evidence.silent:
            self._was_unstable[row] = verdict.regime is Regime.UNSTABLE
        return record(self.mode.channels[row], self.mode.name, measured, fit, evidence, verdict)

    def _unanchor(self, rows: Flags) -> None:
        self.identifier.anchored &= ~rows
        if self._paper:
            self._paper.forget(rows)


def _misleads(evidence: Evidence) -> bool:
    """Whether the window may hold something that would leave a wrong κ behind it."""
    return evidence.tone_suspected or evidence.repeating or evidence.clipped
