"""Where the growth rate does not hold still: a gain that flickers, or a ν that ramps quickly.

Either widens the amplitude's distribution, which the steady model can only read as less saturation
and more damping: a growing mode passes for a stable one. The joint histogram has forgotten the
order of its pairs, and cannot tell. So a regression on the steps of the amplitude, in their order
(see `increments` and `flicker`), takes its place where the data ask for that.
"""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Flags, Floats
from monitor.dsp.baseband import LAG
from monitor.dsp.batch import Batch
from monitor.identification.flicker import fit_flicker
from monitor.identification.increments import Increments, Regression, laws_for
from monitor.identification.model import Model
from monitor.identification.scoring import Z95

_FLICKER_EVIDENCE = 8.0
_FLICKER_EVIDENCE_NEAR_ONSET = 3.5
"""The log-likelihood ratio that shows flicker. On a well damped mode it hardly moves ν, and chance
would only widen the interval toward a false alarm. Near onset, to miss it is to read `stable`."""

_FLICKER_HINT = 1.2
"""This much keeps a flicker that was found, and is a hint where the sign of ν is at stake."""

_AT_STAKE = (-6.0, 2.0)
"""The sign is at stake if ν, without flicker, lies between so many deviations from zero."""

_FAR_PAST_ONSET = 8.0
"""In deviations of ν. On so firm a limit cycle, a flicker that is only chance can double ν."""

_LEEWAY = 0.85
"""Flicker is searched for only if a quick test comes this near to the deviations that it needs."""

_RENEWED_SUSPICION = 1.0
_FADING_SUSPICION = 0.2
"""After a search in vain, the quick test must rise by the first number of deviations for another.
That bar comes down by the second at each look."""

_SATURATED_DEVIATIONS = 2.5
"""A mode is near onset, or past it, if its κ stands this far above zero."""

_RAMP_DEVIATIONS = 4.0
_HINT_DEVIATIONS = 2.0
"""What shows a ramp, and what hints at one. A hint counts just after an abrupt change, where a ramp
is far more likely and harder to see."""

_UNLIKELY_RAMP_DEVIATIONS = 5.5
"""What shows a ramp that stays clear of onset. Every healthy mode is asked for one endlessly, and
at four deviations chance would raise a false alarm in some 300 mode-hours."""

_LEAST_FORCING = 0.1
"""Where the forcing falls under this share of its mean, the flame was out, not flickering."""

_LEAST_STEPS = 200
"""A shorter window can tell neither from chance."""


@dataclass
class Unsteady(Batch):
    """The regression, for the rows where it is `found`. Rates are per envelope sample."""

    found: Flags
    flickering: Flags
    ratios: Floats
    """(ν, κ, μ)/D in the middle of the window, shaped (fits, terms)."""
    covariance: Floats
    log_diffusion: Floats
    log_diffusion_variance: Floats
    rise: Floats
    """How much higher ν is at the window's end; 0 without a ramp."""
    rise_variance: Floats
    """What that adds to the variance of ν."""
    hinted_nu: Floats
    """Where either is only hinted at, how high ν would then reach; else minus infinity."""
    bar: Floats
    """What the quick test must pass for another search, if the last one found no flicker."""

    @classmethod
    def none(cls, count: int, model: Model) -> "Unsteady":
        return cls(
            found=np.zeros(count, bool),
            flickering=np.zeros(count, bool),
            ratios=np.zeros((count, model.terms)),
            covariance=np.zeros((count, model.terms, model.terms)),
            log_diffusion=np.zeros(count),
            log_diffusion_variance=np.zeros(count),
            rise=np.zeros(count),
            rise_variance=np.zeros(count),
            hinted_nu=np.full(count, -np.inf),
            bar=np.zeros(count),
        )


