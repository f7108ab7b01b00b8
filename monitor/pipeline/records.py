"""From the arrays of one update to one `Estimate` for each channel."""

from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from monitor.arrays import Flags, Floats
from monitor.identification.fits import Fits
from monitor.identification.model import Parameters
from monitor.pipeline.estimate import Doubt, Estimate, Regime, Status
from monitor.pipeline.plan import Mode
from monitor.pipeline.verdict import DOUBTS, Verdicts

_FITTED = [
    name + end
    for name in ("gamma", "diffusion", "nu", "kappa", "mu")
    for end in ("", "_low", "_high")
]


@dataclass(frozen=True)
class Stages:
    """How far each channel got toward a fit."""

    silent: Flags
    ready: Flags
    peaked: Flags


def fitted_columns(fits: Fits, rate_hz: float, frequency_hz: Floats) -> dict[str, Floats]:
    """The fitted fields of `Estimate`, per second, with Γ = 4ω0²D."""
    table = np.stack([fits.best, fits.low, fits.high], axis=2).reshape(len(frequency_hz), -1).T
    gamma = table[:3] * 4 * (2 * np.pi * frequency_hz) ** 2
    return dict(zip(_FITTED, np.concatenate([gamma, table]) * rate_hz, strict=False))


def records(
    mode: Mode,
    stages: Stages,
    verdicts: Verdicts,
    measured: dict[str, Floats],
    fitted: dict[str, Floats],
) -> list[Estimate]:
    """`measured` has NaN for unknown. `fitted` has a row for each channel that is peaked."""
    fitted_rows = iter(_rows(fitted))
    flags = [stages.silent, stages.ready, stages.peaked]
    flags += [verdicts.resolved, verdicts.stable, verdicts.unstable]
    estimates = []
    for channel, (silent, ready, peaked, resolved, stable, unstable), doubts, numbers in zip(
        mode.channels,
        np.transpose(flags).tolist(),
        verdicts.doubts.tolist(),
        _rows(measured),
        strict=True,
    ):
        fit = next(fitted_rows) if peaked else {}
        estimate = Estimate(
            channel,
            mode.name,
            _status(silent, ready, peaked, resolved),
            _regime(resolved, stable, unstable),
            tuple(compress(DOUBTS, doubts)),
            **numbers,
            **(fit if resolved else {}),
        )
        estimates.append(estimate if estimate.mu is None else _with_bistability(estimate, fit))
    return estimates


def _rows(columns: dict[str, Floats]) -> list[dict[str, Any]]:
    table = np.transpose(list(columns.values()))
    values = np.where(np.isfinite(table), table, np.array(None)).tolist()
    return [dict(zip(columns, row, strict=True)) for row in values]


def _status(silent: bool, ready: bool, peaked: bool, resolved: bool) -> Status:
    if silent:
        return Status.NO_SIGNAL
    if not ready:
        return Status.WARMING_UP
    if not peaked:
        return Status.NO_PEAK
    return Status.OK if resolved else Status.UNRESOLVED


def _regime(resolved: bool, stable: bool, unstable: bool) -> Regime:
    if unstable:
        return Regime.UNSTABLE
    if stable:
        return Regime.STABLE
    return Regime.MARGINAL if resolved else Regime.UNKNOWN


def _with_bistability(estimate: Estimate, fit: dict[str, float]) -> Estimate:
    trigger = Parameters(fit["nu"], fit["kappa"], fit["diffusion"], fit["mu"]).trigger_amplitude
    if trigger is None:
        return replace(estimate, bistable=False)
    if fit["kappa_high"] >= 0:
        return estimate  # Chance alone may have bent the drift that way.
    # Past the trigger it is on its limit cycle, whatever ν says of small amplitudes.
    if np.sqrt(2) * (estimate.recent_rms or 0) > trigger:
        estimate = replace(estimate, regime=Regime.UNSTABLE)
    warnings = (*estimate.warnings, Doubt.BISTABLE)
    return replace(estimate, bistable=True, trigger_amplitude=trigger, warnings=warnings)
