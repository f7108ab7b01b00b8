"""The files of each release, and the list of its names. Nothing in those folders may change."""

from pathlib import Path

import pytest
import yaml

FIRST, SECOND = FOLDERS = [Path(__file__).parent / f"{nth}-release" for nth in ("first", "second")]
INTERFACES = {
    folder: yaml.safe_load((folder / "interface.yaml").read_text("utf-8")) for folder in FOLDERS
}

each_release = pytest.mark.parametrize(
    "interface", INTERFACES.values(), ids=[folder.name for folder in FOLDERS]
)


def entries(section):
    """Each name and its content in one section, of every release, as a test's parameters."""
    return [
        pytest.param(name, content, id=f"{folder.name} {name}")
        for folder, interface in INTERFACES.items()
        for name, content in interface[section].items()
    ]
