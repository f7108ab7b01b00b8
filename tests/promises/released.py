"""The first release's own configuration files, and the list of its names."""

from pathlib import Path

import yaml

FOLDER = Path(__file__).parent / "first-release"
INTERFACE = yaml.safe_load((FOLDER / "interface.yaml").read_text("utf-8"))
