"""What the plant knows, given to the daemon: baselines, levels, units, shafts and sensors."""

import numpy as np
import pytest

import monitor
from monitor.cli.check import check
from monitor.config import load_config
from monitor.errors import InputError
from monitor.storage.baseline import write_baseline
from tests.daemon.bench import Bench
from tests.daemon.rig import LOW, RATE_HZ, config, push, quiet, running, sender, settings, source
from tests.daemon.test_service import written

RATIO = "thermoacoustic_amplitude_over_baseline_ratio"


def learn(path, scale=1):
    write_baseline(monitor.learn_baseline(scale * quiet(20), RATE_HZ, [(120, 180)]), path)


def test_a_baseline_lies_beside_the_configuration_and_a_reload_reads_it_again(tmp_path):
    learn(tmp_path / "healthy.json")
    gt1 = source(baseline="healthy.json")
    path = written(tmp_path, settings(gt1))
    with (
        running(settings(gt1 | {"baseline": tmp_path / "healthy.json"})) as daemon,
        sender(gt1) as send,
    ):
        send(quiet(12)[: 10 * RATE_HZ])
        daemon.once_processed(10 * RATE_HZ)
        assert daemon.metric(RATIO) == pytest.approx(1, rel=0.2)
        learn(tmp_path / "healthy.json", scale=0.5)
        daemon.daemon.apply(load_config(path))
        send(quiet(12)[10 * RATE_HZ :])
        assert daemon.once_processed(12 * RATE_HZ)["a"]["data_seconds"] > 8
        assert daemon.metric(RATIO) == pytest.approx(2, rel=0.2)
        (shown,) = daemon.json("/api/v1/sources")
        assert shown["modes"][0]["healthy_rms"] == pytest.approx(0.32, rel=0.2)


def test_check_names_a_baseline_of_no_use_and_a_limit_under_the_healthy_level(tmp_path, caplog):
    learn(tmp_path / "healthy.json", scale=100)
    (tmp_path / "cut.json").write_bytes((tmp_path / "healthy.json").read_bytes()[:500])
    for name, mode, message in (
        ("none.json", LOW, "there is no file"),
        ("cut.json", LOW, "damaged"),
        ("healthy.json", LOW | {"band_hz": [100, 200]}, "no band 100:200 Hz"),
    ):
        with pytest.raises(InputError, match=rf"line \d+: sources\[0\].baseline: .*{message}"):
            check(written(tmp_path, settings(source(baseline=name), modes=[mode])))
    for limit, words in ((2, "2 Pa rms, is under"), (90, "is close to"), ("2 psi pp", None)):
        caplog.clear()
        modes = [LOW | {"amplitude_limit": limit}]
        check(written(tmp_path, settings(source(baseline="healthy.json"), modes=modes)))
        assert f"{words} the healthy level" in caplog.text if words else not caplog.text


def test_the_files_need_not_be_there_for_a_command_that_does_not_use_them(tmp_path):
    path = written(tmp_path, settings(source(baseline="later.json")))
    assert load_config(path, check_files=False).sources[0].baseline == tmp_path / "later.json"


def test_with_no_baseline_the_log_doubts_a_limit_that_a_stable_mode_is_over(caplog):
    bench = Bench(modes=[LOW])
    bench.feed(quiet(12)[: 10 * RATE_HZ])
    bench.reload(modes=[LOW | {"amplitude_limit": 0.1}])
    bench.feed(quiet(12)[10 * RATE_HZ :])
    assert bench.tracker.current.update.estimates[0].data_seconds > 9
    assert "0.1 Pa rms may be under the healthy amplitude" in caplog.text


