"""One mode on all of its channels: from pressure to estimates, in array operations."""

import math
from dataclasses import replace

import numpy as np

from monitor.arrays import Complexes, Flags, Floats
from monitor.dsp.baseband import Baseband
from monitor.dsp.sensor import Faults
from monitor.dsp.window import HOP, IN_BAND, SEGMENT, Window
from monitor.identification.afp import AfpIdentifier, Fits
from monitor.identification.model import Model, Parameters
from monitor.identification.peaks import company, has_peak
from monitor.pipeline.estimate import ENVELOPE_BOUNDS, Doubt, Estimate, Regime, Status
from monitor.pipeline.plan import Mode, Plan, shortest_seconds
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

    def push(self, samples: Floats, faults: Faults, *, may_restart: bool) -> None:
        amplitudes = self._append(self.baseband.push(samples))
        self.identifier.anchored &= ~self._upsets.review(faults, may_restart=may_restart)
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

    def _append(self, envelope: Complexes) -> Floats:
        self.window.append(envelope)
        self.identifier.histograms.roll()
        return self._upsets.level.push(envelope)

    def estimates(self, *, final: bool = False) -> list[Estimate]:
        """`final` judges the window as a whole, and pays no heed to a silence at its end."""
        window, upsets = self.window, self._upsets
        count = window.channels
        heard = window.segments > 0
        silent = ~heard & (upsets.dead | (window.end > self._warm_up)) if final else upsets.silent
        ready = ~silent & (window.segments >= max(self._warm_up // HOP - 3, 2))
        spectrum = window.spectrum
        peaked = ready & has_peak(spectrum, window.segments, self.identifier.usable_bins())

        # The mean is the more precise, until the mode has walked away from it.
        offset = np.clip(
            window.mean_tuning, window.tuning - 0.5 / SEGMENT, window.tuning + 0.5 / SEGMENT
        )
        resolved, stable, unstable = np.zeros((3, count), bool)
        doubts = {doubt: np.zeros(count, bool) for doubt in Doubt}
        numbers: list[dict[str, float]] = [{} for _ in range(count)]
        misfit = np.full(count, np.nan)
        if peaked.any():
            fits = self.identifier.fit(peaked, anew=final)
            tuning = window.mean_tuning[peaked]
            band = (-self._half_band - tuning, self._half_band - tuning)
            assert self.identifier.anchors is not None
            verdicts = judge(fits, company(self.identifier.anchors.spectrum[peaked], band))
            resolved[peaked], stable[peaked], unstable[peaked] = (
                verdicts.resolved,
                verdicts.stable,
                verdicts.unstable,
            )
            for doubt, flags in verdicts.doubts.items():
                doubts[doubt][peaked] = flags
            offset[peaked] += fits.centre
            misfit[peaked] = fits.misfit
            angular = (
                2 * np.pi * self.baseband.rate_hz * (self.baseband.centre + tuning + fits.centre)
            )
            for row, values in zip(
                np.flatnonzero(peaked), _numbers(fits, self.baseband.rate_hz, angular), strict=True
            ):
                numbers[row] = values
        else:
            self.identifier.anchored[:] = False
        doubts[Doubt.BAND_EDGE] = peaked & (np.abs(offset) > _EDGE * self._half_band)
        resolved, stable, unstable = upsets.overrule(resolved, stable, unstable, silent)
        for doubt, flags in upsets.doubts().items():
            doubts[doubt] |= flags

        heard &= ~silent
        frequency = np.where(heard, (self.baseband.centre + offset) * self.baseband.rate_hz, np.nan)
        rms = np.where(heard, np.sqrt(spectrum[:, IN_BAND].sum(axis=1) / SEGMENT / 2), np.nan)
        recent_rms = np.sqrt(upsets.level.recent_power / 2)
        seconds = np.where(heard, (window.segments + 1) * HOP / self.baseband.rate_hz, np.nan)
        statuses = np.select([silent, ~ready, ~peaked, ~resolved], [0, 1, 2, 3], 4).tolist()
        regimes = np.select([unstable, stable, resolved], [0, 1, 2], 3).tolist()
        flags = np.column_stack(list(doubts.values())).tolist()
        plain = np.column_stack([frequency, rms, recent_rms, misfit, seconds]).tolist()
        out = []
        for row, channel in enumerate(self.mode.channels):
            f, r, rr, m, s = (None if v != v else v for v in plain[row])
            status = (
                Status.NO_SIGNAL,
                Status.WARMING_UP,
                Status.NO_PEAK,
                Status.UNRESOLVED,
                Status.OK,
            )[statuses[row]]
            estimate = Estimate(
                channel,
                self.mode.name,
                status,
                (Regime.UNSTABLE, Regime.STABLE, Regime.MARGINAL, Regime.UNKNOWN)[regimes[row]],
                tuple(d for d, on in zip(doubts, flags[row], strict=True) if on),
                f,
                r,
                rr,
                misfit=m,
                data_seconds=s,
                **(numbers[row] if status is Status.OK else {}),
            )
            if estimate.mu is not None:
                trigger = Parameters(
                    estimate.nu, estimate.kappa, estimate.diffusion, estimate.mu
                ).trigger_amplitude
                estimate = replace(
                    estimate,
                    bistable=trigger is not None,
                    trigger_amplitude=trigger,
                    warnings=estimate.warnings + (Doubt.BISTABLE,) * (trigger is not None),
                )
            out.append(estimate)
        return out


def _numbers(fits: Fits, rate_hz: float, angular: Floats) -> list[dict[str, float]]:
    table = np.stack([fits.best, fits.low, fits.high], axis=2) * rate_hz
    table = np.concatenate([table[:, :1] * 4 * angular[:, None, None] ** 2, table], axis=1)
    names = [
        name + end
        for name in ("gamma", "diffusion", "nu", "kappa", "mu")
        for end in ("", "_low", "_high")
    ]
    return [dict(zip(names, row, strict=False)) for row in table.reshape(len(table), -1).tolist()]
