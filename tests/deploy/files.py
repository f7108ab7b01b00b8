"""The shipped deployment files."""

import json
import os
import re
import subprocess

import yaml

from tests.support.needs import ROOT

DEPLOY = ROOT / "deploy"
RULE_FILES = sorted(DEPLOY.glob("prometheus/*.rules.yml"))
HASTE = int(os.environ.get("AFP_TEST_HASTE", "3"))
"""Set it to 1 to run the whole chain in real time."""


def read(relative):
    return yaml.safe_load((DEPLOY / relative).read_text())


def hastened(path):
    """The text of a file with each of its durations shortened by the same factor."""

    def shortened(duration):
        seconds = int(duration[1]) * {"s": 1, "m": 60, "h": 3600}[duration[2]]
        return f"{seconds * (1000 // HASTE)}ms"

    text = path.read_text().replace("time()", f"{HASTE} * time()")
    return re.sub(r"\b(\d+)([smh])\b", shortened, text)


def rules():
    groups = [group for path in RULE_FILES for group in read(path)["groups"]]
    return [rule for group in groups for rule in group["rules"]]


def dashboard(name):
    return json.loads((DEPLOY / f"grafana/dashboards/{name}.json").read_text())


def passes(*command):
    """Run a checker, which must succeed. Gives all that it printed."""
    run = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert run.returncode == 0, run.stdout
    return run.stdout
