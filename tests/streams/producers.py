"""The other end of the wire, written with pyzmq and the standard library alone."""

import json
import re
import socket
import struct
import threading
import time
from contextlib import suppress

import numpy as np

from monitor.config import Source
from monitor.simulation.oscillator import Oscillator, Simulator
from monitor.streams.events import Block
from tests.support.daemon import free_endpoint
from tests.support.needs import ROOT

ANY_PORT = "tcp://127.0.0.1:*"
MODES = [{"name": "low", "band_hz": [120, 180]}]
SIGNAL = np.hstack(
    [
        gain * Simulator([Oscillator(frequency_hz)], 2000, seed=0).read(24000)
        for frequency_hz, gain in ((145, 1), (155, 10))
    ]
).astype(np.float32)
"""Eight seconds at 2 kHz of two limit cycles."""


def source_settings(**settings):
    defaults = {"name": "gt1", "sample_rate_hz": 2000, "channels": ["a", "b"]}
    return defaults | ({} if "bind" in settings else {"connect": "tcp://127.0.0.1:1"}) | settings


def source(**settings):
    return Source.model_validate(source_settings(**settings))


def bound(producer):
    producer.bind(free_endpoint())
    return producer.last_endpoint.decode()


def manual(language):
    """The code blocks of docs/sources.md."""
    page = (ROOT / "docs/sources.md").read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)


def ramp(first, rows):
    """Two channels in which every value tells its own place."""
    return np.arange(2 * first, 2 * (first + rows), dtype=np.float32).reshape(rows, 2)


def array_message(samples, **header):
    header = {"dtype": str(samples.dtype), "shape": samples.shape} | header
    return [json.dumps(header).encode(), samples.tobytes()]


def counted(first, rows):
    return array_message(ramp(first, rows), first_sample=first)


def gnuradio_header(first_item, tags):
    return struct.pack("<HBQQ", 0x5FF0, 1, first_item, tags)


def samples_of(events):
    blocks = [event.samples for event in events if isinstance(event, Block)]
    return np.concatenate(blocks) if blocks else np.empty((0, 2))


def has_rows(rows):
    return lambda events: len(samples_of(events)) >= rows


def has(kind):
    return lambda events: any(isinstance(event, kind) for event in events)


def receive_until(receiver, done, seconds=30):
    events, deadline = [], time.monotonic() + seconds
    while not done(events):
        assert time.monotonic() < deadline, events
        events += receiver.receive(0.05)
    return events


class Relay:
    """Forwards a loopback port. `freeze` kills its present connections without a FIN.

    New connections wait while `admitting` is clear.
    """

    def __init__(self, target):
        self._target = ("127.0.0.1", int(target.rsplit(":", 1)[1]))
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._sockets = [self._listener]
        self._frozen = threading.Event()
        self.admitting = threading.Event()
        self.admitting.set()
        self.endpoint = f"tcp://127.0.0.1:{self._listener.getsockname()[1]}"
        threading.Thread(target=self._accept, daemon=True).start()

    def freeze(self):
        frozen, self._frozen = self._frozen, threading.Event()
        frozen.set()

    def close(self):
        for end in self._sockets:
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)
            end.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                pair = self._listener.accept()[0], socket.create_connection(self._target)
                self._sockets += pair
                self.admitting.wait()
                for ends in pair, pair[::-1]:
                    arguments = *ends, self._frozen
                    threading.Thread(target=self._forward, args=arguments, daemon=True).start()

    @staticmethod
    def _forward(origin, destination, frozen):
        with suppress(OSError):
            while (data := origin.recv(65536)) and not frozen.is_set():
                destination.sendall(data)
