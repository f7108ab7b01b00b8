"""One mode on all of its channels: from pressure to estimates, in array operations."""

import math

import numpy as np

from monitor.arrays import Complexes, Floats
from monitor.dsp.baseband import Baseband
from monitor.dsp.sensor import Faults
from monitor.dsp.window import HOP, IN_BAND, SEGMENT, Window
from monitor.identification.afp import AfpIdentifier
from monitor.identification.peaks import has_peak
from monitor.pipeline.estimate import ENVELOPE_BOUNDS, Doubt, Estimate
from monitor.pipeline.methods import PaperMethod
from monitor.pipeline.plan import Method, Mode, Plan, shortest_seconds
from monitor.pipeline.records import Stages, fitted_columns, records
from monitor.pipeline.upsets import Upsets
from monitor.pipeline.verdict import judge

_EDGE = 0.75
"""A mode is near the band's edge beyond this share of the way from the centre."""


class Bank:
    def __init__(self, mode: Mode, plan: Plan, longest_push: int) -> None:
        count = len(mode.channels)
        self.mode = mode
        self.baseband = Baseband(mode.band, plan.sample_rate_hz, count)
        rate_hz = self.baseband.rate_hz
        self._half_band = mode.band.width_hz / 2 / rate_hz
        length = max(math.ceil(plan.window_seconds * rate_hz), 3 * SEGMENT)
        self.window = Window(
            count, length, self._half_band, longest_push // self.baseband.decimation + 1
        )
        self.identifier = AfpIdentifier(self.window, self.baseband, mode.model)
        self.envelope_counts = np.zeros((count, len(ENVELOPE_BOUNDS) + 1), np.int64)
        self.envelope_sums = np.zeros(count)
        self._warm_up = round(shortest_seconds(mode.band) * rate_hz)
        self._upsets = Upsets(self.window, self._half_band, self._warm_up, mode.model)
        self._paper = None
        if plan.method is not Method.AFP:
            self._paper = PaperMethod(plan.method, mode, self.window, self.baseband)

    def push(self, samples: Floats, faults: Faults, *, may_restart: bool) -> None:
        amplitudes = self._append(self.baseband.push(samples))
        restarted = self._upsets.review(faults, may_restart=may_restart)
        self.identifier.anchored &= ~restarted
        if self._paper:
            self._paper.forget(restarted)
        known = np.isfinite(amplitudes)
        buckets = np.searchsorted(ENVELOPE_BOUNDS, amplitudes)
        buckets += self.envelope_counts.shape[1] * np.arange(len(buckets))[:, None]
        np.add.at(self.envelope_counts.ravel(), buckets[known], 1)
        self.envelope_sums += amplitudes.sum(axis=1, where=known)

    def restore(self, envelope: Complexes) -> None:
        """Take in saved envelopes, followed by a gap."""
        envelope = np.column_stack([envelope, np.full(len(envelope), np.nan, np.complex64)])
        for first in range(0, envelope.shape[1], self.window.longest_push):
            self._append(envelope[:, first : first + self.window.longest_push])

    def estimates(self, *, final: bool) -> list[Estimate]:
        """`final` judges the window as a whole, and pays no heed to a silence at its end."""
        window, rate_hz = self.window, self.baseband.rate_hz
        spectra = self.identifier.spectra()
        silent = self._upsets.silent(throughout=final)
        # The filters' start and the segments' overlap use up two hops of the warm-up.
        ready = ~silent & (spectra.segments >= max(self._warm_up // HOP - 2, 2))
        peaked = ready & has_peak(spectra)
        fits = self.identifier.fit(spectra, peaked, anew=final)

        # The window's mean is the more precise frequency, until the mode has walked away from it.
        now, half_bin = window.tuning, 0.5 / SEGMENT
        offset = np.clip(window.mean_tuning, now - half_bin, now + half_bin)
        misfit, fitted = np.full(window.channels, np.nan), {}
        if fits:
            offset[peaked] += fits.centre
            misfit[peaked] = fits.misfit
            fitted = fitted_columns(
                fits, rate_hz, (spectra.carrier[peaked] + fits.centre) * rate_hz
            )
        verdicts = judge(fits, peaked)
        verdicts.doubt(Doubt.BAND_EDGE, peaked & (np.abs(offset) > _EDGE * self._half_band))
        self._upsets.overrule(verdicts, silent, final=final)

        heard = np.where(~silent & (spectra.segments > 0), 1, np.nan)
        measured = {
            "frequency_hz": heard * (self.baseband.centre + offset) * rate_hz,
            "rms": heard * np.sqrt(spectra.density[:, IN_BAND].sum(axis=1) / SEGMENT / 2),
            "recent_rms": np.sqrt(self._upsets.level.recent_power / 2),
            "misfit": misfit,
            "data_seconds": heard * (spectra.segments + 1) * HOP / rate_hz,
        }
        estimates = records(self.mode, Stages(silent, ready, peaked), verdicts, measured, fitted)
        return self._paper.revise(estimates, anew=final) if self._paper else estimates

    def _append(self, envelope: Complexes) -> Floats:
        self.window.append(envelope)
        self.identifier.histograms.roll()
        if self._paper:
            self._paper.roll()
        return self._upsets.level.push(envelope)
