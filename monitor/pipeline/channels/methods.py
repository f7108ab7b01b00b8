"""The paper's methods in the pipeline: their numbers, under the same rules.

`afp` always runs, and gives the rules most of their evidence. The paper's methods have no
intervals, and have biases that no amount of data removes. So each interval is the default one,
stretched to take in the method's own value.
"""

import math

import numpy as np

from monitor.arrays import Complexes
from monitor.dsp.baseband import Baseband
from monitor.dsp.segments import HOP
from monitor.identification.modal.lines import without_lines
from monitor.identification.model import Parameters
from monitor.identification.paper.afp_moments import fit_afp_moments
from monitor.identification.paper.envelope import band_pass
from monitor.identification.paper.extrapolation import fit_extrapolation
from monitor.identification.paper.moments import measure_moments
from monitor.identification.paper.outcome import UnsuitedError
from monitor.identification.paper.spectral import fit_lorentzian, fit_pdf_spectrum
from monitor.pipeline.channels.fitting import Fitter
from monitor.pipeline.estimate import Regime
from monitor.pipeline.plan import Method, Mode
from monitor.pipeline.rules.evidence import Evidence


class PaperMethod:
    """One of the paper's methods, on any row of one mode's window."""

    def __init__(self, method: Method, mode: Mode, baseband: Baseband) -> None:
        self._method, self._band, self._model = method, mode.band, mode.model
        self._rate_hz = baseband.rate_hz
        self._last: dict[int, Parameters] = {}
        """Each row's last fit by `afp-moments`, from which the next one starts."""

    def refit(
        self,
        fitter: Fitter,
        row: int,
        default: dict[str, float],
        evidence: Evidence,
        regime: Regime,
    ) -> dict[str, float]:
        """From the default method's numbers to this method's, which join the evidence too."""
        evidence.method_nu = math.nan
        if self._method is Method.LORENTZIAN and regime is not Regime.STABLE:
            return default
        try:
            last = self._last.pop(row, None)
            fit = self._fit(fitter, row, None if evidence.restarted else last)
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

    def _fit(self, fitter: Fitter, row: int, last: Parameters | None) -> Parameters:
        envelope = band_pass(_about_mode(fitter, row), self._rate_hz, self._band)
        if self._method is Method.AFP_MOMENTS:
            self._last[row] = fit_afp_moments(measure_moments(envelope), self._model, last)
            return self._last[row]
        if self._method is Method.EXTRAPOLATION:
            return fit_extrapolation(measure_moments(envelope))
        if self._method is Method.PDF_SPECTRUM:
            return fit_pdf_spectrum(envelope)
        return fit_lorentzian(envelope)


def _about_mode(fitter: Fitter, row: int) -> Complexes:
    """A row's window without its lines, turned so that the mode lies at zero."""
    rows, start, end = np.array([row]), fitter.envelopes.start, fitter.envelopes.end
    envelope, frame = fitter.window(rows)
    cleaned = without_lines(envelope, list(fitter.identifier.lines[row].masked))[0][0]
    turns = fitter.identifier.spectra.read(rows).ridge * np.arange(end - start)
    return np.asarray(
        cleaned[start - frame.first * HOP :][: end - start] * np.exp(-2j * np.pi * turns)
    )
