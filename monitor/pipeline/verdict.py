"""From fits to verdicts: is ν resolved, and which side of onset is the mode on?

Two witnesses are heard: the fitted ν, and the bare distribution of the envelope. Where they
contradict each other, no ν is given.
"""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Flags
from monitor.dsp.baseband import LAG
from monitor.identification.fits import Fits
from monitor.pipeline.estimate import Doubt

DOUBTS = tuple(Doubt)

_FASTEST_RELAXATION = 1.6
"""A faster envelope forgets itself within the shortest lag that the band can show."""

_TRANSIENT_KURTOSIS = 4.0
"""A window this uneven holds a growth still under way: it shows the sign of ν, not its size."""

_COHERENT = 5e-4
"""An oscillation that the forcing blurs less than this is too loud to have been built up by it."""

_TONE_BLURRING = 0.02
_POOR_MISFIT = 3.0
_FAINT = 1e5
"""A tone under this multiple of the band's noise power is faint."""


@dataclass
class Verdicts:
    """Of each channel. A resolved mode that is neither stable nor unstable is marginal."""

    resolved: Flags
    stable: Flags
    unstable: Flags
    doubts: Flags
    """One column for each of `DOUBTS`."""

    def doubt(self, doubt: Doubt, flags: Flags, among: Flags | slice = slice(None)) -> None:
        self.doubts[among, DOUBTS.index(doubt)] |= flags


def judge(fits: Fits | None, fitted: Flags) -> Verdicts:
    """The verdicts of all channels, from the fits of those that are `fitted`."""
    resolved, stable, unstable = np.zeros((3, len(fitted)), bool)
    verdicts = Verdicts(resolved, stable, unstable, np.zeros((len(fitted), len(DOUBTS)), bool))
    if fits is None:
        return verdicts
    nu, low, high = fits.best[:, 1], fits.low[:, 1], fits.high[:, 1]
    # Its amplitude may drift so slowly that neither witness can tell it from a marginal mode.
    ringing = (fits.blurring < _COHERENT) & (high > 0)
    limit_cycle = fits.envelope.is_limit_cycle | fits.envelope.is_beating | ringing
    hidden = fits.buried | fits.bare
    tone = fits.bare & (fits.blurring < _TONE_BLURRING) & (fits.signal_to_noise < _FAINT)
    tone &= limit_cycle & ~fits.company.second_peak
    beating = fits.envelope.is_beating | fits.company.beating & limit_cycle
    side_bands = fits.company.mirrored & limit_cycle
    shown = (fits.relaxation < _FASTEST_RELAXATION) & (np.maximum(-low, high) < np.pi / LAG)
    # Only the quintic model can hold a limit cycle with a negative ν, and it has to be sure.
    subcritical = (high < 0) & (fits.high[:, 2] < 0)
    contradicted = limit_cycle & (nu <= 0) & ~subcritical | ringing & (low <= 0)
    sound = fits.settled & shown & ~hidden & ~(side_bands | beating | contradicted)
    noise_driven = fits.envelope.is_noise_driven & ~hidden
    resolved[fitted] = sound & ~((nu > 0) & (fits.envelope.kurtosis > _TRANSIENT_KURTOSIS))
    stable[fitted] = np.where(sound, high < 0, noise_driven) & ~limit_cycle
    unstable[fitted] = np.where(sound, (low > 0) | limit_cycle & subcritical, limit_cycle & ~tone)
    for doubt, flags in (
        (Doubt.POOR_FIT, fits.misfit > _POOR_MISFIT),
        (Doubt.DRIFTING, fits.envelope.is_drifting),
        (Doubt.SECOND_PEAK, fits.company.second_peak & ~side_bands),
        (Doubt.SIDE_BANDS, side_bands),
        (Doubt.BEATING, beating & ~side_bands),
        (Doubt.STEADY_TONE, tone),
    ):
        verdicts.doubt(doubt, flags, fitted)
    return verdicts
