import pytest

from monitor.config import load_config, refusal
from monitor.config.footprint import check_event_quota, memory_warning
from monitor.errors import InputError
from tests.daemon.rig import config, settings, source

GOOD = """\
sources:
  - name: gt1
    connect: tcp://127.0.0.1:5555
    sample_rate_hz: 10000
    channels: [can01, can02]
modes:
  - name: low
    band_hz: [120, 180]
window_seconds: 30
"""
CONNECT = "    connect: tcp://127.0.0.1:5555\n"
BAND = "    band_hz: [120, 180]\n"
WINDOW = "window_seconds: 30\n"
POLL = "    operating_point: {gateway: '127.0.0.1:502', values: %s}\n"
SECOND_SOURCE = "  - {name: %s, bind: 'tcp://127.0.0.1:1', sample_rate_hz: 1e4, channels: [a]}\n"


def refused(tmp_path, text):
    path = tmp_path / "gt1.yaml"
    path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError) as caught:
        load_config(path)
    assert str(caught.value).startswith(str(path))
    return str(caught.value).removeprefix(str(path))


@pytest.mark.parametrize(
    ("old", "new", "place", "mend"),
    [
        ("window_seconds", "windw_seconds", "9: windw_seconds", "mean 'window_seconds'?"),
        ("window_seconds", "window", "9: window", "mean 'window_seconds'?"),
        ("window_seconds", "    window_seconds", "9: modes[0].window_seconds", "top level"),
        ("window_seconds", "margin_per_second", "9: margin_per_second", "under modes"),
        ("sample_rate_hz", "Sample-Rate", "4: sources[0].Sample-Rate", "mean 'sample_rate_hz'?"),
        ("can02", "{name: b, zzz: 2}", "5: sources[0].channels[1].zzz", "pascals_per_unit"),
        (WINDOW, WINDOW * 2, "10: window_seconds", "first set on line 9"),
        (BAND, BAND * 2, "9: modes[0].band_hz", "first set on line 8"),
        ("    sample_rate_hz: 10000\n", "", "2: sources[0].sample_rate_hz", "missing"),
        ("10000", "10 kHz", "4: sources[0].sample_rate_hz", "with no unit"),
        ("10000", "nan", "4: sources[0].sample_rate_hz", "finite"),
        ("10000", "0", "4: sources[0].sample_rate_hz", "more than 0"),
        ("10000", "300", "8: modes[0].band_hz", "Nyquist frequency, 150 Hz"),
        ("[120, 180]", "[180, 120]", "8: modes[0].band_hz", "the lower first"),
        ("[120, 180]", "120:180", "8: modes[0].band_hz", "such as [120, 180]"),
        (": 30", ": 1", "9: window_seconds", "needs 2 s"),
        (": 30", ": 0,5", "9: window_seconds", "0.25"),
        (": 30", ": 1e6", "9: window_seconds", "limit of 3,600"),
        ("can02", "can01", "5: sources[0].channels[1]", "comes twice"),
        ("can02", '"a\\nb"', "5: sources[0].channels[1].name", "on one line"),
        ("can02", "{name: b, pascals_per_unit: 0}", "5: sources[0].channels[1].pas", "Pa in one"),
        ("[can01, can02]", "can01", "5: sources[0].channels", "must be a list"),
        ("[can01, can02]", "[]", "5: sources[0].channels", "at least one"),
        ("can02", ",".join(map(str, range(1024))), "5: sources[0].channels", "limit of 1024"),
        (BAND, BAND + "    channels: [can2]\n", "9: modes[0].channels[0]", "mean 'can02'?"),
        (BAND, BAND + "    margin_per_second: -5\n", "9: modes[0].margin_per_second", "write 5"),
        (BAND, BAND + "    model: quartic\n", "9: modes[0].model", "'quintic'"),
        (BAND, BAND + "    range_hz: [130, 200]\n", "9: modes[0].range_hz", "hold the band"),
        (BAND, BAND + "    range_hz: [1, 200]\n", "9: modes[0].range_hz", "too near 0 Hz"),
        (BAND, BAND + "    range_hz: [99, 5e3]\n", "9: modes[0].range_hz", "Nyquist"),
        (CONNECT, CONNECT + POLL % "[]", "4: sources[0].operating_point", "both a gateway"),
        (CONNECT, CONNECT + POLL % "[{name: a, address: 1.5}]", "4: sources[0].op", "whole number"),
        (CONNECT, CONNECT + POLL % "[{name: a, address: 65535}]", "4: sources[0].op", "the last"),
        (
            CONNECT,
            CONNECT + POLL % "[{name: a, address: 0}], poll_seconds: 6",
            "4: sources[0].operating_point.max_age_seconds",
            "12 or more",
        ),
        (
            CONNECT,
            CONNECT
            + POLL % "[{name: load_mw, address: 0}]"
            + "    format: raw\n    running_when: {name: load, above: 5}\n",
            "6: sources[0].running_when.name",
            "mean 'load_mw'?",
        ),
        ("connect", "address", "3: sources[0].address", "choose from name, connect"),
        (
            BAND,
            BAND + "    amplitude_floor_pascals: 9\n    amplitude_limit_pascals: 5\n",
            "9: modes[0].amplitude_floor_pascals",
            "below the amplitude limit",
        ),
        (BAND, BAND + "  - name: low\n" + BAND, "9: modes[1]", "comes twice"),
        ("tcp://", "", "3: sources[0].connect", "tcp://HOST:PORT"),
        ("127.0.0.1", "*", "3: sources[0].connect", "the other side's host"),
        (CONNECT, "", "2: sources[0]", "either connect"),
        (CONNECT, CONNECT + "    bind: tcp://127.0.0.1:1\n", "2: sources[0]", "either connect"),
        (CONNECT, CONNECT + "    dtype: complex64\n", "4: sources[0].dtype", "float32"),
        (CONNECT, CONNECT + "    dtype: >f4\n", "4: not valid YAML", "in quotes"),
        (CONNECT, CONNECT + "    curve:\n", "4: sources[0].curve", "has no value"),
        (
            CONNECT,
            CONNECT + "    curve: {secret_key_file: gt1.yaml}\n",
            "4: sources[0].curve",
            "either server_key_file",
        ),
        ("modes:", SECOND_SOURCE % "gt1" + "modes:", "6: sources[1]", "comes twice"),
        (
            "modes:",
            SECOND_SOURCE % "b" + SECOND_SOURCE % "c" + "modes:",
            "7: sources[2].bind",
            "another port",
        ),
        (
            "modes:\n  - name: low\n",
            SECOND_SOURCE % "b" + "modes:\n  - name: low\n    channels: [a]\n",
            "2: sources[0]",
            "no mode is watched",
        ),
        (WINDOW, "method: lorentzian\n", "9: method", "afp or afp-moments"),
        (WINDOW, "listen: 9814\n", "9: listen", "127.0.0.1:9814"),
        (WINDOW, "http: {key_file: absent}\n", "9: http.key_file", "no file"),
        (WINDOW, "http: {key_file: gt1.yaml}\n", "9: http", "both"),
        (WINDOW, 'state_dir: "C:\\data"\n', "9: not valid YAML", "single quotes"),
        (WINDOW, "state_dir: !!python/object/apply:os.getcwd []\n", "9: state_dir", "a path"),
        ("    channels", "\tchannels", "5: not valid YAML", "not tabs"),
        ("sources:", "```yaml\nsources:", "1: not valid YAML", "remove the ```"),
        ("can02]", "can02", "6: not valid YAML", "opened on line 5"),
        ("can02", "can\x07", "5: this line", "remove it"),
        (WINDOW, "---\n" + WINDOW, "9: not valid YAML", "remove the '---'"),
    ],
    ids=lambda value: value[:20],
)
def test_a_mistake_gets_one_line_with_its_place_and_mend(tmp_path, old, new, place, mend):
    message = refused(tmp_path, GOOD.replace(old, new))
    assert message.startswith(f", line {place}")
    assert mend in message
    assert "\n" not in message


