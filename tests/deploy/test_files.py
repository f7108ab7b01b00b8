"""Each deployment file, checked as far as it can be without the system that runs it."""

import re
import subprocess
import sys
import tomllib

import pytest
import yaml

from monitor.config import load_config
from tests.daemon.rig import running, settings, source
from tests.deploy.files import DEPLOY, passes, read
from tests.support.daemon import free_port
from tests.support.needs import ROOT, program

UNIT = DEPLOY / "systemd/afp-monitor.service"
STATE_DIR = "/var/lib/afp-monitor"
DOCKERFILE = (DEPLOY / "docker/Dockerfile").read_text()
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())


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
    for mount in (volume.split(":")[0] for each in services for volume in each["volumes"]):
        assert mount in read(compose)["volumes"] or (compose.parent / mount).is_dir()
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


def test_the_image_is_not_root_and_every_file_names_the_same_version():
    assert re.search(r"^USER [1-9]", DOCKERFILE, re.MULTILINE)
    version = PROJECT["project"]["version"]
    for name in ("docker/Dockerfile", "docker/compose.yaml", "kubernetes/engine.yaml"):
        assert re.findall(r" afp-monitor:([\d.]+)", (DEPLOY / name).read_text()) == [version]
    assert read(ROOT / "CITATION.cff")["version"] == version


def test_the_image_and_the_systemd_recipe_install_the_extras_of_the_daemon():
    for recipe in (DOCKERFILE, (ROOT / "docs/deployment.md").read_text()):
        assert re.search(r"/opt/afp-monitor/bin/pip install .*'\.\[modbus,notify\]'", recipe)


def test_the_wheel_holds_every_deployment_file():
    listed = PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"]
    assert all((ROOT / path).exists() and to == f"monitor/{path}" for path, to in listed.items())
    for path in DEPLOY.rglob("*.*"):
        if path.suffix not in (".py", ".pyc") and path.parent.name != "tests":
            assert any(path.is_relative_to(ROOT / each) for each in listed), path


def probes():
    """The commands that Compose and Kubernetes run, with the paths of this machine."""
    *_, pods = yaml.safe_load_all((DEPLOY / "kubernetes/engine.yaml").read_text())
    (container,) = pods["spec"]["template"]["spec"]["containers"]
    commands = [container[kind]["exec"]["command"] for kind in ("readinessProbe", "livenessProbe")]
    commands.append(read("docker/compose.yaml")["services"]["daemon"]["healthcheck"]["test"][1:])
    copied = {to: path for path, to in re.findall(r"^COPY (\S+) (\S+)$", DOCKERFILE, re.MULTILINE)}
    return [[sys.executable, ROOT / copied[script], route] for _, script, route in commands]


@pytest.mark.parametrize("tls", [False, True])
def test_the_probes_tell_a_healthy_daemon_with_and_without_tls(tls, tmp_path, monkeypatch):
    (token := tmp_path / "token").write_text("secret")
    http = {"bearer_token_file": token}
    if tls:
        http |= {"certificate_file": tmp_path / "crt", "key_file": tmp_path / "key"}
        request = f"req -x509 -newkey ed25519 -nodes -subj /CN=gt1 -out {tmp_path / 'crt'}"
        passes(program("openssl"), *request.split(), "-keyout", http["key_file"])
    with running(settings(source(), http=http)) as client:
        port = client.url.rpartition(":")[2]
        for command in probes():
            passes(*command, port)
        with monkeypatch.context() as patch:
            patch.setattr(type(client.daemon), "healthy", property(lambda _: False), raising=False)
            assert "status 503" in fails(*command, port)
    assert "does not answer" in fails(*command, str(free_port()))


def fails(*command):
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode == 1
    return run.stderr


@pytest.mark.parametrize(
    ("schema", "path"),
    [("github-workflows", ".github/workflows/ci.yml"), ("citation-file-format", "CITATION.cff")],
)
def test_the_files_for_contributors_follow_their_schemas(schema, path):
    checker = sys.executable, "-m", "check_jsonschema", "--default-filetype=yaml"
    passes(*checker, f"--builtin-schema=vendor.{schema}", ROOT / path)


@pytest.mark.parametrize("page", ["alerts", "modbus"])
def test_the_manuals_settings_load(page, tmp_path):
    text = re.search(r"```yaml\n(.*?)```", (ROOT / f"docs/{page}.md").read_text(), re.DOTALL)[1]
    content = read(ROOT / "config/minimal.yaml") | yaml.safe_load(text)
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(content))
    (mode,) = load_config(tmp_path / "config.yaml").modes
    assert mode.thresholds.limit_pascals >= 2000
