"""`init`: what it prints is a configuration that works."""

import re
import threading
from dataclasses import replace

import numpy as np
import pytest
import soundfile

import monitor
from monitor.analysis.commissioning import trial
from monitor.analysis.commissioning.draft import make_draft
from monitor.analysis.commissioning.levels import Observation
from monitor.analysis.inputs import from_samples
from monitor.analysis.request import Request
from monitor.config import load_config
from monitor.pipeline.plan import Thresholds
from monitor.recordings import open_recording
from monitor.streams.publisher import Publisher
from tests.analysis.conftest import RATE
from tests.support.commands import afp_monitor
from tests.support.needs import shared


@pytest.fixture
def initialised(tmp_path):
    def run(*arguments):
        outcome = afp_monitor("init", *arguments)
        assert outcome.status == 0, outcome.err
        (tmp_path / "monitor.yaml").write_text(outcome.out, "utf-8")
        return load_config(tmp_path / "monitor.yaml")

    return run


def test_a_file_gives_its_rate_channels_calibration_and_mode(initialised, saved, cans):
    config = initialised(saved(cans / 1000, unit="kPa"))
    (source,), (mode,) = config.sources, config.modes
    assert (source.sample_rate_hz, source.channel_names) == (RATE, ("quiet", "loud"))
    assert [channel.pascals_per_unit for channel in source.channels] == [1000, 1000]
    assert mode.band_hz == pytest.approx((120, 180), abs=2)
    assert mode.channels is None


def test_the_angles_the_tones_and_the_limit_are_written_with_a_range(initialised, saved, cans):
    config = initialised(saved(cans), "--angles", "even", "--shaft", 60, "--limit", 40)
    plan = config.plan(config.sources[0])
    (mode,) = plan.modes
    assert (plan.angles_degrees, plan.fundamentals_hz) == ((0, 180), (60,))
    assert mode.thresholds.limit_pascals == config.modes[0].amplitude_limit_pascals == 40
    assert mode.range_hz == pytest.approx((80, 220), abs=4)


def test_an_unstable_engine_gets_no_levels_and_no_baseline(saved, cans, tmp_path):
    outcome = afp_monitor("init", saved(cans), "-o", tmp_path / "gt1.yaml")
    assert "The alarm unstable was raised" in outcome.out
    assert "Set the amplitude_limit" in outcome.err
    assert "This configuration is not ready" in outcome.err
    config = load_config(tmp_path / "gt1.yaml")
    assert config.modes[0].thresholds == Thresholds()
    assert not config.sources[0].baseline
    assert not list(tmp_path.glob("*.json"))


def test_healthy_running_gets_a_configuration_that_is_quiet_and_warns_as_early_as_it_says(
    saved, healthy, tmp_path, seed
):
    path = tmp_path / "gt1.yaml"
    outcome = afp_monitor("init", saved(healthy[:, 0], channels=["can"]), "-o", path)
    assert "No alarm was raised" in outcome.out
    assert "no substitute for the maker's" in outcome.err
    config = load_config(path)
    assert (config.state_dir.parent, config.events.directory.parent) == (tmp_path, tmp_path)
    assert config.sources[0].baseline == tmp_path / "gt1.baseline.json"
    levels = config.modes[0].thresholds
    assert (
        levels.floor_pascals < healthy[:, 0].std() < levels.warning_pascals < levels.limit_pascals
    )
    assert "--force" in afp_monitor("init", tmp_path / "rig.npz", "-o", path).refusal()

    ramp = monitor.Oscillator(nu=lambda seconds: -14 + 0.1 * seconds)
    pressure = monitor.simulate(ramp, seconds=140, sample_rate_hz=RATE, noise_rms=0.02, seed=seed)
    rows = afp_monitor("track", saved(pressure, "ramp.npz"), "--config", path, "--update", 2).csv()
    warned_s = min(float(row["time_s"]) for row in rows if "eroding" in row["alarms"])
    promised_s = float(re.search(r"about (\d+) s before the onset", outcome.out)[1])
    assert promised_s - 15 < 140 - warned_s < 110


def test_a_limit_under_the_healthy_level_is_called_out_and_units_are_kept(
    initialised, saved, healthy
):
    path = saved(healthy[:10_000] / 50, unit="psi")
    assert "below the healthy level" in afp_monitor("init", path, "--limit", 2).err
    config = initialised(path, "--limit", "2 psi pp")
    assert str(config.display_unit) == "psi pp"
    assert config.modes[0].thresholds.limit_pascals == pytest.approx(4875.3, rel=1e-4)


def test_samples_without_a_calibration_are_not_called_pascals(saved, healthy):
    path = saved(healthy[:10_000], unit="V")
    outcome = afp_monitor("init", path)
    assert "calibrated: false" in outcome.out
    assert not re.search(r"\bPa\b", outcome.out + outcome.err)
    assert "--pascals-per-unit" in afp_monitor("init", path, "--limit", "2 psi pp").refusal()


def test_a_tacho_is_named_and_left_out_of_the_ring(initialised, saved, healthy):
    tacho = 5.0 * (np.arange(len(healthy)) % 40 < 2)
    samples = np.c_[healthy[:, 0], tacho, healthy[:, 1]][:12_000]
    path = saved(samples, channels=("a", "speed", "b"))
    config = initialised(path, "--angles", "even")
    plan = config.plan(config.sources[0])
    assert (plan.out_of_service, plan.angles_degrees) == (("speed",), (0, None, 180))
    assert [mode.channels for mode in plan.modes] == [("a", "b")]


def test_a_mode_is_watched_where_it_was_seen(initialised, saved, cans):
    (mode,) = initialised(saved(cans * [0, 1])).modes
    assert mode.channels == ("loud",)


