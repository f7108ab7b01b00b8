"""The mode finder, on simulations whose answer is known and on every real record."""

import contextlib

import numpy as np
import pytest
from scipy.io import wavfile
from scipy.signal import lfilter

from monitor.analysis.finder.channels import find_bands
from monitor.analysis.finder.modes import Reason, find_modes
from monitor.analysis.finder.survey import survey
from monitor.errors import InputError
from monitor.simulation.oscillator import Oscillator, Simulator
from monitor.simulation.tones import Tone
from tests.support.needs import shared

RATE = 2000


@pytest.fixture
def simulated(seed):
    def simulate(*modes, seconds=20, rate=RATE, noise=0.1, tones=()):
        pressure = Simulator(modes, rate, noise_rms=noise, seed=seed).read(seconds * rate)[:, 0]
        times = np.arange(len(pressure)) / rate
        return pressure + sum(size * np.sin(2 * np.pi * hz * times + 1) for hz, size in tones)

    return simulate


def found(pressure, rate=RATE, fundamentals_hz=()):
    return find_modes(survey([pressure[:, None]], rate)[0], fundamentals_hz)


def findings(pressure, rate=RATE):
    return find_bands(dict(zip("a", survey([pressure[:, None]], rate), strict=False)))


def frequencies(modes):
    return sorted(peak.frequency_hz for peak in modes)


def named(left_out, *reasons):
    return frequencies(each.peak for each in left_out if each.reason in reasons)


def test_a_limit_cycle_is_kept_and_its_harmonic_is_named(simulated):
    modes, left_out = found(simulated(Oscillator(), noise=0))
    assert [str(band) for band in modes.values()] == ["120:180"]
    assert named(left_out, Reason.HARMONIC) == pytest.approx([450], abs=1)


def test_a_harmonic_folded_back_from_past_nyquist_is_no_mode(simulated):
    modes, left_out = found(simulated(Oscillator(1100, 30), seconds=4, rate=5000, noise=0), 5000)
    assert frequencies(modes) == pytest.approx([1100], abs=2)
    assert named(left_out, Reason.HARMONIC) == pytest.approx([1700], abs=3)


def test_modes_at_multiples_of_a_limit_cycle_are_kept_if_they_have_their_own_phase(simulated):
    modes, _ = found(simulated(Oscillator(), Oscillator(300, -10), Oscillator(450, -15)))
    assert frequencies(modes) == pytest.approx([150, 300, 450], abs=2)


@pytest.mark.parametrize(
    "tones", [[(50, 3), (100, 0.5), (250, 1)], [(60, 30), (300, 10)], [(437.3, 1)]]
)
def test_hum_and_bare_lines_beside_a_resonance_are_left_out_and_named(simulated, tones):
    modes, left_out = found(simulated(Oscillator(170, -10), tones=tones))
    assert frequencies(modes) == pytest.approx([170], abs=2)
    lines = named(left_out, Reason.ORDER, Reason.HARMONIC, Reason.BARE)
    assert lines == pytest.approx([hz for hz, _ in tones], abs=0.5)


@pytest.mark.parametrize(
    "tone",
    [
        Tone(177, 1.5, wander_hz=0.06),
        Tone(180, 1.5, wander_hz=0.4, wander_seconds=0.2),
        Tone(170.5, 4),
        Tone(lambda t: 100 + 3 * t, 2),
    ],
    ids=["beside", "rough", "on the peak", "sweeping"],
)
def test_a_line_near_a_resonance_shares_its_band(simulated, tone):
    (band,) = found(simulated(Oscillator(170, -15), tone, seconds=48))[0].values()
    assert band.centre_hz == pytest.approx(170, abs=3)
    assert band.width_hz >= 60


def test_a_line_that_dwarfs_all_else_is_kept_unless_it_is_on_a_shaft_order(simulated):
    pressure = simulated(Oscillator(170, -10), tones=[(111, 20)])
    assert frequencies(found(pressure)[0]) == pytest.approx([111, 170], abs=2)
    assert frequencies(found(pressure, RATE, (37,))[0]) == pytest.approx([170], abs=2)


