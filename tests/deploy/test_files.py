"""Each deployment file, checked as far as it can be without the system that runs it."""

import re
import sys
import tomllib

import pytest
import yaml

from monitor.config import load_config
from tests.deploy.files import DEPLOY, passes, read
from tests.support.needs import ROOT, program

UNIT = DEPLOY / "systemd/afp-monitor.service"
STATE_DIR = "/var/lib/afp-monitor"


def test_systemd_accepts_the_unit(tmp_path):
    installed = tmp_path / UNIT.name
    # systemd-analyze wants the program to exist.
    installed.write_text(
        UNIT.read_text().replace("/opt/afp-monitor/bin/afp-monitor", sys.executable)
    )
    assert UNIT.name not in passes(program("systemd-analyze"), "verify", installed)


def test_the_unit_is_hardened():
    passes(program("systemd-analyze"), "security", "--offline=true", "--threshold=15", UNIT)


@pytest.mark.parametrize("name", ["prometheus.yml", "fleet.yml"])
def test_prometheus_accepts_its_configuration(name):
    printed = passes(program("promtool"), "check", "config", DEPLOY / "prometheus" / name)
    assert "2 rule files found" in printed


@pytest.mark.parametrize(
    ("severity", "receiver"),
    [("critical", "control-room"), ("warning", "control-room"), ("info", "maintenance")],
)
def test_alertmanager_routes_by_severity(severity, receiver):
    config = f"--config.file={DEPLOY / 'alertmanager/alertmanager.yml'}"
    printed = passes(program("amtool"), "config", "routes", "test", config, f"severity={severity}")
    assert receiver in printed.splitlines()


def test_the_compose_file_follows_its_schema_and_mounts_what_exists():
    compose = DEPLOY / "docker/compose.yaml"
    passes(
        sys.executable, "-m", "check_jsonschema", "--builtin-schema=vendor.compose-spec", compose
    )
    services = read(compose)["services"].values()
    for source in (volume.split(":")[0] for each in services for volume in each["volumes"]):
        assert source in read(compose)["volumes"] or (compose.parent / source).is_dir()
    assert str(load_config(compose.parent / "config/config.yaml").state_dir) == STATE_DIR


def test_the_kubernetes_manifest_follows_its_schemas_and_holds_a_good_configuration(tmp_path):
    validator = pytest.importorskip("kubernetes_validate")
    manifest = (DEPLOY / "kubernetes/engine.yaml").read_text()
    resources = {each["kind"]: each for each in yaml.safe_load_all(manifest)}
    for resource in resources.values():
        validator.validate(resource, validator.utils.latest_version(), strict=True)

    (tmp_path / "config.yaml").write_text(resources["ConfigMap"]["data"]["config.yaml"])
    config = load_config(tmp_path / "config.yaml")
    assert str(config.state_dir) == STATE_DIR
    (scraped,) = read("prometheus/fleet.yml")["scrape_configs"][0]["static_configs"][0]["targets"]
    assert scraped == f"{resources['Service']['metadata']['name']}:{config.listen.port}"


def test_the_image_is_not_root_and_is_tagged_with_the_version():
    assert re.search(r"^USER [1-9]", (DEPLOY / "docker/Dockerfile").read_text(), re.MULTILINE)
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    for name in ("docker/Dockerfile", "docker/compose.yaml", "kubernetes/engine.yaml"):
        assert re.findall(r" afp-monitor:([\d.]+)", (DEPLOY / name).read_text()) == [version]
