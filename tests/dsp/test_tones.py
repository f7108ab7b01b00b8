"""The parts of the tone test, against their theory."""

import numpy as np
import pytest
from scipy.signal import lfilter

from monitor.dsp.baseband import REACH
from monitor.dsp.tones.background import Background
from monitor.dsp.tones.line import SHORTEST, follow
from monitor.dsp.tones.search import SPAN, Candidate, Scale
from monitor.dsp.tones.verdict import Circumstances, Kind, examine
from monitor.dsp.tones.watch import ToneWatch
from monitor.sensors.repeats import RepeatWatch

SCALE = Scale(240.0, 150 / 240, (-REACH, REACH))
DIFFUSION, DECAY = 5 / 240, 15 / 240


def kicks(*shape, seed=1):
    return np.sqrt(2 * DIFFUSION) * np.random.default_rng(seed).standard_normal(shape)


def ringing(kicked, decay=DECAY):
    return lfilter([1], [1, -np.exp(-decay)], kicked)


def damped(*shape):
    return ringing(kicks(*shape) + 1j * kicks(*shape, seed=2)).astype(np.complex64)


def test_the_forcing_is_read_from_the_skirts_of_a_resonance_alone():
    mode, white = (Background(each, SCALE) for each in (damped(8, 1024), kicks(8, 1024) + 0j))
    assert mode.has_resonance.all()
    assert not white.has_resonance.any()
    assert mode.forcing(0).mean() == pytest.approx(2 * DIFFUSION, rel=0.2)


def test_a_round_background_is_a_tone_and_a_diffusing_phase_is_a_mode():
    count, known = 4 * SPAN, Circumstances(SPAN, is_new=True)
    cycle = (5 + ringing(kicks(count))) * np.exp(1j * kicks(count, seed=2).cumsum() / 5)
    assert examine(5 + damped(count), SCALE, known)[0].kind >= Kind.TONE
    assert examine(cycle.astype(np.complex64), SCALE, known)[0].kind is Kind.MODE


def test_a_sweep_is_measured():
    time = np.arange(-2 * SPAN, 0) / 240
    envelope = 3 * np.exp(2j * np.pi * (20 * time + 7 / 2 * time**2)) + damped(2 * SPAN)
    line = examine(envelope.astype(np.complex64), SCALE, Circumstances(SPAN, is_new=True))[0].line
    assert (line.frequency * 240, line.sweep * 240**2) == pytest.approx((20, 7), abs=0.1)


def test_a_line_that_fills_too_few_blocks_of_a_long_look_is_not_tested():
    envelope = 5 + damped(SHORTEST)
    assert follow(envelope, Candidate(0, 0, SHORTEST, 100), SCALE)
    assert not follow(envelope, Candidate(0, 0, 16 * SPAN, 100), SCALE)


def test_the_notch_leaves_a_mode_on_the_tone_its_power():
    mode, watch = damped(1, 120 * 240), ToneWatch(1, SCALE, 7200, 240, ())
    cleaned = []
    for tick in np.split(mode + np.complex64(8), 120, axis=1):
        cleaned.append(watch.clean(tick))
        watch.review(final=False)
    left, whole = (np.mean(np.abs(each[:, 2400:]) ** 2) for each in (np.hstack(cleaned), mode))
    assert left == pytest.approx(whole, rel=0.03)


def test_only_an_exact_and_varied_repetition_counts():
    noise = kicks(3000)
    frozen = np.resize(noise[:300], 3000)
    samples = np.column_stack([frozen, noise, frozen + 1e-9 * noise, np.sign(frozen)])
    watch = RepeatWatch(4, 1000, 1000)
    *_, repeating = (watch.push(tick, np.zeros(4, bool)) for tick in np.split(samples, 3))
    assert repeating.tolist() == [True, False, False, False]
