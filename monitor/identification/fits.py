"""From the two likelihoods to ν, κ and D, with their intervals.

The joint histogram gives the shape of the dynamics, (ν, κ, μ)/D, and a time scale, D. The mode's
skirts give D again, more precisely, because they see the phase too and reach past the band. They
are believed as far as the two agree.
"""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Flags, Floats
from monitor.dsp.baseband import LAG
from monitor.dsp.batch import Batch
from monitor.dsp.separation import ROUGHNESS
from monitor.identification import scoring
from monitor.identification.budget import Budget
from monitor.identification.model import Model
from monitor.identification.moments import rejects, swing_response
from monitor.identification.saturation import SATURATIONS
from monitor.identification.scoring import Step
from monitor.identification.solution import Solution
from monitor.identification.spectral_model import CENTRE, FLOOR, LOG_DIFFUSION, WANDER
from monitor.identification.whittle import FAIR_MISFIT

_DIFFUSION_TOLERANCE = 0.02
"""Relative gap between the two values of D that is no inconsistency, however long the window."""

_CHANCE_GAP = 6.0
"""Chance explains a squared gap of this many variances."""

_WIDEST_LOG_VARIANCE = 4.0
"""Cap on the variance of ln D, which keeps intervals finite."""

_BLINDING_MASK = 0.7
"""With this share of the mode's power masked, even a limit cycle passes for a damped mode."""


@dataclass
class Equation(Batch):
    """What is known of the envelope equation: the ratios, free of their bound, and D."""

    ratios: Floats
    """(ν, κ, μ)/D, shaped (fits, terms). The last of them is truly not negative."""
    covariance: Floats
    diffusion: Floats
    log_variance: Floats
    """The variance of ln D."""
    inconsistency: Floats
    """How badly the two values of D disagree: 1 at two deviations."""


@dataclass(frozen=True)
class Fits:
    """Rates and frequencies are per envelope sample."""

    budget: Budget
    """ν and its interval."""
    best: Floats
    low: Floats
    high: Floats
    """Columns: D, the window's own ν, κ and, for the quintic model, μ."""
    centre: Floats
    """The mode's offset from the ridge."""
    misfit: Floats
    spectral_misfit: Floats
    relaxation: Floats
    """How much of itself the amplitude forgets in one lag, as an exponent."""
    under_floor: Flags
    """The noise floor hides the amplitude's fluctuations."""
    skirt_bins: Floats
    """How far from the peak its skirts meet the floor."""
    decoherence: Floats
    """2Dτ/E[A²]: how much of its coherence the oscillation loses to the forcing in one lag."""
    signal_to_noise: Floats
    line_forcing: Floats
    """The D that the skirts of the masked lines imply, over that of the mode."""
    roughest_forcing: Floats
    """The same, if those lines were as rough as real ones get."""
    wrong_saturation: Flags


def equation_of(
    solution: Solution, line: Step, pairs: Step, swing: Floats, model: Model
) -> Equation:
    """From one window alone. `swing` is the relative covariance of the forcing with A²."""
    free = scoring.project(pairs.free, pairs.covariance, SATURATIONS[model].bounded[:-1])
    response = swing_response(solution.moments, solution.envelope.power, model.terms)
    ratios = solution.ratios_at(free) + swing[:, None] * response
    covariance = solution.to_ratios @ pairs.covariance @ solution.to_ratios.mT
    covariance *= _widening(solution.histogram_misfit)[:, None, None]
    log_diffusion, log_variance, inconsistency = _blend(solution, line, pairs)
    if (found := solution.unsteady.found).any():
        unsteady = solution.unsteady[found]
        ratios[found], covariance[found] = unsteady.ratios, unsteady.covariance
        log_diffusion[found] = unsteady.log_diffusion
        log_variance[found] = np.maximum(unsteady.log_diffusion_variance, log_variance[found])
    unequalised = solution.power_gain[:, None] ** np.arange(model.terms)
    return Equation(
        ratios * unequalised,
        covariance * unequalised[:, None] * unequalised[:, :, None],
        np.exp(np.clip(log_diffusion, -150, 150)),
        log_variance,
        inconsistency,
    )


