import re

import pytest

from monitor.config import limits, load_config
from monitor.config.faults import sections
from monitor.config.values import Section
from monitor.errors import InputError
from tests.support.needs import ROOT

PAGE = (ROOT / "docs/configuration.md").read_text(encoding="utf-8")
EXAMPLE = re.search(r"```yaml\n(.*?)```", PAGE, re.DOTALL)[1]
SETTINGS = {
    ".".join((*keys, key)): field
    for keys, section in sections()
    for key, field in section.model_fields.items()
}


def rows(heading):
    text = PAGE.split(f"## {heading}\n")[1].split("\n## ")[0]
    return [line.strip("| ").split(" | ") for line in text.splitlines() if line[:1] == "|"][2:]


def shown_default(field):
    if field.is_required():
        return "required"
    if field.default in (None, ()) or isinstance(field.default, Section):
        return "none"
    if isinstance(field.default, bool):
        return f"`{field.default}`".lower()
    return f"`{field.default:g}`" if isinstance(field.default, float) else f"`{field.default}`"


def test_the_table_has_every_setting_with_its_default():
    shown = {name.strip("`"): default for name, default, _ in rows("Settings")}
    assert shown == {name: shown_default(field) for name, field in SETTINGS.items()}


def test_the_table_has_every_limit():
    shown = [
        float(limit.replace(",", "").removesuffix(" MB")) * (1e6 if "MB" in limit else 1)
        for _, limit in rows("Limits")
    ]
    coded = [value for name, value in vars(limits).items() if name.isupper() and name != "MEGABYTE"]
    assert shown == coded


def test_the_example_loads_and_the_mistake_reads_as_shown(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = tmp_path / "gt1.yaml"
    path.write_text(EXAMPLE)
    assert load_config(path).sources[0].channel_names == ("can01", "can02")
    path.write_text(EXAMPLE + "windw_seconds: 10\n")
    with pytest.raises(InputError) as caught:
        load_config("gt1.yaml")
    assert f"\n{caught.value}\n" in PAGE


@pytest.mark.parametrize(("name", "channels"), [("minimal", 1), ("engine", 18)])
def test_the_shipped_files_load(name, channels):
    assert len(load_config(ROOT / f"config/{name}.yaml").sources[0].channels) == channels


def test_the_engine_file_shows_every_setting():
    text = (ROOT / "config/engine.yaml").read_text(encoding="utf-8")
    assert [name for name in SETTINGS if f"{name.split('.')[-1]}:" not in text] == []