def test_a_reload_takes_a_sensor_out_of_service_and_disturbs_nothing_else(caplog):
    gt1, samples = source(channels=["a", "b"]), quiet(12, 2)
    modes = [LOW | {"amplitude_warning": "0.1 mbar rms", "amplitude_limit": "2 psi pp"}]
    with running(settings(gt1, modes=modes)) as daemon, sender(gt1) as send:
        send(samples[: 8 * RATE_HZ])
        daemon.once_processed(8 * RATE_HZ)
        gt1["channels"] = ["a", {"name": "b", "in_service": False}]
        daemon.daemon.apply(config(settings(gt1, modes=modes)))
        send(samples[8 * RATE_HZ :] * [1, 1e5])
        found = daemon.once_processed(12 * RATE_HZ)
        assert daemon.metric("afp_monitor_sensor_in_service", channel="b") == 0
        assert daemon.metric("afp_monitor_reconnects_total") == 0
        assert daemon.metric("thermoacoustic_alarm", channel="a", alarm="high") == 0
        assert daemon.metric("thermoacoustic_amplitude_warning_pascals", channel="a") == 10
        limit = daemon.metric("thermoacoustic_amplitude_limit_pascals", channel="a")
        channels = daemon.json("/api/v1/sources")[0]["channels"]
    assert limit == pytest.approx(2 * 6894.757 / np.sqrt(8))
    assert [each["in_service"] for each in channels] == [True, False]
    assert (found["b"]["status"], found["b"]["alarms"]) == ("no_signal", [])
    assert found["a"]["data_seconds"] > 9
    assert "out of service, and not measured: b" in caplog.text


def test_a_dead_sensor_is_named_in_the_metric_the_api_and_the_log(caplog):
    gt1 = source(channels=["a", "b"])
    with running(settings(gt1)) as daemon:
        push(gt1, quiet(12, 2) * [1, 0])
        assert daemon.once_processed(12 * RATE_HZ)["b"]["sensor_faults"] == ["flat"]
        assert daemon.metric("afp_monitor_sensor_fault", channel="b", fault="flat") == 1
        assert daemon.metric("afp_monitor_sensor_fault", channel="a") is None
        assert daemon.json("/api/v1/sources")[0]["channels"][1]["sensor_faults"] == ["flat"]
        assert daemon.json("/api/v1/sensor-checks")["flat"] in caplog.text


def test_the_shafts_speed_comes_from_the_operating_point():
    bench = Bench(source(shaft_speed={"name": "speed", "unit": "rpm"}))
    for speed, hertz in ((3000, 50), (0, None), (3600, 60), (np.nan, None)):
        bench.feed(quiet(0.1), operating_point={"speed": speed})
        assert bench.tracker.pipeline.shaft_hz == hertz


COUNTS = {"format": "raw", "dtype": "int16"}
PSI = {"display_unit": "psi pp"}


@pytest.mark.parametrize(
    ("of_source", "others", "unit"),
    [
        ({}, {}, "units rms"),
        ({"calibrated": True}, {}, "Pa rms"),
        ({"channels": [{"name": "a", "pascals_per_unit": 1}]}, {}, "Pa rms"),
        ({}, {"modes": [LOW | {"amplitude_limit_pascals": 5}]}, "Pa rms"),
        ({}, PSI, "psi pp"),
        ({"calibrated": False}, PSI, "units rms"),
        (COUNTS, PSI, "units rms"),
        (COUNTS | {"channels": [{"name": "a", "pascals_per_unit": 3}]}, PSI, "psi pp"),
    ],
)
def test_samples_are_shown_as_pressure_only_if_the_settings_say_so(of_source, others, unit):
    checked = config(settings(source(**of_source), **others))
    assert str(checked.unit_of(checked.sources[0])) == unit


@pytest.mark.parametrize(
    ("of_source", "of_mode", "message"),
    [
        ({}, {"amplitude_limit": "2 psi"}, r"amplitude_limit: .*add rms, pk"),
        ({}, {"amplitude_limit_pascals": "2 psi pp"}, "to give a unit, write amplitude_limit$"),
        ({}, {"amplitude_limit": 5, "amplitude_limit_pascals": 5}, "keep one of the two"),
        ({}, {"amplitude_limit": 5, "amplitude_warning": "1 bar pk"}, "warning: put the warning"),
        ({}, {"amplitude_limit": 5, "amplitude_floor": 6}, "amplitude_floor: put the floor"),
        ({"channels": [{"name": "a", "in_service": "out"}]}, {}, "must be true or false"),
        ({"shaft_speed": {"name": "n"}}, {}, "shaft_speed.unit: is missing"),
        ({"shaft_speed": {"name": "n", "unit": "Hz"}, "shaft_hz": 50}, {}, "keep one of the two"),
        ({"shaft_speed": {"name": "n", "unit": "rpm"}} | COUNTS, {}, "'n' is not polled"),
    ],
)
def test_a_wrong_setting_is_told_what_to_mend(tmp_path, of_source, of_mode, message):
    with pytest.raises(InputError, match=message):
        load_config(written(tmp_path, settings(source(**of_source), modes=[LOW | of_mode])))
