"""What all of a band's sensors make of the lines that one of them has shown.

One can of a ring hears its engine's limit cycle among many stable modes, and that looks much like
a tone. Summed by the line's own shape, the sensors hear that mode alone, and its phase diffuses.
"""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Complexes, Floats, Integers
from monitor.dsp.baseband import LAG
from monitor.dsp.tones.line import block_means, known_mean
from monitor.dsp.tones.search import Scale, phasors
from monitor.dsp.tones.verdict import Finding, Kind

_BACKGROUND_BLOCK = 8 * LAG
_HEARD = 8.0
"""A gain's square over its variance, from which a sensor adds more line than noise to the sum."""

_PROMINENT = 0.1
"""A line with less of a channel's power cannot be that channel's own limit cycle."""

_MOST_TESTED = 64

_DOMINANT = 0.4
"""With less of a channel's power, a line may be a chance likeness, and other lines may matter."""

_OWN_MODE = -3.0
"""Odds under which a channel's line is a mode of its own, whatever the others hear."""


@dataclass(frozen=True)
class Hearing:
    """One line on every channel."""

    finding: Finding
    kinds: Integers
    """The `Kind` that it is on each."""
    settled: Integers
    """The channels that need no look of their own for it."""
    shares: Floats
    alone: Complexes
    """The envelopes without the other lines."""


def hear(envelopes: Complexes, seed: int, findings: list[Finding], scale: Scale) -> list[Hearing]:
    """`findings` are those of the row `seed`."""
    rest = envelopes.copy()
    waveforms = []
    for finding in findings:
        line = finding.line
        waveforms.append(line.waveform(rest))
        rest[:, line.span] -= waveforms[-1]
    hearings = []
    for finding, waveform in zip(findings, waveforms, strict=True):
        if finding.needs_hearing:
            alone = rest.copy()
            alone[:, finding.line.span] += waveform
            hearings.append(_hearing(alone, seed, finding, scale))
    return hearings


def _hearing(alone: Complexes, seed: int, finding: Finding, scale: Scale) -> Hearing:
    line = finding.line
    turned = line.turned(alone).astype(complex)
    gains = known_mean(turned)
    power = np.abs(gains) ** 2
    shares = power / (known_mean(np.abs(turned) ** 2) + 1e-300)
    errors = block_means(np.nan_to_num(turned - gains[:, None]), _BACKGROUND_BLOCK)
    variances = np.mean(np.abs(errors) ** 2, axis=1) / errors.shape[1] + 1e-300
    odds = np.full(len(alone), np.inf)
    tested = shares > _PROMINENT
    tested[seed] = False
    # Any more get a look of their own.
    left = np.argsort(-shares * tested)[_MOST_TESTED : tested.sum()]
    tested[left], odds[left] = False, -np.inf
    if tested.any():
        odds[tested] = line.test(alone[tested], scale).tone
    tested[seed], odds[seed] = True, finding.odds

    summed = power > _HEARD * variances
    summed[left] = False
    if 2 * (odds[tested] < _OWN_MODE).sum() < tested.sum():
        summed &= odds > _OWN_MODE
    summed[seed] = True
    together = finding.odds
    if summed.sum() > 1:
        weights = gains[summed].conj() / variances[summed]
        # A gap counts as the line alone, so that it does not spoil the other sensors' samples.
        beam = np.zeros((1, alone.shape[1]), complex)
        filled = np.where(np.isnan(turned), gains[:, None], turned)[summed]
        beam[0, line.span] = (
            weights @ filled / np.abs(weights @ gains[summed]) * phasors(line.phase)
        )
        together = line.test(beam, scale).tone[0]
    # The sum decides, but a channel that doubts it keeps its doubt.
    kinds, agreed = finding.kinds(np.minimum(odds, together)), finding.kinds(together)
    kinds = np.where((odds > 0) & (agreed >= Kind.TONE), agreed, kinds)
    kinds[power == 0] = Kind.MODE
    is_own = shares > _DOMINANT
    is_own[seed] = True
    settled = np.flatnonzero(is_own & (finding.kinds(odds) >= Kind.SUSPECT))
    return Hearing(finding, kinds.astype(np.int64), settled, shares, alone)
