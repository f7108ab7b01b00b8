"""The shipped deployment files."""

import json
import subprocess

import yaml

from tests.support.needs import ROOT

DEPLOY = ROOT / "deploy"
RULE_FILES = sorted(DEPLOY.glob("prometheus/*.rules.yml"))


def read(relative):
    return yaml.safe_load((DEPLOY / relative).read_text())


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
