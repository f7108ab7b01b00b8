"""What every command shares: exit statuses, pipes, signals and the terminal."""

import errno
import os
import pty
import re
import shlex
import signal
import subprocess
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest
import typer

from monitor.cli import app
from monitor.recordings import write_recording
from tests.support.commands import afp_monitor
from tests.support.daemon import COMMAND
from tests.support.needs import ROOT


@pytest.fixture
def track(tmp_path):
    """A command whose output overfills a pipe, so that it cannot end unread."""
    write_recording(tmp_path / "rig.npz", [np.zeros(20_000)], 1000, ["p"])
    return [*COMMAND, "track", tmp_path / "rig.npz", "--band", "120:180", "--update", "0.01"]


def test_the_version_is_the_packages():
    assert afp_monitor("--version").out == f"afp-monitor {version('afp-monitor')}\n"


def test_no_summary_of_a_command_is_cut_short(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    _, summaries = afp_monitor("--help").out.split("Commands:")
    assert "..." not in summaries


@pytest.mark.parametrize("name", typer.main.get_command(app).commands)
def test_each_commands_help_has_an_example_that_parses_and_no_python(name):
    text = afp_monitor(name, "--help").out
    assert not re.search(r"[{}]|<[a-z]", text)
    examples = re.findall(
        rf"(?m)^ +afp-monitor {name}(.*)", text.partition("Example")[2].replace("\\\n", "")
    )
    assert examples
    command = typer.main.get_command(app).commands[name]
    for example in examples:
        command.make_context(name, shlex.split(example.partition(" > ")[0]))


def test_the_deployment_files_are_written_and_an_edited_one_is_kept(tmp_path):
    assert afp_monitor("deployment", tmp_path).status == 0
    rules = tmp_path / "prometheus/combustor.rules.yml"
    shipped = (ROOT / "deploy/prometheus/combustor.rules.yml").read_bytes()
    assert rules.read_bytes() == shipped
    assert (tmp_path / "grafana/dashboards/engine.json").is_file()
    assert not list(tmp_path.rglob("*.py"))
    rules.write_text("edited")
    assert "--force" in afp_monitor("deployment", tmp_path).refusal()
    assert rules.read_text() == "edited"
    assert afp_monitor("deployment", tmp_path, "--force").status == 0
    assert rules.read_bytes() == shipped


def test_a_file_that_may_not_be_read_does_not_stop_a_campaign(tmp_path, monkeypatch):
    readable, locked = tmp_path / "a.npz", tmp_path / "b.npz"
    for path in readable, locked:
        write_recording(path, [np.zeros(5000)], 1000, ["p"])

    def open_unless_locked(path, *arguments, real=Path.open, **options):
        if path == locked:
            raise PermissionError(errno.EACCES, "Permission denied")
        return real(path, *arguments, **options)

    # Permissions are feigned, since they would not stop root.
    monkeypatch.setattr(os, "access", lambda path, mode: Path(path) != locked)
    monkeypatch.setattr(Path, "open", open_unless_locked)
    outcome = afp_monitor("identify", locked, readable, "--band", "120:180")
    assert (outcome.status, outcome.err) == (2, f"ERROR: {locked}: Permission denied\n")
    assert "a.npz" in outcome.out


def test_bad_usage_is_exit_status_2():
    outcome = afp_monitor("identify", "--bnad", "1:2")
    assert outcome.status == 2
    assert "--band" in outcome.err


@pytest.mark.parametrize(
    ("interrupt", "status"),
    [(lambda run: run.stdout.close(), 1), (lambda run: run.send_signal(signal.SIGINT), 130)],
    ids=["closed pipe", "Ctrl-C"],
)
def test_an_interruption_ends_the_command_quietly(track, interrupt, status):
    # A shell has its background jobs ignore Ctrl-C, and their children would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(track, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as run:
        assert run.stdout.readline().startswith(b"time_s")
        interrupt(run)
        _, complaint = run.communicate(timeout=60)
    assert (run.returncode, complaint) == (status, b"")


def test_a_terminal_gets_a_progress_bar_and_the_output_does_not(track):
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(
        [*track[:-1], "5"], stdout=subprocess.PIPE, stderr=theirs, env=environment
    ) as run:
        os.close(theirs)
        shown = b""
        with suppress(OSError):  # How Linux says that the other end has closed.
            while chunk := os.read(ours, 4096):
                shown += chunk
        os.close(ours)
        out = run.stdout.read()
    assert b"100%" in shown
    assert (out.count(b"\n"), b"%" in out) == (5, False)
