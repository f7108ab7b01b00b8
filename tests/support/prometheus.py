"""A real Prometheus server on a free loopback port."""

import json
import signal
import subprocess
from contextlib import contextmanager
from urllib.parse import urlencode

import yaml

from tests.support.daemon import fetch, free_port, wait_for
from tests.support.needs import program


class Prometheus:
    """`with Prometheus(folder, [daemon.address]) as prometheus:` scrapes until the block ends.

    The job is `afp-monitor`. Prometheus takes about 5 s to find its targets, so start it early.
    `settings` is laid over the generated configuration.
    """

    def __init__(self, folder, targets, *, rule_files=(), settings=None, flags=()):
        self._address = f"127.0.0.1:{free_port()}"
        self.url = f"http://{self._address}"
        self._folder = folder
        self._flags = flags
        generated = {
            "global": {"scrape_interval": "1s", "evaluation_interval": "1s"},
            "rule_files": [str(path) for path in rule_files],
            "scrape_configs": [
                {"job_name": "afp-monitor", "static_configs": [{"targets": list(targets)}]}
            ],
        }
        (folder / "prometheus.yaml").write_text(yaml.safe_dump(generated | (settings or {})))

    def __enter__(self):
        command = [
            program("prometheus"),
            f"--config.file={self._folder / 'prometheus.yaml'}",
            f"--storage.tsdb.path={self._folder / 'prometheus-data'}",
            f"--web.listen-address={self._address}",
            *self._flags,
        ]
        log = self._folder / "prometheus.log"
        with log.open("wb") as stream:
            self._process = subprocess.Popen(command, stderr=stream)
        try:
            wait_for(lambda: self._process.poll() or fetch(f"{self.url}/-/ready")[0] == 200)
            assert self._process.poll() is None, log.read_text()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.wait()

    @contextmanager
    def frozen(self):
        """Whatever happens within the block happens between two scrapes."""
        self._process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self._process.send_signal(signal.SIGCONT)

    def query(self, expression):
        """The result of an instant query: a list of {"metric": labels, "value": [time, text]}."""
        status, _, body = fetch(f"{self.url}/api/v1/query?{urlencode({'query': expression})}")
        assert status == 200, (expression, body)
        return json.loads(body)["data"]["result"]

    def value(self, expression):
        """The one number that a query gives; None if it gives none."""
        results = self.query(expression)
        assert len(results) <= 1, results
        return float(results[0]["value"][1]) if results else None
