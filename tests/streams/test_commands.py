"""`simulate`, `replay` and `keygen`."""

import re
import shlex
import signal
import stat
import subprocess
import time
from contextlib import ExitStack, contextmanager

import numpy as np
import pytest
from typer.testing import CliRunner

from monitor.cli import app
from monitor.errors import InputError
from monitor.recordings import open_recording
from monitor.simulation.oscillator import Oscillator, Simulator
from monitor.streams.events import Gap, Restart
from monitor.streams.receiver import Receiver
from tests.streams.producers import ANY_PORT, has_rows, manual, receive_until, samples_of, source
from tests.support.daemon import COMMAND


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def invoke(line):
    result = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


@contextmanager
def sending(line):
    """The process, and the endpoint on which it waits."""
    arguments = *COMMAND, *shlex.split(line), "--bind", ANY_PORT
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield (
                process,
                next(filter(None, map(re.compile(r"tcp://\S+").search, process.stderr)))[0],
            )
        finally:
            process.kill()


def test_simulate_writes_the_oscillator_that_was_asked_for():
    invoke(
        "simulate out.npz --seconds 2.5 --rate 2000 --channels 2 --noise 0.1 --seed 3 "
        "--mode nu=-12@0.5:6@1.5 --mode 'frequency_hz=300, kappa=-1, mu=0.5, diffusion=2'"
    )
    ramp = Oscillator(nu=lambda time: np.clip(-12 + 18 * (time - 0.5), -12, 6))
    modes = [ramp, Oscillator(300, kappa=-1, mu=0.5, diffusion=2)]
    expected = Simulator(modes, 2000, channels=2, noise_rms=0.1, seed=3).read(5000)
    recording = open_recording("out.npz")
    assert (recording.sample_rate_hz, recording.units) == (2000, ("Pa", "Pa"))
    assert np.allclose(np.concatenate(list(recording.blocks())), expected)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "either a FILE"),
        ("out.xlsx", r"\.wav, \.csv or \.npz"),
        ("absent/out.csv", "cannot write absent/out.csv"),
        ("out.wav --mode frequency=100", "did you mean 'frequency_hz'"),
        ("out.wav --mode nu=1,nu=2", "twice"),
        ("out.wav --mode nu=-12:6", "VALUE@SECONDS"),
        ("out.wav --mode nu=nan", "VALUE@SECONDS"),
        ("out.wav --mode frequency_hz=100:6000@9", "half of --rate"),
        ("out.wav --mode nu=50,kappa=0", "without bound"),
        ("out.wav --seconds inf", "--seconds"),
        ("out.wav --seconds 0", "--seconds"),
        ("out.wav --rate 0", "rate"),
        ("out.wav --rate 1e12", "rate"),
    ],
)
def test_simulate_refuses_and_leaves_no_file(line, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        invoke(f"simulate {line}")
    assert not list(tmp_path.iterdir())


def test_simulate_sends_every_sample_before_it_exits():
    line = manual("sh")[0].splitlines()[1].replace("--bind tcp://127.0.0.1:5555", "--seed 1")
    line = f"{line.removeprefix('afp-monitor')} --seconds 5"
    invoke(f"{line} out.npz")
    with sending(f"{line} --speed 0") as (process, endpoint):
        with Receiver(source(connect=endpoint, sample_rate_hz=1e4, channels=["a"])) as receiver:
            events = receive_until(receiver, has_rows(50_000))
        assert process.wait(30) == 0
    assert np.array_equal(samples_of(events), np.load("out.npz")["samples"])


def test_replay_keeps_the_pace_the_gaps_and_the_seam_of_a_loop(tmp_path):
    rows = [*range(600), *range(700, 1000)]
    (tmp_path / "run.csv").write_text("time_s,p,q\n" + "".join(f"{n / 2e3},{n},0\n" for n in rows))
    with sending("replay run.csv --channel p --loop --socket push --speed 2") as (_, endpoint):
        began = time.monotonic()
        with Receiver(source(connect=endpoint, socket="pull", channels=["p"])) as receiver:
            events = receive_until(receiver, has_rows(1800))
        assert time.monotonic() - began >= 2 * 0.5 / 2
    assert samples_of(events)[:1800, 0].tolist() == rows * 2
    breaks = [event for event in events if isinstance(event, Gap | Restart)]
    assert breaks[:3] == [Gap(100), Restart(), Gap(100)]


@pytest.mark.parametrize("peer", ["absent", "not reading"])
def test_sigterm_ends_a_replay_that_cannot_send(peer):
    np.save("long.npy", np.ones((2_000_000, 1)))
    line = "replay long.npy --rate 1e5 --speed 0 --socket push"
    with sending(line) as (process, endpoint), ExitStack() as stack:
        if peer == "not reading":
            settings = source(connect=endpoint, socket="pull", sample_rate_hz=1e5, channels=["p"])
            receive_until(stack.enter_context(Receiver(settings)), has_rows(1))
        assert process.poll() is None
        process.send_signal(signal.SIGTERM)
        assert process.wait(30) == 0


def test_keygen_keeps_the_secret_private_and_never_overwrites(tmp_path):
    output = invoke("keygen keys/monitor")
    secret = tmp_path / "keys/monitor.key_secret"
    content = secret.read_text()
    assert stat.S_IMODE(secret.stat().st_mode) == 0o600
    assert content.split('"')[-2] not in output
    with pytest.raises(InputError, match="exists"):
        invoke("keygen keys/monitor")
    assert secret.read_text() == content
    with pytest.raises(InputError, match="is a folder"):
        invoke("keygen keys")
