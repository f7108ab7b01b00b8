"""All that one update has measured of each row of a band, before any rule has judged it."""

import math
from dataclasses import dataclass
from statistics import median
from typing import Any

import numpy as np

from monitor.dsp.baseband import LAG, Baseband
from monitor.dsp.segments import SEGMENT
from monitor.dsp.separation import LOBE
from monitor.identification.fits import Fits
from monitor.identification.peaks import SOFT_EDGE
from monitor.identification.reconsideration import LEAST_LINE
from monitor.identification.spectral_model import FLOOR
from monitor.pipeline.baseline import BandBaseline
from monitor.pipeline.channels.fitting import LEAST_SAMPLES, Fitter
from monitor.pipeline.channels.records import (
    Columns,
    fit_evidence,
    fitted_columns,
    line_evidence,
    rows_of,
    trigger_of,
)
from monitor.pipeline.rules.evidence import Evidence


@dataclass
class Observation:
    """Of one row."""

    evidence: Evidence
    measured: dict[str, Any]
    """The fields of `Estimate` that are given whatever the verdict."""
    fitted: dict[str, float]
    """Those that are given only with ν."""

    def set_growth_rate(self, ends: list[float], rate_hz: float) -> None:
        """Take ν and the ends of its interval from the budget, per envelope sample."""
        evidence, (nu, low, high) = self.evidence, ends
        evidence.nu, evidence.nu_low, evidence.nu_high = nu * LAG, low * LAG, high * LAG
        self.fitted |= {"nu": nu * rate_hz, "nu_low": low * rate_hz, "nu_high": high * rate_hz}
        evidence.trigger_amplitude = trigger_of(self.fitted)


def observe(
    fitter: Fitter,
    fits: Fits | None,
    baseband: Baseband,
    facts: Columns,
    baselines: list[BandBaseline],
) -> list[Observation]:
    """`facts` are further fields of `Evidence`. The growth rates are yet to be set."""
    identifier, span, rate_hz = fitter.identifier, fitter.envelopes.span(), baseband.rate_hz
    spectra, solved, solutions = identifier.spectra.read(), identifier.solved, identifier.solutions
    is_ready = (span.samples >= LEAST_SAMPLES) & ~facts["silent"]
    # The window's mean is the more precise frequency, until the mode has walked away from it.
    offset = np.clip(spectra.ridge, *(identifier.ridge + s * LOBE / SEGMENT for s in (-1, 1)))
    rest = spectra.power
    blank: list[dict[str, Any]] = [{}] * len(solved)
    power, fitted, shown = rest, blank, blank
    if fits and solutions:
        offset, power = (
            offset + fits.centre * solved,
            np.where(solved, solutions.spectrum.power, rest),
        )
        rest = rest + solved * power * solutions.masked_share
        fitted = rows_of(fitted_columns(fits, rate_hz, (baseband.centre + offset) * rate_hz))
        shown = rows_of(fit_evidence(fits, solutions))
    known = np.where(is_ready, 1, np.nan)
    measured = {
        "frequency_hz": known * (baseband.centre + offset) * rate_hz,
        "rms": known * np.sqrt(rest / 2),
        "data_seconds": np.where(
            (span.samples > 0) & ~facts["silent"], span.samples / rate_hz, np.nan
        ),
        "history_seconds": known * fitter.history.samples / rate_hz,
    }
    facts = facts | {
        "ready": is_ready,
        "peaked": solved & is_ready,
        "filled": span.samples / span.length,
        "lags": span.samples / LAG,
        "off_centre": np.abs(offset) * 2 * LAG,
    }
    observations = []
    for row, (numbers, plain) in enumerate(zip(rows_of(measured), rows_of(facts), strict=True)):
        if not plain["ready"]:
            observations.append(Observation(Evidence(**plain), numbers, {}))
            continue
        lines = identifier.lines[row]
        evidence = Evidence(
            **plain, **(shown[row] if solved[row] else {}), **line_evidence(lines, power[row])
        )
        numbers["tones_hz"] = tuple(
            fitter.hertz(line.frequency)
            for line in lines.masked
            if (line.is_known or line.is_unknown)
            and line.power > LEAST_LINE * power[row]
            and abs(line.frequency) < SOFT_EDGE
        )
        if row < len(baselines):
            baseline, whole = baselines[row], rest[row] + spectra.line_power[row]
            numbers["amplitude_over_baseline"] = math.sqrt(whole / 2) / baseline.rms
            evidence.has_baseline, evidence.outgrown = True, lines.outgrown
            if solved[row] and solutions:
                floor = solutions.spectrum.values[row, FLOOR] * solutions.spectrum.given.unit[row]
                _compare(evidence, baseline, numbers["frequency_hz"], floor / (2 * rate_hz))
        observations.append(Observation(evidence, numbers, fitted[row] if solved[row] else {}))
    return observations


def _compare(evidence: Evidence, baseline: BandBaseline, frequency_hz: float, floor: float) -> None:
    evidence.floor_over_baseline = floor / median(baseline.spectrum)
    if mode := baseline.mode:
        beyond_hz = max(mode.low_hz - frequency_hz, frequency_hz - mode.high_hz, 0)
        evidence.beyond_baseline = beyond_hz / baseline.band.width_hz
