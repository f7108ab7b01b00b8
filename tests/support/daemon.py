"""The real daemon in a process of its own, on free loopback ports."""

import atexit
import json
import os
import signal
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request

import yaml
from prometheus_client.parser import text_string_to_metric_families

COMMAND = (sys.executable, "-m", "monitor")


def free_port():
    """A port that no other test will be given.

    Linux hands out no port that is bound, yet lets a server share one on which nobody listens.
    """
    holder = socket.socket()
    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    holder.bind(("127.0.0.1", 0))
    port = holder.getsockname()[1]
    if sys.platform == "linux":
        atexit.register(holder.close)
    else:
        holder.close()
    return port


def free_endpoint():
    return f"tcp://127.0.0.1:{free_port()}"


def wait_for(condition, seconds=60):
    """The first true value that `condition()` gives."""
    began = time.monotonic()
    while not (value := condition()):
        waited = time.monotonic() - began
        assert waited < seconds, f"still waiting after {seconds} s"
        # Most conditions cost a scrape, and a long wait would take a core from the other tests.
        time.sleep(min(0.02 + waited / 10, 0.15))
    return value


def fetch(url, headers=None, *, method="GET", tls=None, body=None):
    """Status, headers and body; status None if nothing listens. Proxy settings are ignored."""
    opener = urllib.request.build_opener(
        urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=tls)
    )
    request = urllib.request.Request(url, body, headers or {}, method=method)
    try:
        with opener.open(request, timeout=30) as response:
            return response.status, response.headers, response.read()
    except urllib.error.HTTPError as error:
        with error:
            return error.code, error.headers, error.read()
    except OSError:
        return None, {}, b""


def patched(code):
    """The command, with some Python run first: for faults that no input can cause."""
    return (sys.executable, "-c", f"{code}\nfrom monitor.cli import main\nmain()")


def find_metric(scrape, name, **labels):
    """The sum of the series that have this name and these labels; None if there are none."""
    lines = "".join(line for line in scrape.splitlines(True) if line.startswith(name))
    values = [
        sample.value
        for family in text_string_to_metric_families(lines)
        for sample in family.samples
        if sample.name == name and labels.items() <= sample.labels.items()
    ]
    return sum(values) if values else None


class Client:
    """Reads the routes of a daemon."""

    def __init__(self, url, tls=None):
        self.url = url.rstrip("/")
        self._tls = tls

    def fetch(self, path, headers=None, method="GET"):
        return fetch(self.url + path, headers, method=method, tls=self._tls)

    def post(self, path, content=None, headers=None):
        """The status and the parsed answer."""
        body = content if isinstance(content, bytes) else json.dumps(content or {}).encode()
        status, _, answer = fetch(self.url + path, headers, method="POST", tls=self._tls, body=body)
        return status, json.loads(answer)

    def get(self, path):
        status, _, body = self.fetch(path)
        assert status == 200, (path, status, body)
        return body.decode()

    def json(self, path):
        return json.loads(self.get(path))

    def estimates(self):
        return self.json("/api/v1/estimates")

    def metric(self, name, **labels):
        return find_metric(self.get("/metrics"), name, **labels)

    def once_processed(self, samples, source="gt1"):
        """The source's estimates by channel, once it has processed this many samples in all."""
        wait_for(lambda: self.metric("afp_monitor_samples_total", source=source) == samples)
        return {each["channel"]: each for each in self.estimates() if each["source"] == source}


class Daemon(Client):
    """`with Daemon(folder, settings) as daemon:` runs it, ready, until the block ends.

    `settings` is the configuration as a dict; `listen` is filled in. It can be started again.
    """

    def __init__(self, folder, settings, *, environment=None, command=COMMAND, tls=None):
        self.address = settings.get("listen") or f"127.0.0.1:{free_port()}"
        super().__init__(f"{'https' if tls else 'http'}://{self.address}", tls)
        self.config = folder / "monitor.yaml"
        self.configure(settings)
        self._log = folder / "daemon.log"
        self._environment = os.environ | (environment or {})
        self._command = command

    def __enter__(self):
        with self._log.open("ab") as log:
            self.process = subprocess.Popen(
                [*self._command, "run", str(self.config)], stderr=log, env=self._environment
            )
        try:
            wait_for(lambda: self.process.poll() is not None or self.fetch("/-/ready")[0] == 200)
            assert self.process.poll() is None, self.log
        except BaseException:
            self.stop(signal.SIGKILL)
            raise
        return self

    def __exit__(self, kind, *_):
        self.stop()
        if kind:
            print(self.log)

    @property
    def log(self):
        return self._log.read_text()

    def configure(self, settings):
        self.config.write_text(yaml.safe_dump({"listen": self.address} | settings))

    def stop(self, signal_number=signal.SIGTERM):
        """The exit status."""
        self.process.send_signal(signal_number)
        try:
            return self.process.wait(30)
        finally:
            self.process.kill()