def find_unsteady(amplitudes: Floats, model: Model, last: Unsteady, wanted: Flags) -> Unsteady:
    """From the `wanted` rows of amplitudes, with NaN in gaps. `last` is the look before."""
    unsteady = Unsteady.none(len(amplitudes), model)
    for row in np.flatnonzero(wanted):
        first = np.isfinite(amplitudes[row]).argmax()
        steps = Increments.of(amplitudes[row, first::LAG])
        if steps.count < _LEAST_STEPS or steps.forcing[steps.known].min() < _LEAST_FORCING:
            continue
        search = _search(steps, model, last.bar[row], flickered=last.flickering[row])
        fit, unsteady.bar[row] = search.fit, search.bar
        slope, has_changed = fit.deviations(Regression.TREND), 2 * first > amplitudes.shape[1]
        is_likely = has_changed or _highest_nu(fit, at_end=True) > 0 or fit.coefficients[0, 1] > 0
        needed = _RAMP_DEVIATIONS if is_likely else _UNLIKELY_RAMP_DEVIATIONS
        ramping = abs(slope) > needed and (_is_saturated(fit) or has_changed)
        if search.hint:
            unsteady.hinted_nu[row] = _highest_nu(search.hint, at_end=False)
        if has_changed and slope > _HINT_DEVIATIONS:
            unsteady.hinted_nu[row] = max(unsteady.hinted_nu[row], _highest_nu(fit, at_end=True))
        if not (search.flickering or ramping):
            continue
        spread, coefficients, covariance = fit.spread[0], fit.coefficients[0], fit.covariance[0]
        to_ratios = 2 / spread / steps.power ** np.arange(1, model.terms + 1)
        unsteady.found[row], unsteady.flickering[row] = True, search.flickering
        unsteady.ratios[row] = coefficients[1:] * to_ratios
        unsteady.covariance[row] = covariance[1:, 1:] * np.outer(to_ratios, to_ratios)
        unsteady.log_diffusion[row] = np.log(spread * steps.power / (2 * LAG))
        # Twice that of a plain variance, since the gain takes its share of the steps.
        unsteady.log_diffusion_variance[row] = 4 / steps.count
        if ramping:
            unsteady.rise[row] = coefficients[0] / LAG
            unsteady.rise_variance[row] = (covariance[0, 0] + 2 * abs(covariance[0, 1])) / LAG**2
    return unsteady


@dataclass(frozen=True)
class _Search:
    """The fit that the data ask for, and the one with flicker if they only hint at that."""

    fit: Regression
    bar: float
    flickering: bool = False
    hint: Regression | None = None


def _search(steps: Increments, model: Model, bar: float, *, flickered: bool) -> _Search:
    laws = laws_for(model)
    columns = steps.columns(laws)
    calm = Regression.of(columns @ columns.T, steps.count, laws)
    calm = Regression.averaged([calm]) if model is Model.SATURATING else calm
    at_stake = _AT_STAKE[0] < calm.deviations(Regression.NU) < _AT_STAKE[1]
    is_near = _is_saturated(calm) and calm.deviations(Regression.NU) < _FAR_PAST_ONSET
    needed = _FLICKER_EVIDENCE_NEAR_ONSET if at_stake or is_near else _FLICKER_EVIDENCE
    needed = _FLICKER_HINT if flickered else needed
    least, bar = (_FLICKER_HINT, 0) if at_stake or flickered else (needed, bar - _FADING_SUSPICION)
    suspicion = steps.suspicion(columns)
    if not suspicion > max(_LEEWAY * np.sqrt(2 * least), bar):
        return _Search(calm, bar)
    base, bar = calm.log_likelihood.max(), suspicion + _RENEWED_SUSPICION
    fit = fit_flicker(columns, steps.count, laws, base + least)
    if fit and fit.log_likelihood[0] > base + needed:
        return _Search(fit, bar, flickering=True)
    return _Search(calm, bar, hint=fit)


def _is_saturated(fit: Regression) -> bool:
    return fit.deviations(Regression.KAPPA) > _SATURATED_DEVIATIONS


def _highest_nu(fit: Regression, *, at_end: bool) -> float:
    """The upper end of the interval of ν, in the window's middle or at its end."""
    mix = np.array([at_end, 1.0])
    deviation = np.sqrt(abs(mix @ fit.covariance[0, :2, :2] @ mix))
    return float(mix @ fit.coefficients[0, :2] + Z95 * deviation) / LAG
