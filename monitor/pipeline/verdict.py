"""From fits to verdicts: is ν resolved, and which side of onset is the mode on?

Two witnesses are heard: the fitted ν, and the bare distribution of the envelope. Where they
contradict each other, no ν is given.
"""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Flags
from monitor.dsp.baseband import LAG
from monitor.identification.afp import Fits
from monitor.identification.peaks import Company
from monitor.pipeline.estimate import Doubt

_FASTEST_RELAXATION = 1.6
"""Per lag. A faster envelope forgets itself within the shortest lag that the band can show."""

_POOR_MISFIT = 3.0
_FAINT = 1000.0
"""A tone under this multiple of the band's noise power is faint."""


@dataclass(frozen=True)
class Verdicts:
    resolved: Flags
    stable: Flags
    unstable: Flags
    doubts: dict[Doubt, Flags]


def judge(fits: Fits, company: Company) -> Verdicts:
    nu, low, high = fits.best[:, 1], fits.low[:, 1], fits.high[:, 1]
    limit_cycle = fits.envelope.is_limit_cycle
    buried = fits.floor_share > 1
    modulated = limit_cycle & (company.side_bands | company.beating)
    resolved = (
        fits.settled
        & (fits.relaxation < _FASTEST_RELAXATION)
        & (np.maximum(-low, high) < np.pi / LAG)
        & ~(buried | modulated | limit_cycle & (nu <= 0))
    )
    return Verdicts(
        resolved=resolved,
        stable=np.where(resolved, high < 0, fits.envelope.is_noise_driven),
        unstable=limit_cycle & ~resolved | resolved & (low > 0),
        doubts={
            Doubt.POOR_FIT: fits.misfit > _POOR_MISFIT,
            Doubt.DRIFTING: fits.envelope.is_drifting,
            Doubt.SECOND_PEAK: company.second_peak,
            Doubt.SIDE_BANDS: company.side_bands,
            Doubt.BEATING: company.beating,
            Doubt.STEADY_TONE: limit_cycle & ~resolved & (fits.signal_to_noise < _FAINT) & buried,
        },
    )
