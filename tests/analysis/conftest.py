import numpy as np
import pytest

import monitor
from monitor.recordings import write_recording

RATE = 2000


@pytest.fixture(scope="session")
def cans():
    """20 s of a stable can, ν = −10, and of one in the paper's limit cycle, ν = 6."""
    mode = monitor.Oscillator(nu=lambda times: np.array([-10.0, 6.0]))
    return monitor.simulate(mode, seconds=20, sample_rate_hz=RATE, channels=2, seed=3)


@pytest.fixture(scope="session")
def healthy():
    """20 s of two cans at ν = −14."""
    mode = monitor.Oscillator(nu=-14)
    return monitor.simulate(
        mode, seconds=20, sample_rate_hz=RATE, channels=2, noise_rms=0.02, seed=4
    )


@pytest.fixture
def saved(tmp_path):
    """Saves samples as a recording, and gives its path."""

    def save(samples, name="rig.npz", channels=("quiet", "loud"), unit="Pa"):
        count = 1 if samples.ndim == 1 else samples.shape[1]
        write_recording(tmp_path / name, [samples], RATE, channels[:count], unit=unit)
        return tmp_path / name

    return save