def test_independent_mistakes_are_reported_together(tmp_path):
    lines = refused(tmp_path, GOOD.replace("10000", "fast").replace(": 30", ": -1")).splitlines()
    assert ["sample_rate_hz" in lines[0], "window_seconds" in lines[1]] == [True, True]


@pytest.mark.parametrize(
    ("addition", "setting"),
    [
        ("window_seconds: 3600\n", "window_seconds"),
        ("events: {directory: e, seconds_before: 3600}\n", "events.seconds_before"),
    ],
)
def test_memory_is_limited(tmp_path, addition, setting):
    many = GOOD.replace("can02", ",".join(map(str, range(1000)))).replace(WINDOW, addition)
    assert f"line 9: {setting}: windows and event buffers would take" in refused(tmp_path, many)


def test_memory_that_the_first_release_did_not_count_is_only_warned_of(tmp_path):
    def warning(text):
        (path := tmp_path / "gt1.yaml").write_text(text)
        return memory_warning(load_config(path))

    assert warning(GOOD) is None
    many = GOOD.replace("can02", ",".join(map(str, range(1000))))
    assert "fewer channels or a lower sample rate" in warning(many.replace("10000", "1e6"))
    modes = "".join(f"  - {{name: m{number}, band_hz: [120, 180]}}\n" for number in range(79))
    text = many.replace(WINDOW, modes + "window_seconds: 2\n")
    assert "fewer than these 80,080 pairs" in warning(text)


