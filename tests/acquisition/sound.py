"""A private PulseAudio server, whose null sink appears to PortAudio as the input `pulse`."""

import os
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.support.daemon import wait_for
from tests.support.needs import program

RATE_HZ = 8000


@contextmanager
def running(command, **options):
    with subprocess.Popen([*map(str, command)], **options) as process:
        try:
            yield process
        finally:
            process.kill()


class SoundServer:
    """`environment` leads a program to this server, and to no other."""

    def __init__(self):
        self._programs = program("pulseaudio"), program("pacat")
        # A socket's path must be short.
        self._folder = tempfile.TemporaryDirectory()
        self._socket = Path(self._folder.name, "native")
        homes = ("HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME", "PULSE_RUNTIME_PATH")
        self.environment = os.environ | dict.fromkeys(homes, self._folder.name)
        self.environment |= {
            "PULSE_SERVER": f"unix:{self._socket}",
            "DBUS_SESSION_BUS_ADDRESS": "disabled:",
            "DBUS_SYSTEM_BUS_ADDRESS": "disabled:",
        }
        # Debian offers this device only while a user's own server runs.
        Path(self._folder.name, ".asoundrc").write_text("pcm.pulse { type pulse }\n")

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        self._folder.cleanup()

    def start(self):
        modules = (
            f"module-null-sink rate={RATE_HZ} channels=2 format=float32le norewinds=1",
            f"module-native-protocol-unix auth-anonymous=1 socket={self._socket}",
        )
        flags = (
            "-n",
            "--daemonize=no",
            "--exit-idle-time=-1",
            "--use-pid-file=no",
            "--realtime=no",
        )
        self._process = subprocess.Popen(
            [self._programs[0], *flags, *(f"--load={module}" for module in modules)],
            env=self.environment,
            stderr=subprocess.DEVNULL,
        )
        wait_for(lambda: self._socket.exists() or self._process.poll() is not None)
        assert self._process.poll() is None

    def stop(self):
        self._process.kill()
        self._process.wait()
        self._socket.unlink(missing_ok=True)

    @contextmanager
    def playing(self, samples):
        """Play (rows, 2) once, for as long as the block lasts."""
        flags = ("--raw", "--format=float32le", f"--rate={RATE_HZ}", "--channels=2")
        with tempfile.TemporaryFile() as file:
            file.write(samples.astype("<f4").tobytes())
            file.seek(0)
            with running([self._programs[1], *flags], stdin=file, env=self.environment):
                yield
