"""What a user's program can observe. The same functions made the lists of each release."""

import inspect
import json
import shutil

import numpy as np
import typer
from prometheus_client.parser import text_string_to_metric_families

import monitor
from monitor.cli import app
from monitor.config import load_config
from monitor.streams.publisher import Publisher
from tests.support.daemon import Daemon, free_endpoint, wait_for

RATE_HZ = 2000
SECONDS = 200


def flags(command):
    """The default of each flag and argument."""
    found = {}
    for each in typer.main.get_command(app).commands[command].params:
        flag = "/".join(each.opts + each.secondary_opts)
        name = flag if flag[0] == "-" else each.metavar
        found[name] = "required" if each.required else each.default
    return found


def parameters(name):
    signature = inspect.signature(getattr(monitor, name))
    return [each.replace(annotation=each.empty) for each in signature.parameters.values()]


def settings(path, folder):
    """Every setting of a configuration file as plain values, with those that it leaves out."""
    for secret in ("monitor.key_secret", "daq.key", "monitor.crt", "monitor.pem", "token"):
        (folder / secret).touch()
    config = load_config(shutil.copy(path, folder))
    text = json.dumps(config.model_dump(warnings=False), default=str)
    return json.loads(text.replace(f"{folder}/", ""))


def series(scrape):
    """The name, the type and the names of the labels of each kind of series."""
    return {
        (sample.name, family.type, *sorted(sample.labels))
        for family in text_string_to_metric_families(scrape)
        for sample in family.samples
    }


def answers(folder, routes):
    """The text of each route, while the daemon holds a bistable mode that is over its limit."""
    mode = monitor.Oscillator(nu=-4, kappa=-7, mu=0.6)
    samples = monitor.simulate(mode, seconds=SECONDS, sample_rate_hz=RATE_HZ, channels=2, seed=1)
    endpoint = free_endpoint()
    source = {"name": "gt1", "bind": endpoint, "socket": "pull", "sample_rate_hz": RATE_HZ}
    limits = {"amplitude_limit_pascals": 0.5, "amplitude_floor_pascals": 0.01}
    configuration = {
        "sources": [source | {"channels": ["can01", "can02"]}],
        "modes": [{"name": "low", "band_hz": [120, 180], "model": "quintic"} | limits],
        "window_seconds": SECONDS,
        "update_seconds": SECONDS / 4,
        "events": {"directory": "events", "seconds_before": 1, "seconds_after": 1},
    }
    with (
        Daemon(folder, configuration) as daemon,
        Publisher(endpoint, RATE_HZ, push=True, bind=False, speed=0) as publisher,
    ):
        for block in np.split(samples, SECONDS):
            publisher.send(block)
        daemon.once_processed(len(samples))
        wait_for(lambda: daemon.json("/api/v1/events"))
        return {path: daemon.get(path) for path in routes}


def keys(text):
    """Those of a JSON object, or of the first in a list."""
    answer = json.loads(text)
    return list(answer[0] if isinstance(answer, list) else answer)
