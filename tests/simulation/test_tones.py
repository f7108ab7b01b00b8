import numpy as np
import pytest
from scipy import signal

from monitor.errors import InputError
from monitor.simulation.oscillator import Simulator
from monitor.simulation.tones import Tone

RATE = 500


def frequency_hz(pressure):
    """Once a second, clear of the ends."""
    phase = np.unwrap(np.angle(signal.hilbert(pressure[:, 0])))
    return np.diff(phase[::RATE])[5:-5] / (2 * np.pi)


def test_a_tone_wanders_as_far_as_asked():
    tone = Tone(100, wander_hz=0.05, wander_seconds=5)
    measured = frequency_hz(Simulator([tone], RATE, seed=1).read(600 * RATE))
    assert measured.mean() == pytest.approx(100, abs=0.02)
    assert measured.std() == pytest.approx(0.05, rel=0.25)


def test_a_tone_sweeps_alike_for_any_chunking_and_differs_by_gain_alone():
    tone = Tone(lambda time: 50 + 2 * time, 3, wander_hz=0.01, gains=(1, -0.5))
    whole, pieces = (Simulator([tone], RATE, channels=2, seed=1) for _ in range(2))
    pressure = whole.read(20 * RATE)
    assert np.vstack([pieces.read(n) for n in (7, 0, 9993)]) == pytest.approx(pressure, abs=1e-6)
    assert pressure[:, 1] == pytest.approx(-0.5 * pressure[:, 0])
    assert pressure[:, 0].std() == pytest.approx(3 / np.sqrt(2), rel=0.01)
    assert np.diff(frequency_hz(pressure)) == pytest.approx(2, abs=0.05)


@pytest.mark.parametrize(
    "tone", [Tone(300), Tone(wander_hz=-1), Tone(gains=(1, 1)), Tone(swing=-1)]
)
def test_an_impossible_tone_is_refused(tone):
    with pytest.raises(InputError):
        Simulator([tone], RATE).read(10)


def test_a_rough_line_has_its_jitter_its_swing_and_its_power(seed):
    tone = Tone(100, 2, jitter_hz=1.6, jitter_seconds=0.5, swing=0.3, swing_seconds=0.5)
    analytic = signal.hilbert(Simulator([tone], RATE, seed=seed).read(1000 * RATE)[:, 0])
    moments_hz = np.diff(np.unwrap(np.angle(analytic))[::10]) * RATE / (20 * np.pi)
    amplitude = np.abs(analytic)
    assert moments_hz.std() == pytest.approx(1.6, rel=0.1)
    assert amplitude.std() / amplitude.mean() == pytest.approx(0.3, rel=0.12)
    assert np.mean(amplitude**2) == pytest.approx(4, rel=0.1)