def test_a_resonance_under_a_shaft_order_keeps_its_band(simulated):
    modes, left_out = found(simulated(Oscillator(148, -15), tones=[(148, 4)]), RATE, (37,))
    assert frequencies(modes) == pytest.approx([148], abs=2)
    assert named(left_out, Reason.ORDER)[0] == pytest.approx(148, abs=0.5)


def test_lines_with_no_resonance_are_called_lines(simulated):
    several = findings(simulated(noise=0.01, tones=[(113, 1), (171, 1), (320, 1)]))
    assert not several.bands
    assert "113, 171, 320 Hz: lines with no resonance" in several.notes[0]
    lone = findings(simulated(noise=0.01, tones=[(113, 1)]))
    assert len(lone.bands) == 1
    assert "or a very quiet limit cycle" in lone.notes[-1]


@pytest.mark.parametrize(
    ("modes", "settings"),
    [
        ([Oscillator(nu=20)], {"noise": 3}),
        ([Oscillator()], {"tones": [(50, 3)]}),
        ([Oscillator(nu=20, diffusion=1e-4)], {"noise": 0.01}),
        ([Oscillator(nu=20, diffusion=1e-4), Oscillator(400, -10)], {}),
        ([Oscillator(nu=3), Oscillator(400, -10, 0, 100)], {}),
        ([Oscillator(nu=20, kappa=0.1), Oscillator(60, -30, 0, 30000)], {"noise": 1}),
        ([Oscillator(nu=lambda t: np.where(t > 18, 20, -200), diffusion=0.01)], {}),
    ],
    ids=["in noise", "on hum", "pure", "pure and loud", "lesser", "in rumble", "at the very end"],
)
def test_a_limit_cycle_is_never_left_out(simulated, modes, settings):
    kept, _ = found(simulated(*modes, **settings))
    assert any(hz == pytest.approx(150, abs=1) for hz in frequencies(kept))


def test_close_neighbours_get_bands_that_hold_one_each(simulated):
    modes, _ = found(simulated(Oscillator(150, -6), Oscillator(180, -8), seconds=40))
    low, high = sorted(modes.values(), key=lambda band: band.low_hz)
    assert low.low_hz < 145 < 155 < low.high_hz <= 168
    assert 162 <= high.low_hz < 175 < 185 < high.high_hz


@pytest.mark.parametrize(
    ("hz", "nu", "rate", "seconds"),
    [(150, -0.5, 2000, 30), (300, -150, 2000, 20), (30, -2, 200, 120), (1100, -60, 51200, 3)],
)
def test_the_band_is_centred_and_wide_enough_for_the_damping(simulated, hz, nu, rate, seconds):
    pressure = simulated(Oscillator(hz, nu, 0.01), seconds=seconds, rate=rate, noise=0.02)
    (band,) = found(pressure, rate)[0].values()
    assert band.centre_hz == pytest.approx(hz, abs=band.width_hz / 10)
    assert band.width_hz > max(-nu, 120 / seconds)
    band.check_rate(rate)


@pytest.mark.parametrize("speed", [1 / 20, 50])
def test_the_same_samples_at_another_speed_give_the_same_bands_scaled(simulated, speed):
    pressure = simulated(Oscillator(), Oscillator(410, -12), tones=[(333, 1)])
    bands, scaled = findings(pressure).bands, findings(pressure, speed * RATE).bands
    assert len(bands) == 2
    for band, other in zip(bands, scaled, strict=True):
        edges = np.array([other.low_hz, other.high_hz]) / speed
        assert edges == pytest.approx([band.low_hz, band.high_hz], abs=band.width_hz / 12)


@pytest.mark.parametrize("memory", [0, 0.98])
@pytest.mark.parametrize("seconds", [3, 60])
def test_plain_noise_has_no_modes(simulated, memory, seconds):
    assert not found(lfilter([1], [1, -memory], simulated(seconds=seconds)))[0]


