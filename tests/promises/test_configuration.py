"""The first release's configuration files mean what they meant."""

import shutil

import pytest

from monitor.config import load_config
from tests.promises.released import FOLDER


@pytest.mark.parametrize(
    ("name", "watched"),
    [
        ("minimal", [[1]]),
        ("compose", [[2]]),
        ("engine", [[18, 18, 3]]),
        ("secured", [[1], [1]]),
    ],
)
def test_a_file_loads_and_watches_each_mode_on_the_same_channels(name, watched, tmp_path):
    for secret in ("monitor.key_secret", "daq.key", "monitor.crt", "monitor.pem", "token"):
        (tmp_path / secret).touch()
    config = load_config(shutil.copy(FOLDER / f"{name}.yaml", tmp_path))
    plans = [config.plan(source) for source in config.sources]
    assert [[len(mode.channels) for mode in plan.modes] for plan in plans] == watched


def test_what_a_file_leaves_out_has_the_same_default():
    config = load_config(FOLDER / "minimal.yaml")
    (source,), (mode,) = config.sources, config.modes
    assert (config.window_seconds, config.update_seconds, config.method) == (30, 1, "afp")
    assert (str(config.listen), config.state_max_age_seconds) == ("127.0.0.1:9814", 60)
    assert (source.socket, source.format, source.dtype) == ("sub", "array", "float32")
    assert (mode.model, mode.margin_per_second) == ("cubic", 5)
