"""From the two likelihoods to ν, κ and D, with their intervals.

The joint histogram gives the shape of the dynamics, (ν, κ, μ)/D, and a time scale, D. The line's
skirts give D again, more precisely, because they see the phase too and reach past the band. They
are believed as far as the two agree.
"""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Flags, Floats
from monitor.dsp.baseband import LAG
from monitor.dsp.window import SEGMENT
from monitor.identification import scoring
from monitor.identification.anchor import Anchor
from monitor.identification.batch import Batch
from monitor.identification.envelope import Envelope
from monitor.identification.lines import CENTRE, FLOOR, LOG_DIFFUSION, LOG_POWER, WANDER
from monitor.identification.model import Model
from monitor.identification.moments import rejects, swing_response
from monitor.identification.peaks import OtherPeaks
from monitor.identification.saturation import SATURATIONS
from monitor.identification.scoring import Step
from monitor.identification.whittle import FAIR_MISFIT, FARTHEST_CENTRE

_HIDDEN_SKIRT_BINS = 1.0
_THIN_SKIRT_BINS = 3.5
_NOISY_SHARE = 0.55
"""A line is skirtless if its skirts meet the floor within the first number of bins, or within the
second while the floor makes this share of the amplitude's variance."""

_DIFFUSION_TOLERANCE = 0.02
"""Relative gap between the two values of D that is no discord, however long the window."""

_CHANCE_GAP = 6.0
"""Chance explains a squared gap of this many variances."""

_WIDEST_LOG_VARIANCE = 4.0
"""Cap on the variance of ln D, which keeps intervals finite."""


@dataclass
class Drift(Batch):
    """What is known of the envelope equation: the ratios, free of their bound, and D."""

    ratios: Floats
    """(ν, κ, μ)/D, shaped (fits, terms). The last of them is truly not negative."""
    covariance: Floats
    diffusion: Floats
    log_variance: Floats
    """The variance of ln D."""
    discord: Floats
    """How badly the two values of D disagree: 1 at two deviations."""

    def intervals(self) -> tuple[Floats, Floats, Floats]:
        """The best, lowest and highest values, each with the columns of `Fits`."""
        count, terms = self.ratios.shape
        same = np.broadcast_to(np.eye(terms), (count, terms, terms))
        best, low, high = scoring.intervals(same, self.ratios, self.covariance, bounded=terms - 1)
        # Tails too heavy for the model press κ against its bound, and so lift ν.
        low[:, 0] = np.minimum(low[:, 0], self.ratios[:, 0])
        return _times_diffusion(best, low, high, self.diffusion, self.log_variance)


@dataclass
class Fits(Batch):
    """Rates and frequencies are per envelope sample."""

    best: Floats
    low: Floats
    high: Floats
    """Columns: D, ν, κ and, for the quintic model, μ."""
    centre: Floats
    """The line's offset from the tracked frequency."""
    misfit: Floats
    relaxation: Floats
    """How much of itself the amplitude forgets in one lag, as an exponent."""
    under_floor: Flags
    """The noise floor hides the amplitude's fluctuations."""
    skirtless: Flags
    """The line shows no skirts above the floor, or so little that the amplitude is as a tone's."""
    decoherence: Floats
    """2Dτ/E[A²]: how much of its coherence the oscillation loses to the forcing in one lag."""
    signal_to_noise: Floats
    settled: Flags
    flickering: Flags
    wrong_saturation: Flags
    envelope: Envelope
    other_peaks: OtherPeaks


def drift_of(anchor: Anchor, line: Step, pairs: Step, swing: Floats, model: Model) -> Drift:
    """From one window alone. `swing` is the relative covariance of the forcing with A²."""
    free = scoring.project(pairs.free, pairs.covariance, SATURATIONS[model].bounded[:-1])
    ratios = anchor.ratios_at(free)
    ratios += swing[:, None] * swing_response(anchor.moments, anchor.envelope.power, model.terms)
    covariance = anchor.to_ratios @ pairs.covariance @ anchor.to_ratios.mT
    covariance *= _widening(anchor.histogram_misfit)[:, None, None]
    log_diffusion, log_variance, discord = _blend(anchor, line, pairs)
    if (found := anchor.unsteady.found).any():
        unsteady = anchor.unsteady[found]
        ratios[found], covariance[found] = unsteady.ratios, unsteady.covariance
        log_diffusion[found] = unsteady.log_diffusion
        log_variance[found] = unsteady.log_diffusion_variance
    unequalised = anchor.power_gain[:, None] ** np.arange(model.terms)
    return Drift(
        ratios * unequalised,
        covariance * unequalised[:, None] * unequalised[:, :, None],
        np.exp(np.clip(log_diffusion, -150, 150)),
        log_variance,
        discord,
    )


