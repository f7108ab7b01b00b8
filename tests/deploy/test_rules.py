"""The alert rules, their promtool cases and their runbook."""

import re

import pytest

from tests.deploy.files import DEPLOY, passes, read, rules
from tests.support.needs import ROOT, program

CASES = sorted(DEPLOY.glob("prometheus/tests/*.yml"))
ALERTS = {rule["alert"]: rule for rule in rules() if "alert" in rule}


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_the_promtool_cases_pass(path):
    passes(program("promtool"), "test", "rules", path)


def test_every_alert_has_a_quiet_case_and_a_firing_one():
    covered = {
        (check["alertname"], bool(check["exp_alerts"]))
        for path in CASES
        for case in read(path)["tests"]
        for check in case["alert_rule_test"]
    }
    every = {(name, firing) for name in ALERTS for firing in (False, True)}
    assert covered == every - {("AfpMonitorHeartbeat", False)}


def test_every_alert_has_its_runbook_entry_and_its_row_in_the_manual():
    entries = re.findall(r"^## (\w+)$", (ROOT / "docs/runbook.md").read_text(), re.MULTILINE)
    assert entries == list(ALERTS)
    manual = (ROOT / "docs/alerts.md").read_text()
    for name, rule in ALERTS.items():
        assert rule["annotations"]["runbook"] == f"docs/runbook.md#{name.lower()}"
        severity = " or ".join(re.findall("warning|critical|info|none", rule["labels"]["severity"]))
        assert f"| `{name}` | {severity} | {rule.get('for', '0s')} |" in manual


def test_the_rules_read_only_documented_metrics():
    documented = set(re.findall(r"`(\w+)", (ROOT / "docs/metrics.md").read_text()))
    expressions = " ".join(rule["expr"] for rule in rules())
    used = set(re.findall(r"(?<![:\w])(?:thermoacoustic|afp_monitor)_\w+", expressions))
    assert used
    assert {re.sub("_engine_(alarm|warning)", r"_\1", name) for name in used} <= documented