@pytest.mark.parametrize("level", [0.0, 20e5 + 0.1, np.nan])
def test_a_dead_channel_has_no_peaks(level):
    assert found(np.full(5 * RATE, level)) == ({}, [])


def test_units_static_pressure_gaps_spikes_and_chunking_change_no_band(simulated):
    pressure = simulated(Oscillator(nu=10), seconds=40)
    other = 20 + 1e-5 * pressure
    other[9000:9100] = np.nan
    other[[100, 30000]] = 25, 9.9e37
    modes, _ = find_modes(survey(np.array_split(other[:, None], 37), RATE)[0])
    assert list(modes.values()) == list(found(pressure)[0].values())


def test_a_tacho_s_channel_is_left_out_and_named(simulated):
    can = simulated(Oscillator(nu=-10))
    pulses = 5.0 * (np.arange(len(can)) % 40 < 4) + simulated(noise=0.01)
    surveys = survey([np.column_stack([can, pulses])], RATE)
    found = find_bands(dict(zip(("can", "key"), surveys, strict=True)))
    assert list(found.bands.values()) == [found.channels] == [("can",)]
    assert found.notes[0].startswith("Left out key, which carries pulses at 50 Hz")


@pytest.mark.parametrize("cycles", [4, 10, 80])
def test_a_record_too_short_for_its_strongest_line_says_that_first(simulated, cycles):
    tones = [(100, 1), (6100, 0.01)]
    pressure = simulated(seconds=1, rate=40_000, noise=1e-3, tones=tones)[: 400 * cycles]
    try:
        first = findings(pressure, 40_000).notes[0]
    except InputError as error:
        first = str(error)
    assert "too short for the strongest peak, at 100 Hz, which needs 1.4 s" in first


@pytest.mark.filterwarnings("error")
def test_a_record_of_any_length_gets_bands_that_it_can_fill_or_a_clear_error(simulated):
    mode, spike = simulated(Oscillator(600), seconds=1), np.r_[np.zeros(70), 1.0, np.zeros(2000)]
    odd = [np.resize([1.0, -1], 2000), np.resize([1.0, np.inf, 9.9e37, 0], 2000), 1e-30 * mode]
    for pressure in (mode, spike, *odd):
        for rows in (0, 1, 2, 15, 127, 128, 129, 200, 333, 700, 2000):
            with contextlib.suppress(InputError):
                bands = findings(pressure[:rows]).bands
                assert all(band.width_hz * rows / RATE > 120 for band in bands)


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
    modes, _ = found(np.loadtxt(shared(f"recordings/{name}.txt"), usecols=-1), 10_000)
    first, *others = modes
    assert first.frequency_hz == pytest.approx(hz, abs=modes[first].width_hz / 5)
    harmonics = first.frequency_hz * np.arange(2, 6)
    assert all(np.abs(harmonics - hz).min() > 3 for hz in frequencies(others))


def test_a_real_mode_one_converter_step_high_is_found():
    modes, _ = found(np.loadtxt(shared("recordings/rijke/steady-9.txt"), usecols=-1), 10_000)
    assert any(hz == pytest.approx(164, abs=3) for hz in frequencies(modes))


def test_the_three_modes_of_the_slow_ramp_are_found():
    modes, _ = found(np.loadtxt(shared("recordings/combustor/pressure_downsampled.txt")), 6000)
    assert frequencies(modes) == pytest.approx([270, 715, 830], abs=5)


def test_the_modes_of_a_building_are_found_and_its_loudest_machines_are_left_out():
    rate, samples = wavfile.read(shared("recordings/building/palisaden.wav"))
    modes, left_out = found(samples[:, 3], rate)
    assert frequencies(modes)[:2] == pytest.approx([1.88, 2.69], abs=0.03)
    assert named(left_out, Reason.BARE)[-2:] == pytest.approx([19.5, 20.5], abs=0.1)
