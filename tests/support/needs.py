"""What a test may need from outside the project. Without it the test skips, saying why."""

import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"


def shared(relative):
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"../shared/{relative} is absent")
    return path


def program(name):
    path = shutil.which(name)
    if path is None:
        pytest.skip(f"{name} is not installed")
    return path


def is_excused(report):
    """Whether a test skipped for want of `../shared`, on a clone that has no such folder at all."""
    return not SHARED.exists() and "../shared" in str(report.longrepr)
