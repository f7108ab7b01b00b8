from pathlib import Path

import pytest

from monitor.config import Address, load_config
from monitor.dsp.band import Band
from monitor.identification.model import Model
from monitor.pipeline.plan import Method, Mode, Plan, Thresholds

TWO_ENGINES = """\
sources:
  - &first
    name: Brücke
    connect: tcp://127.0.0.1:5555
    sample_rate_hz: 1e4
    channels: [01, no, 1.10, null, {name: 010, pascals_per_unit: 4.598e3}]
  - <<: *first
    name: gt2
    socket: PULL
    channels: [no, other]
modes:
  - {name: on, band_hz: [120, 180], amplitude_limit_pascals: null}
  - {name: 2, band_hz: [3e2, 400], channels: [010, 01], model: quintic}
method: afp-moments
listen: '[::1]:9000'
state_dir: state
"""


@pytest.fixture
def load(tmp_path):
    def load(content):
        (tmp_path / "c.yaml").write_bytes(content)
        return load_config(tmp_path / "c.yaml")

    return load


def test_names_stay_as_written_and_each_source_gets_its_plan(load):
    config = load(TWO_ENGINES.encode())
    first, second = config.sources
    names = ("01", "no", "1.10", "null", "010")
    low, high = Band(120, 180), Band(300, 400)
    modes = Mode("on", low, names), Mode("2", high, ("01", "010"), Model.QUINTIC)
    assert config.plan(first) == Plan(
        10000, names, modes, 30, 1, Method.AFP_MOMENTS, broadband=True
    )
    assert config.plan(second).modes == (Mode("on", low, ("no", "other")),)
    assert first.channels[-1].pascals_per_unit == 4598
    assert (second.name, second.socket, second.connect) == ("gt2", "pull", first.connect)
    assert config.modes[0].amplitude_limit_pascals is None
    assert config.listen == Address("::1", 9000)
    assert str(config.listen) == "[::1]:9000"


def test_what_is_known_of_the_engine_reaches_its_plan(load):
    config = load(b"""
        sources:
          - name: gt1
            connect: tcp://127.0.0.1:5555
            sample_rate_hz: 1e4
            channels: [{name: a, angle_degrees: 0}, b]
            shaft_hz: 85.5
            mains_hz: 50
            amplitude_limit_pascals: 900
        modes:
          - name: low
            band_hz: [120, 180]
            range_hz: [100, 210]
            margin_per_second: 7
            amplitude_limit_pascals: 300
            amplitude_floor_pascals: 2
    """)
    plan = config.plan(config.sources[0])
    assert plan.angles_degrees == (0, None)
    assert (plan.fundamentals_hz, plan.limit_pascals) == ((85.5, 50), 900)
    assert (plan.modes[0].thresholds, plan.modes[0].range_hz) == (Thresholds(7, 300, 2), (100, 210))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_way_of_saving_gives_the_same_settings(load, encoding, line_end, caplog):
    saved = TWO_ENGINES.replace("\n", line_end).encode(encoding)
    assert load(saved) == load(TWO_ENGINES.encode())
    assert ("save it as UTF-8" in caplog.text) == (encoding == "cp1252")


def test_no_break_spaces_are_spaces(load):
    assert load(TWO_ENGINES.replace(" ", "\xa0").encode()) == load(TWO_ENGINES.encode())


def test_paths_are_relative_to_the_file(tmp_path, monkeypatch):
    (tmp_path / "etc").mkdir()
    (tmp_path / "etc/token").touch()
    additions = "http: {bearer_token_file: token}\nevents: {directory: /var/events}\n"
    (tmp_path / "etc/c.yaml").write_text(TWO_ENGINES + additions, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    config = load_config("etc/c.yaml")
    assert config.state_dir == tmp_path / "etc/state"
    assert config.http.bearer_token_file == tmp_path / "etc/token"
    assert config.events.directory == Path("/var/events")
