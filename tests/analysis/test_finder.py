"""The mode finder, on simulations whose answer is known and on every real record."""

import numpy as np
import pytest
from scipy.io import wavfile
from scipy.signal import lfilter

from monitor.analysis.finder.modes import Reason, find_modes
from monitor.analysis.finder.survey import survey
from monitor.simulation.oscillator import Oscillator, Simulator
from monitor.simulation.tones import Tone
from tests.support.needs import shared

RATE = 2000


def simulated(*modes, seconds=20, rate=RATE, noise=0.1, tones=()):
    pressure = Simulator(modes, rate, noise_rms=noise, seed=1).read(seconds * rate)[:, 0]
    times = np.arange(len(pressure)) / rate
    return pressure + sum(size * np.sin(2 * np.pi * hz * times + 1) for hz, size in tones)


def found(pressure, rate=RATE):
    return find_modes(survey([pressure[:, None]], rate)[0])


def frequencies(items, reason=None):
    return sorted(item.peak.frequency_hz for item in items if not reason or item.reason is reason)


def test_a_limit_cycle_is_kept_and_its_harmonic_is_named():
    modes, left_out = found(simulated(Oscillator(), noise=0))
    assert [str(mode.band) for mode in modes] == ["120:180"]
    assert frequencies(left_out, Reason.HARMONIC) == pytest.approx([450], abs=1)
    assert left_out[0].cause.frequency_hz == pytest.approx(150, abs=1)


def test_a_harmonic_folded_back_from_past_nyquist_is_no_mode():
    modes, left_out = found(simulated(Oscillator(1100, 30), seconds=4, rate=5000, noise=0), 5000)
    assert frequencies(modes) == pytest.approx([1100], abs=2)
    assert frequencies(left_out, Reason.HARMONIC) == pytest.approx([1700], abs=3)


def test_modes_at_multiples_of_a_limit_cycle_are_kept_if_they_have_their_own_phase():
    modes, _ = found(simulated(Oscillator(), Oscillator(300, -10), Oscillator(450, -15)))
    assert frequencies(modes) == pytest.approx([150, 300, 450], abs=2)


@pytest.mark.parametrize(
    "tones", [[(50, 3), (100, 0.5), (250, 1)], [(60, 30), (300, 10)], [(437.3, 1)]]
)
def test_hum_and_steady_tones_are_left_out(tones):
    modes, left_out = found(simulated(Oscillator(170, -10), tones=tones))
    assert frequencies(modes) == pytest.approx([170], abs=2)
    assert frequencies(left_out, Reason.TONE) == pytest.approx([hz for hz, _ in tones], abs=0.5)


@pytest.mark.parametrize(
    "tone",
    [Tone(177, 1.5, wander_hz=0.06), Tone(170.5, 4), Tone(lambda t: 100 + 3 * t, 2)],
    ids=["beside", "on the peak", "sweeping"],
)
def test_a_tone_gets_no_band_and_does_not_cramp_the_mode_s(tone):
    (mode,), _ = found(simulated(Oscillator(170, -15), tone, seconds=48))
    assert mode.band.centre_hz == pytest.approx(170, abs=2)
    assert mode.band.width_hz >= 60


def test_a_line_that_dwarfs_all_else_is_kept_unless_it_is_a_known_shaft_order():
    (loud,) = survey([simulated(Oscillator(170, -10), tones=[(111, 20)])[:, None]], RATE)
    assert frequencies(find_modes(loud)[0]) == pytest.approx([111, 170], abs=2)
    assert frequencies(find_modes(loud, (37,))[0]) == pytest.approx([170], abs=2)


def test_the_modes_of_a_building_are_found_and_its_fans_are_not():
    rate, samples = wavfile.read(shared("recordings/building/palisaden.wav"))
    modes, left_out = found(samples[:, 3], rate)
    assert frequencies(modes)[:2] == pytest.approx([1.88, 2.69], abs=0.03)
    assert max(frequencies(modes)) < 10
    assert {13, 20} <= {round(hz) for hz in frequencies(left_out, Reason.TONE)}


def test_hum_from_a_grid_that_wanders_is_left_out():
    times = np.arange(20 * RATE) / RATE
    phase = 2 * np.pi * 50.02 * times + 0.5 * np.sin(2 * np.pi * times / 25)
    modes, _ = found(simulated(Oscillator(220, -10)) + 5 * np.sin(phase) + np.sin(3 * phase))
    assert frequencies(modes) == pytest.approx([220], abs=2)