def describe(solution: Solution, equation: Equation, model: Model) -> Fits:
    """The intervals, and what the rules need to know beside them."""
    spectrum, diffusion = solution.spectrum, equation.diffusion
    best, below, above, down, up = _errors(equation)
    low, high = best - np.hypot(below, down), best + np.hypot(above, up)
    low[:, -1] = np.maximum(low[:, -1], 0)
    decay = 2 * diffusion / spectrum.power
    budget = Budget(best[:, 1])
    budget.add("likelihood", below[:, 1], above[:, 1])
    budget.add("time scale", down[:, 1], up[:, 1])
    budget.reach("heavy tails", low=diffusion * equation.ratios[:, 0])
    budget.add("masked", 0, decay * (solution.masked_share / _BLINDING_MASK) ** 3)
    budget.reach("unsteady", high=solution.unsteady.hinted_nu)

    relaxation, floor = spectrum.given.shape.relaxation * decay / 2, spectrum.floor
    spectral_misfit = np.maximum(solution.spectrum_misfit, equation.inconsistency)
    if (rejected := low[:, 1] > 0).any():
        rejected &= rejects(model, solution.moments, solution.envelope, diffusion)
    return Fits(
        budget=budget,
        best=best,
        low=low,
        high=high,
        centre=spectrum.values[:, CENTRE],
        misfit=np.maximum(spectral_misfit, solution.histogram_misfit),
        spectral_misfit=spectral_misfit,
        relaxation=relaxation * LAG,
        under_floor=floor * relaxation**2 > 4 * diffusion,
        skirt_bins=spectrum.skirt_bins,
        decoherence=decay * LAG,
        signal_to_noise=spectrum.power * LAG / floor,
        line_forcing=spectrum.line_forcing(solution.line_power),
        roughest_forcing=ROUGHNESS[0] * solution.line_power / diffusion / 4,
        wrong_saturation=rejected & ~solution.unsteady.found,
    )


def _widening(misfit: Floats) -> Floats:
    """The factor on a variance."""
    return np.asarray(np.maximum(misfit / FAIR_MISFIT, 1))


def _blend(solution: Solution, line: Step, pairs: Step) -> tuple[Floats, Floats, Floats]:
    """ln D, its variance, and how badly its two measurements disagree (1 at two deviations).

    An error in the background reaches both, through the equaliser. Bursts or a restless frequency
    mislead the spectrum alone: they swell the skirts, and make a mode look safer than it is. So
    doubt about the wander, a histogram that the model does not fit, and any gap that chance cannot
    explain all shift the weight to the amplitude's own time scale.
    """
    line = line.substituted(LOG_DIFFUSION, solution.diffusion_slopes, (WANDER, FLOOR))
    from_line = line.values[:, 0] + np.log(solution.spectrum.given.unit)
    gap = from_line - pairs.values[:, -1] - solution.log_diffusion_unit
    misfits = solution.spectrum_misfit, solution.histogram_misfit
    line_widening, pairs_widening = map(_widening, misfits)
    shared = line_widening * line.variance(0, known=1, bounded=2)
    wander = line_widening * line.variance_through(0, 1)
    from_pairs = pairs.covariance[:, -1, -1]
    chance = shared + wander + from_pairs + _DIFFUSION_TOLERANCE**2
    unexplained = np.maximum(gap**2 - _CHANCE_GAP * chance, 0)
    doubt = wander + unexplained + (pairs_widening - 1) * from_pairs
    weight = doubt / (doubt + from_pairs)
    variance = shared + wander + weight**2 * pairs_widening * from_pairs + unexplained / 16
    return from_line - weight * gap, variance + solution.spectrum_error**2, gap**2 / (4 * chance)


def _errors(equation: Equation) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """The columns of `Fits`; how far the ratios let them lie below and above; and how far D."""
    count, terms = equation.ratios.shape
    same = np.broadcast_to(np.eye(terms), (count, terms, terms))
    ends = scoring.intervals(same, equation.ratios, equation.covariance, bounded=terms - 1)
    best, low, high = (np.c_[np.ones(count), end] * equation.diffusion[:, None] for end in ends)
    deviation = np.sqrt(np.minimum(equation.log_variance, _WIDEST_LOG_VARIANCE))
    factor = np.exp(scoring.Z95 * deviation)[:, None]
    down, up = np.abs(np.sort([best * factor, best / factor], axis=0) - best)
    return best, best - low, high - best, down, up
