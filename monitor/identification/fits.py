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
from monitor.identification.peaks import Company
from monitor.identification.scoring import Step
from monitor.identification.whittle import FAIR_MISFIT, FARTHEST_CENTRE


@dataclass
class Fits(Batch):
    """Rates and frequencies are per envelope sample."""

    best: Floats
    low: Floats
    high: Floats
    """Columns: D, ν, κ and, for the quintic model, μ."""
    centre: Floats
    """Of the line, from the tracked frequency."""
    misfit: Floats
    relaxation: Floats
    """How much of itself the amplitude forgets in one lag, as an exponent."""
    buried: Flags
    """The noise floor hides the amplitude's fluctuations."""
    bare: Flags
    """The line shows no skirts above the floor, or so little that the amplitude is as a tone's."""
    blurring: Floats
    """2Dτ/E[A²]: how much of its coherence the oscillation loses to the forcing in one lag."""
    signal_to_noise: Floats
    settled: Flags
    envelope: Envelope
    company: Company


def combine(anchor: Anchor, line: Step, pairs: Step) -> Fits:
    pairs_covariance = pairs.covariance * _widening(anchor.histogram_misfit)[:, None, None]
    log_diffusion, variance, discord = _blend(anchor, line, pairs)
    diffusion = np.exp(np.clip(log_diffusion, -150, 150))
    terms = anchor.to_ratios.shape[1]
    to_ratios = anchor.to_ratios * anchor.power_gain[:, None, None] ** np.arange(terms)[:, None]
    ratios = scoring.intervals(to_ratios, pairs.free, pairs_covariance, bounded=terms - 1)
    best, low, high = _times_diffusion(*ratios, diffusion, variance)

    power = np.exp(anchor.spectrum.values[:, LOG_POWER]) * anchor.spectrum.unit
    floor = (line.values[:, FLOOR] + 1e-30) * anchor.spectrum.unit
    relaxation = anchor.spectrum.shape.relaxation * diffusion / power
    floor_variance = line.variance_through(LOG_DIFFUSION, FLOOR)
    faintest = diffusion * np.exp(-2 * np.sqrt(np.minimum(floor_variance, 9)))
    skirt_bins = np.sqrt(4 * faintest / floor) * SEGMENT / (2 * np.pi)
    return Fits(
        best=best,
        low=low,
        high=high,
        centre=np.clip(line.values[:, CENTRE], -FARTHEST_CENTRE, FARTHEST_CENTRE),
        misfit=np.maximum(np.maximum(anchor.spectrum_misfit, anchor.histogram_misfit), discord),
        relaxation=relaxation * LAG,
        buried=floor * relaxation**2 > 4 * faintest,
        bare=(skirt_bins < 1) | (skirt_bins < 3.5) & (anchor.floor_share > 0.55),
        blurring=2 * diffusion * LAG / power,
        signal_to_noise=power * LAG / floor,
        settled=anchor.histogram.settled,
        envelope=anchor.envelope,
        company=anchor.company,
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
    chance = shared + wander + from_pairs + 0.02**2
    unexplained = np.maximum(gap**2 - 6 * chance, 0)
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
    factor = np.exp(scoring.Z95 * np.sqrt(np.minimum(log_variance, 4)))[:, None]
    down, up = np.sort([best * factor, best / factor], axis=0) - best
    low, high = best - np.hypot(best - low, down), best + np.hypot(high - best, up)
    low[:, -1] = np.maximum(low[:, -1], 0)
    return diffusion[:, None] * best, diffusion[:, None] * low, diffusion[:, None] * high
