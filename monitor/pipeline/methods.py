"""The paper's methods in the pipeline: their numbers, under the default method's guard.

`afp` always runs, and gives the status, the regime and the warnings. The paper's methods have no
intervals, and have biases that no amount of data removes. So each interval is the default one,
stretched to take in the method's own value.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from monitor.arrays import Flags
from monitor.dsp.baseband import Baseband
from monitor.dsp.window import Window
from monitor.identification.envelope import Envelope as EnvelopeStatistics
from monitor.identification.model import Parameters
from monitor.identification.paper.envelope import Envelope, band_pass
from monitor.identification.paper.extrapolation import fit_extrapolation
from monitor.identification.paper.moments import measure_moments
from monitor.identification.paper.outcome import UnsuitedError
from monitor.identification.paper.rolling import RollingMoments
from monitor.identification.paper.spectral import fit_lorentzian, fit_pdf_spectrum
from monitor.pipeline.estimate import Doubt, Estimate, Regime, Status
from monitor.pipeline.plan import Method, Mode

_NUMBERS = ("nu", "kappa", "gamma", "diffusion", "mu")


class PaperMethod:
    """One of the paper's methods, on every channel of one mode's window."""

    def __init__(self, method: Method, mode: Mode, window: Window, baseband: Baseband) -> None:
        self._method, self._band = method, mode.band
        self._window, self._rate_hz = window, baseband.rate_hz
        self._rolling = None
        if method is Method.AFP_MOMENTS:
            self._rolling = RollingMoments(window, baseband.rate_hz, mode.band, mode.model)

    def roll(self) -> None:
        """Catch up with the window, after each of its appends."""
        if self._rolling:
            self._rolling.histograms.roll()

    def forget(self, rows: Flags) -> None:
        """Note that the windows of these channels have restarted."""
        if self._rolling:
            self._rolling.forget(rows)

    def revise(self, estimates: list[Estimate], *, anew: bool) -> list[Estimate]:
        """From the default method's estimates, one per channel, to this method's."""
        self.forget(np.array([anew or each.status is not Status.OK for each in estimates]))
        return [
            self._revise(row, each) if each.status is Status.OK else each
            for row, each in enumerate(estimates)
        ]

    def _revise(self, row: int, default: Estimate) -> Estimate:
        try:
            fit = self._fit(row)
        except UnsuitedError:
            return _unsuited(default)
        if not self._believable(fit.nu, row, default.regime):
            return _unsuited(default)
        return _with_numbers(default, fit, saturates=self._method is not Method.LORENTZIAN)

    def _fit(self, row: int) -> Parameters:
        if self._rolling:
            return self._rolling.fit(row)
        if self._method is Method.EXTRAPOLATION:
            return fit_extrapolation(measure_moments(self._envelope(row)))
        if self._method is Method.PDF_SPECTRUM:
            return fit_pdf_spectrum(self._envelope(row))
        return fit_lorentzian(self._envelope(row))

    def _believable(self, nu: float, row: int, regime: Regime) -> bool:
        """Whether the band can show this ν, and the regime allows its sign."""
        if not abs(nu) <= math.pi * self._band.width_hz:
            return False
        if regime is Regime.STABLE:
            return nu < 0
        if self._method is Method.LORENTZIAN:
            return False
        if regime is Regime.UNSTABLE or nu > 0:
            return nu > 0
        # A wide interval can make a plain limit cycle marginal; a negative ν is still wrong there.
        return not EnvelopeStatistics.of(self._envelope(row).amplitude[None]).is_limit_cycle[0]

    def _envelope(self, row: int) -> Envelope:
        tuned = self._window.tuned(self._window.start, np.array([row]))[0]
        return band_pass(tuned, self._rate_hz, self._band)


def _with_numbers(default: Estimate, fit: Parameters, *, saturates: bool) -> Estimate:
    assert default.gamma is not None
    assert default.diffusion is not None
    gamma = fit.diffusion * default.gamma / default.diffusion
    kappa = fit.kappa if saturates else None
    mu = None if default.mu is None else fit.mu
    changes: dict[str, Any] = {}
    for name, value in zip(_NUMBERS, (fit.nu, kappa, gamma, fit.diffusion, mu), strict=True):
        changes |= _interval(default, name, value)
    # Either method's word is enough for a warning that a negative ν is no guarantee.
    if fit.trigger_amplitude is not None:
        changes |= {"bistable": True, "trigger_amplitude": fit.trigger_amplitude}
        changes["warnings"] = tuple(dict.fromkeys((*default.warnings, Doubt.BISTABLE)))
    return replace(default, **changes)


def _unsuited(default: Estimate) -> Estimate:
    changes: dict[str, Any] = {"bistable": None, "trigger_amplitude": None}
    for name in _NUMBERS:
        changes |= _interval(default, name, None)
    warnings = (*default.warnings, Doubt.METHOD_UNSUITED)
    return replace(default, status=Status.UNRESOLVED, warnings=warnings, **changes)


def _interval(default: Estimate, name: str, value: float | None) -> dict[str, float | None]:
    low, high = f"{name}_low", f"{name}_high"
    if value is None:
        return dict.fromkeys((name, low, high))
    return {
        name: value,
        low: min(getattr(default, low), value),
        high: max(getattr(default, high), value),
    }