def test_twelve_fast_engines_with_events_load_as_in_the_first_release():
    cans = [f"can{number}" for number in range(18)]
    engines = [source(f"gt{number}", cans, sample_rate_hz=102_400) for number in range(12)]
    modes = [{"name": f"m{low}", "band_hz": [low, low + 100]} for low in (100, 300, 500, 700)]
    checked = config(settings(*engines, modes=modes, window_seconds=30, events={"directory": "e"}))
    assert "GB of memory: if this machine has less" in memory_warning(checked)


def test_a_quota_must_hold_one_event(tmp_path):
    path = tmp_path / "gt1.yaml"
    path.write_text(GOOD + "events: {directory: e, quota_megabytes: 7}\n")
    check_event_quota(load_config(path))
    path.write_text(GOOD + "events: {directory: e, quota_megabytes: 6.4}\n")
    with pytest.raises(InputError, match=r"takes up to 6\.9 MB.*raise quota_megabytes"):
        check_event_quota(load_config(path))


def nested_aliases(opening, closing):
    levels = (f"a{n + 1}: &a{n + 1} {opening}{f'*a{n}, ' * 9}{closing}\n" for n in range(12))
    return "a0: &a0 {x: y}\n" + "".join(levels)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no settings"),
        ("# to do\n", "no settings"),
        ("0.1\n0.2\n", "a group of settings"),
        ("#" * 1_000_001, "1 MB at most"),
        ("a: " + "[" * 100_000, "16 deep"),
        ("a:\n" + "- 1\n" * 200_000, "20,000 keys and values"),
        ("a: &a [*a]", "16 deep"),
        ("a: &a {<<: *a}", "16 deep"),
        (nested_aliases("[", "]"), "20,000 keys and values"),
        (nested_aliases("{<<: [", "]}"), "20,000 keys and values"),
    ],
    ids=lambda value: value[:20],
)
def test_a_file_that_is_no_configuration(tmp_path, text, cause):
    assert cause in refused(tmp_path, text)


def test_a_file_that_cannot_be_read(tmp_path):
    with pytest.raises(InputError, match=r"absent\.yaml: cannot read.*No such file"):
        load_config(tmp_path / "absent.yaml")


def test_a_fault_found_later_is_placed_in_the_same_way(tmp_path):
    path = tmp_path / "gt1.yaml"
    path.write_text(GOOD)
    error = refusal(path, ("sources", 0, "connect"), "no route")
    assert str(error) == f"{path}, line 3: sources[0].connect: no route"