def test_given_bands_overrule_the_finder_even_where_nothing_rings_yet(initialised, saved, cans):
    modes = initialised(saved(cans * [0, 1]), "--band", "130:170", "--band", "600:700").modes
    assert [(mode.band_hz, mode.channels) for mode in modes] == [
        ((130, 170), None),
        ((600, 700), None),
    ]


@pytest.mark.parametrize(
    "names", [("01", "no"), ("a: b #c", "[x], {y}"), ('"\\😀', "null"), ("x" * 150, "x" * 151)]
)
def test_any_names_stay_names(initialised, saved, cans, names):
    (source,) = initialised(saved(cans[:10000], "a: #b\n.npz", channels=names)).sources
    assert len(source.channels) == 2
    assert source.channel_names == names or len(names[0]) > 100


def test_the_window_is_longer_only_where_that_makes_room_for_a_margin(healthy, monkeypatch):
    def window(half_interval):
        def observe(recording, plan):
            seen = Observation(plan.window_seconds)
            ends = {"nu_low": -14 - half_interval, "nu_high": -14 + half_interval}
            seen.note(replace(estimate, nu=-14, data_seconds=30, **ends), is_settled=True)
            return {estimate.mode: seen}

        monkeypatch.setattr(trial, "_observe", observe)
        return trial._with_window(draft, None)[0].plan.window_seconds

    draft = make_draft(from_samples(healthy[:, :1], RATE), Request(engine=True))
    (estimate,) = draft.estimates.values()
    assert [window(3), window(12), window(30)] == [30, 60, 30]


def test_lines_get_no_bands_of_their_own_and_do_not_raise_the_floor(saved, tmp_path, seed):
    mode = monitor.Oscillator(frequency_hz=250, nu=-15)
    beside, apart = monitor.Tone(272, 4, jitter_hz=0.1), monitor.Tone(600, 8, jitter_hz=0.1)
    options = {"seconds": 40, "sample_rate_hz": RATE, "noise_rms": 0.05, "seed": seed}
    path = saved(monitor.simulate(mode, beside, apart, **options))
    outcome = afp_monitor("init", path, "--shaft", 60, "-o", tmp_path / "gt1.yaml")
    (mode,) = load_config(tmp_path / "gt1.yaml").modes
    assert mode.band.low_hz < 235 < 285 < mode.band.high_hz
    assert mode.thresholds.floor_pascals < 0.25
    assert "No alarm was raised" in outcome.out
    assert re.search(r"line at 27[12]\.\d Hz would be a limit cycle", outcome.err)


def test_a_broad_peak_at_the_shafts_own_speed_gets_no_band(initialised, saved, healthy, seed):
    rumble = monitor.Oscillator(frequency_hz=50, nu=-5)
    path = saved(
        healthy[:, 0] + monitor.simulate(rumble, seconds=20, sample_rate_hz=RATE, seed=seed)
    )
    assert len(initialised(path).modes) == 2
    (mode,) = initialised(path, "--shaft", 50).modes
    assert mode.band.centre_hz == pytest.approx(150, abs=3)


def test_a_live_stream_gives_its_own_address_and_channels(initialised, cans):
    stop = threading.Event()
    with Publisher("tcp://127.0.0.1:*", RATE, speed=0, stop=stop) as publisher:
        endpoint = publisher.endpoint
        sender = threading.Thread(target=lambda: publisher.wait_for_peer() and publisher.send(cans))
        sender.start()
        try:
            config = initialised("--connect", endpoint, "--pascals-per-unit", 2)
        finally:
            stop.set()
            sender.join()
    (source,) = config.sources
    assert (source.connect, source.sample_rate_hz) == (endpoint, RATE)
    assert [channel.pascals_per_unit for channel in source.channels] == [2, 2]
    assert config.modes[0].band.centre_hz == pytest.approx(150, abs=2)


def test_the_real_combustor_gets_its_main_mode(initialised):
    config = initialised(shared("recordings/combustor/pressure_downsampled.txt"), "--rate", 6000)
    assert config.modes[0].band.centre_hz == pytest.approx(270, abs=3)


def test_a_strong_limit_cycle_does_not_get_the_slowest_window(initialised):
    assert initialised(shared("recordings/combustor/p23.txt"), "--channel", 2).window_seconds < 60


def test_plain_noise_gives_no_configuration(saved):
    path = saved(np.random.default_rng(0).normal(size=20000))
    assert "no resonance was found" in afp_monitor("init", path).refusal()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ([], "one of the two"),
        (["rig.wav", "--connect", "tcp://127.0.0.1:1"], "one of the two"),
        (["--connect", "tcp://127.0.0.1:1", "--channel", "1"], "--channel is for files"),
        (["--connect", "tcp://127.0.0.1:1", "--seconds", "0"], "from 1 to 600"),
        (["--connect", "tcp://127.0.0.1:1", "--socket", "req"], "choose from sub, pull"),
    ],
)
def test_a_mistake_gets_one_message(flags, words):
    assert words in afp_monitor("init", *flags).refusal()


def test_a_band_that_a_hunting_machine_fills_is_left_out(tmp_path):
    building, rate = soundfile.read(shared("recordings/building/palisaden.wav"), frames=40_000)
    soundfile.write(tmp_path / "building.wav", building, rate)
    draft = make_draft(open_recording(tmp_path / "building.wav"), Request(engine=True))
    bands = [(mode.band.low_hz, mode.band.high_hz) for mode in draft.plan.modes]
    assert bands[0][0] < 1.88 < bands[0][1]
    assert not any(low < 20.5 < high for low, high in bands)
