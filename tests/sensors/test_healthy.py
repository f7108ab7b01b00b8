"""Nothing that an engine does by itself is laid to a sensor."""

import numpy as np
import pytest

from benchmarks.service.engines import draw_engine
from monitor.dsp.band import Band
from monitor.recordings import open_recording
from monitor.simulation import faults
from monitor.simulation.chain import through
from monitor.simulation.oscillator import Oscillator, Simulator
from monitor.simulation.tones import Tone
from tests.sensors.watching import watch
from tests.support.needs import shared
from tests.support.signals import RATE, pressure, step, tone


@pytest.mark.parametrize("kind", ["single", "ring", "annulus"])
def test_an_engine_in_service_that_goes_unstable(seed, kind):
    engine = draw_engine(seed, kind)
    assert not watch(engine.pressure(step(40, -14, 6), 60), Band(*engine.band)).named


@pytest.mark.parametrize("frequency_hz", [60, 100, 150])
@pytest.mark.parametrize("noise", [0, 0.1])
def test_one_can_that_goes_unstable_with_many_harmonics_is_never_held_back(
    seed, frequency_hz, noise
):
    def nu(times):
        return np.where(times < 10, -10, [-10, 20, -10])

    cans = pressure(35, nu=nu, channels=3, frequency_hz=frequency_hz, seed=seed)
    steepened = cans + sum(0.5 * cans * (cans / 9) ** power for power in range(1, 8))
    steepened += noise * np.random.default_rng(seed).standard_normal(cans.shape)
    assert not watch(steepened, Band(frequency_hz - 25, frequency_hz + 25), tick=0.5).held_back


@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize(("noise", "hum"), [(0, 0), (0.05, 0), (0.05, 0.3)])
def test_flames_that_go_out_and_are_lit_again(seed, channels, noise, hum):
    def diffusion(times):
        return np.where((times > 15) & (times < 40), 1e-6, 5)

    samples = pressure(60, nu=-10, diffusion=diffusion, channels=channels, noise=noise, seed=seed)
    assert not watch(samples + tone(60, 50, hum) + tone(60, 150, hum / 3)).named


def test_a_step_of_load_on_all_cans_and_a_gap_in_the_stream(seed):
    samples = pressure(60, nu=-10, diffusion=step(15, 5, 30), channels=2, seed=seed)
    samples[40 * RATE : 50 * RATE] = np.nan
    assert not watch(samples).held_back


def test_a_quiet_sensor_is_not_accused_while_the_engine_is_stopped(seed):
    samples = pressure(20, nu=-10, noise=0.1, seed=seed)
    samples = through(samples, RATE, faults.PulledCable(start_seconds=10), seed=seed)
    assert list(watch(samples).named) == [(0, "quiet")]
    assert not watch(samples, running=False).named


@pytest.mark.parametrize(
    ("name", "band"),
    [
        ("rijke/steady-9.txt", Band(134, 194)),
        ("rijke/steady-15.txt", Band(134, 194)),
        ("rijke/ramp-15.txt", Band(134, 194)),
        ("combustor/p13.txt", Band(75, 135)),
        ("combustor/p23.txt", Band(90, 150)),
        ("backgrounds/dryer.wav", Band(210, 290)),
        ("backgrounds/laundry.wav", Band(100, 160)),
        ("backgrounds/wind.wav", None),
        ("building/palisaden.wav", Band(2.2, 2.95)),
    ],
)
def test_real_recordings(name, band):
    recording = open_recording(shared(f"recordings/{name}"))
    tick = max(50 // band.width_hz, 1) if band else 1
    samples = np.concatenate(list(recording.blocks()))
    assert not watch(samples, band, recording.sample_rate_hz, tick).named


@pytest.mark.parametrize("samples_per_cycle", [3, 4, 6, 8])
@pytest.mark.parametrize("phase", [0, 0.4, 0.8])
def test_samples_that_keep_missing_the_peaks_are_not_clipped(seed, samples_per_cycle, phase):
    frequency_hz, times = RATE / samples_per_cycle, np.arange(4 * RATE)[:, None] / RATE
    wave = np.cos(2 * np.pi * frequency_hz * times + phase) * (2 + np.sin(20 * times))
    wave += 0.01 * np.random.default_rng(seed).standard_normal(wave.shape)
    assert not watch(wave, Band(frequency_hz - 30, frequency_hz + 30)).held_back


def test_the_valley_between_two_wandering_lines_is_no_notch(seed):
    lines = [Tone(hz, 10, jitter_hz=1.6, jitter_seconds=2) for hz in (146, 154)]
    samples = Simulator([Oscillator(150, -14), *lines], RATE, seed=seed).read(60 * RATE)
    assert not watch(samples).named


def test_hum_that_all_sensors_hear_accuses_none_whose_mode_is_under_the_noise(seed):
    samples = pressure(20, nu=-10, channels=3, seed=seed) * [1, 1, 0.1] + tone(20, 50, 5)
    samples += 2 * np.random.default_rng(seed).standard_normal(samples.shape)
    assert not watch(samples).named


@pytest.mark.filterwarnings("error")
def test_a_constant_channel_in_very_short_blocks_raises_no_warning():
    assert watch(np.ones((2 * RATE, 1)), tick=0.01).samples.all()


def test_one_can_whose_forcing_drifts_has_not_changed_its_gain(seed):
    def diffusion(times):
        return 5 * 4 ** (np.clip(times - 20, 0, 30) / 30 * np.array([1.5, 0, 0]))

    assert not watch(pressure(90, channels=3, nu=-12, diffusion=diffusion, seed=seed)).named
