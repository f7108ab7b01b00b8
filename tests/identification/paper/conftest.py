from functools import cache

import pytest

from monitor.dsp.band import Band
from monitor.identification.paper.envelope import plain_envelope
from monitor.simulation.oscillator import Oscillator, Simulator


@pytest.fixture(scope="session")
def envelope_of():
    """The envelope of 200 s of the paper's oscillator, with some parameters changed."""

    @cache
    def simulate(**changes):
        pressure = Simulator([Oscillator(**changes)], 1500, seed=3).read(200 * 1500)
        return plain_envelope(pressure[:, 0], 1500, Band(120, 180))

    return simulate
