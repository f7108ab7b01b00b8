"""From the arrays of one update to the evidence and the record of each row."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitor.arrays import Floats
from monitor.dsp.baseband import LAG
from monitor.identification.afp import Lines
from monitor.identification.fits import Fits
from monitor.identification.model import Parameters
from monitor.identification.peaks import SOFT_EDGE
from monitor.identification.solution import Solution
from monitor.pipeline.estimate import Estimate, Status
from monitor.pipeline.rules.evidence import Evidence
from monitor.pipeline.rules.terms import is_bistable
from monitor.pipeline.rules.verdict import Verdict

Columns = dict[str, NDArray[Any]]
"""Some fields of a dataclass, each with a value for every row."""

_FITTED = [
    name + end
    for name in ("gamma", "diffusion", "nu", "kappa", "mu")
    for end in ("", "_low", "_high")
]


def fitted_columns(fits: Fits, rate_hz: float, frequency_hz: Floats) -> Columns:
    """The fitted fields of `Estimate`, per second, with Γ = 4ω0²D."""
    table = np.stack([fits.best, fits.low, fits.high], axis=2).reshape(len(frequency_hz), -1).T
    gamma = table[:3] * 4 * (2 * np.pi * frequency_hz) ** 2
    return dict(zip(_FITTED, np.concatenate([gamma, table]) * rate_hz, strict=False))


def fit_evidence(fits: Fits, solution: Solution) -> Columns:
    """The fields of `Evidence` that a fit gives, but for ν."""
    envelope, neighbours = solution.envelope, solution.other_peaks
    return {
        "steady": envelope.is_limit_cycle,
        "swinging": envelope.is_beating,
        "noise_driven": envelope.is_noise_driven,
        "drifting": envelope.is_drifting,
        "power_ratio": envelope.power_ratio,
        "restlessness": envelope.roughness * envelope.lags,
        "kurtosis": envelope.kurtosis,
        "second_peak": neighbours.second_peak,
        "mirrored_peaks": neighbours.mirrored,
        "beating_peak": neighbours.beating,
        "under_floor": fits.under_floor,
        "skirt_bins": fits.skirt_bins,
        "decoherence": fits.decoherence,
        "signal_to_noise": fits.signal_to_noise,
        "masked_share": solution.masked_share,
        "line_forcing": fits.line_forcing,
        "roughest_forcing": fits.roughest_forcing,
        "converged": solution.histogram.settled,
        "relaxation": fits.relaxation,
        "kappa_high": fits.high[:, 2] * LAG,
        "misfit": fits.misfit,
        "spectral_misfit": fits.spectral_misfit,
        "flickering": solution.unsteady.flickering,
        "wrong_saturation": fits.wrong_saturation,
    }


def line_evidence(lines: Lines, mode_power: float) -> dict[str, Any]:
    """The fields of `Evidence` on the narrow lines of one row."""
    inside = [line for line in lines.masked if abs(line.frequency) < SOFT_EDGE]
    return {
        "known_lines": sum(line.power for line in inside if line.is_known) / mode_power,
        "unknown_lines": sum(line.power for line in inside if line.is_unknown) / mode_power,
        "line_presence": lines.on_ridge.presence,
        "tone_evidence": lines.on_ridge.evidence,
        "smooth_phase": lines.on_ridge.is_tone,
    }


def rows_of(columns: Mapping[str, NDArray[Any]]) -> list[dict[str, Any]]:
    """Each row of some named columns, in plain Python values."""
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def trigger_of(fit: dict[str, float]) -> float:
    """The amplitude past which the fitted mode would grow; NaN if there is none."""
    if "mu" not in fit:
        return math.nan
    parameters = Parameters(fit["nu"], fit["kappa"], fit["diffusion"], fit["mu"])
    return parameters.trigger_amplitude or math.nan


def record(
    names: tuple[str, str],
    measured: dict[str, Any],
    fit: dict[str, float],
    evidence: Evidence,
    verdict: Verdict,
) -> Estimate:
    """The fitted numbers are left out where ν is withheld, and so is any that is not finite."""
    numbers = measured | {"misfit": evidence.misfit} | (fit if verdict.status is Status.OK else {})
    known: dict[str, Any] = {
        k: v for k, v in numbers.items() if isinstance(v, tuple) or math.isfinite(v)
    }
    if "mu" in known and is_bistable(evidence):
        known |= {"bistable": True, "trigger_amplitude": evidence.trigger_amplitude}
    elif "mu" in known and math.isnan(evidence.trigger_amplitude):
        known["bistable"] = False
    return Estimate(
        *names,
        verdict.status,
        verdict.regime,
        verdict.warnings,
        status_rule=verdict.status_rule,
        regime_rule=verdict.regime_rule,
        **known,
    )
