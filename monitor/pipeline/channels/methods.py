"""The paper's methods in the pipeline: their numbers, under the same rules.

`afp` always runs, and gives the rules most of their evidence. The paper's methods have no
intervals, and have biases that no amount of data removes. So each interval is the default one,
stretched to take in the method's own value.
"""

import math

import numpy as np

from monitor.arrays import Flags
from monitor.dsp.baseband import Baseband
from monitor.dsp.window import Window
from monitor.identification.model import Parameters
from monitor.identification.paper.envelope import Envelope, band_pass
from monitor.identification.paper.extrapolation import fit_extrapolation
from monitor.identification.paper.moments import measure_moments
from monitor.identification.paper.outcome import UnsuitedError
from monitor.identification.paper.rolling import RollingMoments
from monitor.identification.paper.spectral import fit_lorentzian, fit_pdf_spectrum
from monitor.pipeline.estimate import Regime
from monitor.pipeline.plan import Method, Mode
from monitor.pipeline.rules.evidence import Evidence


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

    def refit(
        self, row: int, default: dict[str, float], evidence: Evidence, regime: Regime
    ) -> dict[str, float]:
        """From the default method's numbers to this method's, which join the evidence too."""
        evidence.method_nu = math.nan
        if self._method is Method.LORENTZIAN and regime is not Regime.STABLE:
            return default
        try:
            fit = self._fit(row)
        except UnsuitedError:
            return default
        evidence.method_nu = fit.nu / self._band.width_hz
        # Either method's word is enough for a warning that a negative ν is no guarantee.
        evidence.trigger_amplitude = fit.trigger_amplitude or evidence.trigger_amplitude
        values = {
            "nu": fit.nu,
            "kappa": math.nan if self._method is Method.LORENTZIAN else fit.kappa,
            "gamma": fit.diffusion * default["gamma"] / default["diffusion"],
            "diffusion": fit.diffusion,
            "mu": fit.mu,
        }
        numbers: dict[str, float] = {}
        for name in values.keys() & default.keys():
            value, low, high = values[name], f"{name}_low", f"{name}_high"
            # The value comes first, so that NaN leaves the interval unknown too.
            numbers |= {name: value, low: min(value, default[low]), high: max(value, default[high])}
        return numbers

    def _fit(self, row: int) -> Parameters:
        if self._rolling:
            return self._rolling.fit(row)
        if self._method is Method.EXTRAPOLATION:
            return fit_extrapolation(measure_moments(self._envelope(row)))
        if self._method is Method.PDF_SPECTRUM:
            return fit_pdf_spectrum(self._envelope(row))
        return fit_lorentzian(self._envelope(row))

    def _envelope(self, row: int) -> Envelope:
        tuned = self._window.tuned(self._window.start, np.array([row]))[0]
        return band_pass(tuned, self._rate_hz, self._band)