def describe(anchor: Anchor, line: Step, drift: Drift, model: Model) -> Fits:
    """The intervals, and what the rules need to know beside them."""
    best, low, high = drift.intervals()
    high[:, 1] = np.maximum(high[:, 1], anchor.unsteady.hinted_nu)
    diffusion = drift.diffusion
    power = np.exp(anchor.spectrum.values[:, LOG_POWER]) * anchor.spectrum.unit
    floor = (line.values[:, FLOOR] + 1e-30) * anchor.spectrum.unit
    relaxation = anchor.spectrum.shape.relaxation * diffusion / power
    floor_variance = line.variance_through(LOG_DIFFUSION, FLOOR)
    faintest = diffusion * np.exp(-2 * np.sqrt(np.minimum(floor_variance, 9)))
    # The skirts, 4D/ω², meet the floor this far from the line.
    skirt_bins = np.sqrt(4 * faintest / floor) * SEGMENT / (2 * np.pi)
    thin = (skirt_bins < _THIN_SKIRT_BINS) & (anchor.floor_share > _NOISY_SHARE)
    misfit = np.maximum(np.maximum(anchor.spectrum_misfit, anchor.histogram_misfit), drift.discord)
    if (rejected := low[:, 1] > 0).any():
        rejected &= rejects(model, anchor.moments, anchor.envelope, diffusion)
    return Fits(
        best=best,
        low=low,
        high=high,
        centre=np.clip(line.values[:, CENTRE], -FARTHEST_CENTRE, FARTHEST_CENTRE),
        misfit=misfit,
        relaxation=relaxation * LAG,
        under_floor=floor * relaxation**2 > 4 * faintest,
        skirtless=(skirt_bins < _HIDDEN_SKIRT_BINS) | thin,
        decoherence=2 * diffusion * LAG / power,
        signal_to_noise=power * LAG / floor,
        settled=anchor.histogram.settled,
        flickering=anchor.unsteady.flickering,
        wrong_saturation=rejected & ~anchor.unsteady.found,
        envelope=anchor.envelope,
        other_peaks=anchor.other_peaks,
    )


def _widening(misfit: Floats) -> Floats:
    """The factor on a variance."""
    return np.asarray(np.maximum(misfit / FAIR_MISFIT, 1))


def _blend(anchor: Anchor, line: Step, pairs: Step) -> tuple[Floats, Floats, Floats]:
    """ln D, its variance, and how badly its two measurements disagree (1 at two deviations).

    An error in the floor reaches both, through the equaliser. Bursts or a restless frequency
    mislead the spectrum alone: they swell the skirts, and make a mode look safer than it is. So
    doubt about the wander, a histogram that the model does not fit, and any gap that chance cannot
    explain all shift the weight to the amplitude's own time scale.
    """
    from_line = line.values[:, LOG_DIFFUSION] + np.log(anchor.spectrum.unit)
    gap = from_line - pairs.values[:, -1] - anchor.log_diffusion_unit
    line_widening, pairs_widening = map(
        _widening, (anchor.spectrum_misfit, anchor.histogram_misfit)
    )
    shared = line_widening * line.variance(LOG_DIFFUSION, known=WANDER, bounded=FLOOR)
    wander = line_widening * line.variance_through(LOG_DIFFUSION, WANDER)
    from_pairs = pairs.covariance[:, -1, -1]
    chance = shared + wander + from_pairs + _DIFFUSION_TOLERANCE**2
    unexplained = np.maximum(gap**2 - _CHANCE_GAP * chance, 0)
    doubt = wander + unexplained + (pairs_widening - 1) * from_pairs
    weight = doubt / (doubt + from_pairs)
    variance = (
        shared + weight * pairs_widening * from_pairs + unexplained / 16 + anchor.spectrum_error**2
    )
    return from_line - weight * gap, variance, gap**2 / (4 * chance)


def _times_diffusion(
    best: Floats, low: Floats, high: Floats, diffusion: Floats, log_variance: Floats
) -> tuple[Floats, Floats, Floats]:
    """D itself, then the ratios times D, with both uncertainties in their intervals."""
    best, low, high = (np.column_stack([np.ones(len(best)), part]) for part in (best, low, high))
    factor = np.exp(scoring.Z95 * np.sqrt(np.minimum(log_variance, _WIDEST_LOG_VARIANCE)))[:, None]
    down, up = np.sort([best * factor, best / factor], axis=0) - best
    low, high = best - np.hypot(best - low, down), best + np.hypot(high - best, up)
    low[:, -1] = np.maximum(low[:, -1], 0)
    return diffusion[:, None] * best, diffusion[:, None] * low, diffusion[:, None] * high