@pytest.mark.parametrize(
    "pressure",
    [
        lambda: simulated(Oscillator(nu=20), noise=3),
        lambda: simulated(Oscillator(), tones=[(50, 3)]),
        lambda: simulated(Oscillator(nu=20, diffusion=1e-4), noise=0.01),
        lambda: simulated(Oscillator(nu=20, kappa=0.1), Oscillator(60, -30, 0, 30000), noise=1),
        lambda: simulated(
            Oscillator(nu=lambda t: np.where(t > 36, 20, -200), diffusion=0.01), seconds=40
        ),
    ],
    ids=["in noise", "on a multiple of hum", "as steady as a tone", "in rumble", "at the very end"],
)
def test_a_limit_cycle_is_never_left_out(pressure):
    modes, _ = found(pressure())
    assert any(mode.peak.frequency_hz == pytest.approx(150, abs=1) for mode in modes)


def test_close_neighbours_get_bands_that_hold_one_each():
    modes, _ = found(simulated(Oscillator(150, -6), Oscillator(180, -8), seconds=40))
    low, high = sorted((mode.band for mode in modes), key=lambda band: band.low_hz)
    assert low.low_hz < 145 < 155 < low.high_hz <= 168
    assert 162 <= high.low_hz < 175 < 185 < high.high_hz


@pytest.mark.parametrize(
    ("hz", "nu", "rate", "seconds"),
    [(150, -0.5, 2000, 30), (300, -150, 2000, 20), (30, -2, 200, 120), (1100, -60, 51200, 3)],
)
def test_the_band_is_centred_and_wide_enough_for_the_damping(hz, nu, rate, seconds):
    pressure = simulated(Oscillator(hz, nu, 0.01), seconds=seconds, rate=rate, noise=0.02)
    (mode,), _ = found(pressure, rate)
    assert mode.band.centre_hz == pytest.approx(hz, abs=mode.band.width_hz / 10)
    assert mode.band.width_hz > max(-nu, 120 / seconds)
    mode.band.check_rate(rate)


@pytest.mark.parametrize("memory", [0, 0.98])
@pytest.mark.parametrize("seconds", [3, 60])
def test_plain_noise_has_no_modes(memory, seconds):
    assert found(lfilter([1], [1, -memory], simulated(seconds=seconds)))[0] == []


@pytest.mark.parametrize("level", [0.0, 20e5 + 0.1, np.nan])
def test_a_dead_channel_has_no_peaks(level):
    assert found(np.full(5 * RATE, level)) == ([], [])


def test_units_static_pressure_gaps_spikes_and_chunking_change_no_band():
    pressure = simulated(Oscillator(nu=-10), seconds=40)
    other = 20 + 1e-5 * pressure
    other[9000:9100] = np.nan
    other[[100, 30000]] = 25, 9.9e37
    blocks = np.array_split(other[:, None], 37)
    assert find_modes(survey(blocks, RATE)[0])[0][0].band == found(pressure)[0][0].band


@pytest.mark.parametrize(
    ("name", "hz"),
    [
        ("combustor/p1", 131),
        ("combustor/p5", 101),
        ("combustor/p7", 87),
        ("combustor/p9", 90),
        ("combustor/p13", 105),
        ("combustor/p15", 108),
        ("combustor/p19", 114),
        ("combustor/p21", 118),
        ("combustor/p23", 121),
        ("combustor/p25", 115),
        ("rijke/ramp-15", 164),
        ("rijke/steady-15", 164),
    ],
)
def test_the_first_mode_of_a_real_record_is_its_main_one_and_no_harmonic_follows(name, hz):
    pressure = np.loadtxt(shared(f"recordings/{name}.txt"), usecols=-1)
    (first, *others), _ = found(pressure, 10_000)
    assert first.band.centre_hz == pytest.approx(hz, abs=first.band.width_hz / 5)
    harmonics = first.peak.frequency_hz * np.arange(2, 6)
    assert all(np.abs(harmonics - hz).min() > 3 for hz in frequencies(others))


def test_a_real_mode_one_converter_step_high_is_found():
    modes, _ = found(np.loadtxt(shared("recordings/rijke/steady-9.txt"), usecols=-1), 10_000)
    assert any(hz == pytest.approx(164, abs=3) for hz in frequencies(modes))


def test_the_three_modes_of_the_slow_ramp_are_found():
    modes, _ = found(np.loadtxt(shared("recordings/combustor/pressure_downsampled.txt")), 6000)
    assert frequencies(modes) == pytest.approx([270, 715, 830], abs=5)
