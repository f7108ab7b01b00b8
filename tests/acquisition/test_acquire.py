"""`acquire`, from a pipe and from a sound device."""

import resource
import signal
import subprocess
import threading

import numpy as np
import pytest

import monitor
from monitor.acquisition.intake import Intake
from monitor.config import SocketType
from monitor.streams.listening import listen
from tests.acquisition.sound import RATE_HZ, SoundServer, running
from tests.support.commands import afp_monitor
from tests.support.daemon import COMMAND, free_endpoint, patched, wait_for

COUNTS = np.random.default_rng(0).integers(-30000, 30000, (40_000, 2)).astype("<i2")
PIPE = ("acquire", "--stdin", "--rate", 2000, "--channels", 2, "--dtype", "int16")


@pytest.mark.parametrize("suffix", [".npz", ".wav", ".csv"])
def test_a_pipe_is_saved_sample_for_sample(tmp_path, suffix):
    path = tmp_path / f"rig{suffix}"
    outcome = afp_monitor(*PIPE, "--seconds", 3, "-o", path, stdin=COUNTS.tobytes())
    assert outcome.status == 0, outcome.err
    saved = monitor.read(path)
    assert saved.sample_rate_hz == pytest.approx(2000)
    assert np.array_equal(saved.pressure, COUNTS[:6000])
    assert list(tmp_path.iterdir()) == [path]


def test_a_broken_last_row_is_said_and_numpy_reads_the_rest(tmp_path):
    outcome = afp_monitor(*PIPE, "-o", tmp_path / "rig.npz", stdin=COUNTS.tobytes()[:-1])
    assert "3 bytes" in outcome.err
    assert np.array_equal(np.load(tmp_path / "rig.npz")["samples"], COUNTS[:-1])


@pytest.mark.parametrize(("ours", "theirs"), [("pub", "sub"), ("push", "pull")])
def test_a_piped_file_reaches_a_late_receiver_whole(ours, theirs):
    endpoint, heard = free_endpoint(), []
    receiver = threading.Timer(
        0.1, lambda: heard.append(listen(endpoint, seconds=20, socket=SocketType(theirs)))
    )
    receiver.start()
    outcome = afp_monitor(*PIPE, "--bind", endpoint, "--socket", ours, stdin=COUNTS.tobytes())
    receiver.join()
    assert outcome.status == 0
    assert np.array_equal(heard[0].samples, COUNTS)


def test_a_full_disk_leaves_a_whole_file(tmp_path):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2_000_000, before[1]))
    try:
        outcome = afp_monitor(*PIPE, "-o", tmp_path / "rig.npz", stdin=COUNTS.tobytes() * 10)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert (outcome.status, "stop early" in outcome.err) == (1, True)
    saved = np.load(tmp_path / "rig.npz")["samples"]
    assert 150_000 < len(saved) < 250_000
    assert np.array_equal(saved, np.tile(COUNTS, (10, 1))[: len(saved)])


def test_ctrl_c_on_an_idle_pipe_leaves_a_whole_file_without_what_windows_lacks(tmp_path):
    command = patched(
        "import os, signal, socket, sys\n"
        "sys.modules.update(dict.fromkeys(['fcntl', 'grp', 'pwd', 'resource', 'termios']))\n"
        "del os.fork, signal.SIGHUP, signal.SIGUSR1, socket.AF_UNIX"
    )
    with running([*command, *PIPE, "-o", tmp_path / "rig.npz"], stdin=subprocess.PIPE) as run:
        run.stdin.write(COUNTS[:1000].tobytes())
        run.stdin.flush()
        wait_for((tmp_path / "rig.npz.part").exists)
        run.send_signal(signal.SIGINT)
        assert run.wait(30) == 0
    assert np.array_equal(monitor.read(tmp_path / "rig.npz").pressure, COUNTS[:1000])


@pytest.mark.parametrize(
    ("flags", "stdin", "words"),
    [
        (("acquire", "-o", "a.npz"), b"", "--device NAME or --stdin"),
        (PIPE, b"", "--bind ADDRESS"),
        (("acquire", "--stdin", "-o", "a.npz"), b"", "--rate"),
        ((*PIPE, "--channels", 0, "-o", "a.npz"), b"", "--channels from 1"),
        ((*PIPE, "--dtype", "complex64", "-o", "a.npz"), b"", "not a type of real number"),
        ((*PIPE, "--seconds", "nan", "-o", "a.npz"), b"", "--seconds"),
        ((*PIPE, "-o", "a.mat"), b"", "ends in .npz"),
        ((*PIPE, "-o", "old.npz"), b"1234", "exists"),
        ((*PIPE, "-o", "a.npz"), b"", "ended before"),
        ((*PIPE, "-o", "a.npz"), b"RIFF....WAVEfmt ", "WAV header"),
        ((*PIPE, "--bind", "tcp://127.0.0.1:*", "--secret-key", "a"), b"", "public key"),
    ],
)
def test_a_mistake_gets_one_message_and_leaves_no_file(flags, stdin, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "old.npz").write_text("yesterday")
    assert words in afp_monitor(*flags, stdin=stdin).refusal()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["yesterday"]


def test_a_drivers_overrun_is_counted_by_the_clock_and_a_full_queue_exactly():
    intake, block = Intake(1000), np.zeros((50, 1))
    for now in (0.05, 0.10, 0.18):  # The last comes late, but nothing is lost yet.
        intake.put(block, now)
    intake.put(block, 0.50, overran=True)
    assert [intake.blocks.get()[0] for _ in range(4)] == [0, 0, 0, 300]
    for count in range(intake.blocks.maxsize + 3):
        intake.put(block, 0.55 + count / 20)
    assert not any(intake.blocks.get()[0] for _ in range(intake.blocks.maxsize))
    intake.put(block, 11)
    assert intake.blocks.get()[0] == 150


def test_an_unplugged_device_is_said_and_retried_and_leaves_a_gap(tmp_path):
    path, log = tmp_path / "rig.npz", tmp_path / "log"
    flags = ("--device", "pulse", "--rate", RATE_HZ, "--channels", 2, "-o", path)
    with (
        SoundServer() as server,
        log.open("w") as file,
        running([*COMMAND, "acquire", *flags], env=server.environment, stderr=file) as run,
    ):
        partial = tmp_path / "rig.npz.part"
        wait_for(partial.exists)
        server.stop()
        wait_for(lambda: "is lost" in log.read_text())
        server.start()
        wait_for(lambda: "count as a gap" in log.read_text())
        run.terminate()
        assert run.wait(30) == 0
    known = np.isfinite(monitor.read(path).pressure[:, 0])
    assert (known[0], known[-1], np.count_nonzero(np.diff(known))) == (True, True, 2)
    assert np.count_nonzero(~known) > RATE_HZ / 2
    assert "is back" in log.read_text()
