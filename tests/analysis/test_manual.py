"""The examples of docs/recordings.md and docs/python.md run, and their tables match the code."""

import inspect
import re
import shlex
from pathlib import Path

import typer

import monitor
from monitor.cli import app
from tests.support.commands import afp_monitor
from tests.support.needs import ROOT

RECORDINGS = (ROOT / "docs/recordings.md").read_text("utf-8")
SOURCES = (ROOT / "docs/sources.md").read_text("utf-8")
PYTHON = (ROOT / "docs/python.md").read_text("utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page, re.DOTALL | re.MULTILINE)


def test_the_commands_run_in_order(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for line in "".join(blocks(RECORDINGS, "sh")).splitlines():
        command, _, target = line.partition(" > ")
        # `make demo` may hold the default port, in another terminal.
        command = command.replace(" check ", " check --no-ports ")
        outcome = afp_monitor(*shlex.split(command)[1:])
        assert outcome.status == 0, (line, outcome.err)
        Path(target or "out.txt").write_text(outcome.out, "utf-8")
    made = {"ring.html", "ramp.png", "ramp.csv", "monitor.yaml", "campaign.json"}
    made |= {"baseline.png", "rig.baseline.json", "monitor.baseline.json"}
    assert made <= {path.name for path in tmp_path.iterdir() if path.stat().st_size > 500}


def test_the_baselines_page_leads_from_an_unknown_line_to_a_stable_mode(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs/baseline.md").read_text("utf-8")
    lines = "".join(blocks(page, "sh")).splitlines()
    _, learnt, judged = (afp_monitor(*shlex.split(line)[1:]).out for line in lines)
    assert re.sub(r"[\d.]+", "", blocks(page, "text")[0]) in re.sub(r"[\d.]+", "", learnt)
    assert re.search(r"stable.*\s+tone_removed", judged)
    assert "unknown_line" in afp_monitor("identify", "healthy.npz", "--band", "210:290").out


def test_every_flag_is_in_the_manual():
    commands = typer.main.get_command(app).commands
    pages = dict.fromkeys(("identify", "track", "baseline", "init"), RECORDINGS)
    for name, page in (pages | {"acquire": SOURCES, "record": SOURCES}).items():
        flags = {flag for each in commands[name].params for flag in each.opts if flag[0] == "-"}
        assert flags <= set(re.findall(r"--?[a-z][a-z-]*", page))


def test_the_python_examples_run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks(PYTHON, "python")), {})
    assert "ν = -" in capsys.readouterr().out


def test_the_table_has_every_public_name_with_its_parameters():
    rows = dict(re.findall(r"^\| `(\w+)(?:\((.*)\))?` \|", PYTHON, re.MULTILINE))
    assert sorted(rows) == monitor.__all__
    for name, parameters in rows.items():
        if parameters:
            actual = inspect.signature(getattr(monitor, name)).parameters
            assert re.findall(r"\w+", parameters) == list(actual)
