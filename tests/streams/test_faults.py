"""Faults of the link and of messages, against the real daemon."""

import itertools
import threading
from collections import Counter
from contextlib import closing, contextmanager

import pytest
import yaml
import zmq
from zmq.auth import load_certificate

from monitor.streams.keys import write_keys
from monitor.streams.publisher import Publisher
from tests.streams.producers import (
    ANY_PORT,
    MODES,
    SIGNAL,
    Relay,
    array_message,
    bound,
    counted,
    manual,
    source_settings,
)
from tests.streams.test_formats import MALFORMED
from tests.support.daemon import Daemon, free_endpoint, wait_for

NU = "thermoacoustic_growth_rate_per_second"
SAMPLES = "afp_monitor_samples_total"
REJECTED = "afp_monitor_messages_rejected_total"
HANDSHAKES = "afp_monitor_handshake_failures_total"


def daemon_of(folder, *sources):
    return Daemon(folder, {"sources": list(sources), "modes": MODES})


@contextmanager
def live(speed):
    """The endpoint of a publisher that sends the signal in a loop."""
    stop = threading.Event()
    with Publisher(ANY_PORT, 2000, speed=speed, stop=stop) as publisher:
        thread = threading.Thread(target=all, args=[map(publisher.send, itertools.repeat(SIGNAL))])
        thread.start()
        try:
            yield publisher.endpoint
        finally:
            stop.set()
            thread.join()


def test_a_dead_link_is_replaced_and_a_doubled_rate_is_noticed(tmp_path):
    """Both take several seconds of the clock, so they share them."""
    with live(1) as right, live(2) as doubled, closing(Relay(doubled)) as relay:
        endpoints = {"right": right, "doubled": doubled, "relayed": relay.endpoint}
        sources = (source_settings(name=name, connect=at) for name, at in endpoints.items())
        with daemon_of(tmp_path, *sources) as daemon:
            wait_for(lambda: daemon.metric(NU, source="relayed"))
            relay.admitting.clear()
            relay.freeze()
            wait_for(lambda: daemon.metric(NU, source="relayed") is None)
            assert daemon.metric("afp_monitor_source_up", source="relayed") == 0
            relay.admitting.set()
            wait_for(lambda: daemon.metric("afp_monitor_reconnects_total", source="relayed"))
            wait_for(lambda: daemon.metric(NU, source="relayed"))
            assert daemon.metric("afp_monitor_samples_lost_total", source="relayed") >= 20_000

            wait_for(lambda: daemon.metric("afp_monitor_sample_rate_mismatch", source="doubled"))
            assert "sample_rate_hz is 2000" in daemon.log
            assert daemon.metric("afp_monitor_sample_rate_mismatch", source="right") == 0


def test_bad_messages_are_counted_and_change_nothing_else(tmp_path, make_socket):
    producers = {name: make_socket(zmq.XPUB, xpub_verbose=True) for name in ("clean", "dirty")}
    clean, dirty = producers.values()
    sources = [
        source_settings(name=name, connect=bound(producer), max_message_megabytes=0.1)
        for name, producer in producers.items()
    ]
    malformed = [(frames, reason) for layout, frames, reason in MALFORMED if layout == "array"]
    malformed.append(([b"x"] * 1000, "frames"))
    with daemon_of(tmp_path, *sources) as daemon:
        for producer in clean, dirty:
            producer.recv()
            producer.send_multipart(array_message(SIGNAL[:8000], first_sample=0))
        for frames, _ in malformed * 5:
            dirty.send_multipart(frames)
        dirty.send_multipart(counted(8000, 20_000))
        wait_for(lambda: dirty.recv() == b"\x01")  # the daemon has subscribed again
        for producer in clean, dirty:
            producer.send_multipart(array_message(SIGNAL[8000:16_000], first_sample=8000))

        wait_for(lambda: daemon.metric(SAMPLES) == 2 * 16_000)
        wait_for(lambda: daemon.metric(NU, source="clean") == daemon.metric(NU, source="dirty"))
        assert daemon.metric(NU, source="dirty") > 0
        expected = Counter(reason for _, reason in malformed * 5) + Counter(["too_large"])
        assert {reason: daemon.metric(REJECTED, reason=reason) for reason in expected} == expected
        assert daemon.metric("afp_monitor_samples_lost_total") == 0
        assert daemon.log.count("refused") <= 2 * len(expected)


@pytest.fixture
def keys(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = "monitor", "daq", "stranger"
    return {name: load_certificate(write_keys(tmp_path / "keys" / name)[1]) for name in names}


def test_as_a_curve_server_only_listed_clients_are_heard(tmp_path, make_socket, keys):
    endpoint = free_endpoint()
    server = source_settings(bind=endpoint, socket="pull", **yaml.safe_load(manual("yaml")[0]))
    listed, plain, unlisted = (make_socket(zmq.PUSH) for _ in range(3))
    exec(manual("python")[1], {"socket": listed})
    unlisted.curve_publickey, unlisted.curve_secretkey = keys["stranger"]
    unlisted.curve_serverkey = keys["monitor"][0]
    with daemon_of(tmp_path, server) as daemon:
        for refused in unlisted, plain:
            failures = daemon.metric(HANDSHAKES)
            refused.connect(endpoint)
            refused.send_multipart(counted(0, 7))
            wait_for(lambda failures=failures: daemon.metric(HANDSHAKES) > failures)
            refused.close(linger=0)
        listed.connect(endpoint)
        listed.send_multipart(counted(7, 100))
        wait_for(lambda: daemon.metric(SAMPLES) >= 100)
        assert daemon.metric(SAMPLES) == 100
        assert "not among client_key_files" in daemon.log


def test_as_a_curve_client_a_wrong_key_is_told_from_an_absent_server(tmp_path, make_socket, keys):
    producer = make_socket(zmq.XPUB, curve_server=True, curve_secretkey=keys["daq"][1])
    endpoint, absent = bound(producer), free_endpoint()
    sources = [
        source_settings(
            name=name,
            connect=at,
            curve={"secret_key_file": "keys/monitor.key_secret", "server_key_file": f"keys/{key}"},
        )
        for name, at, key in (
            ("right", endpoint, "daq.key"),
            ("wrong", endpoint, "stranger.key"),
            ("absent", absent, "daq.key"),
        )
    ]
    with daemon_of(tmp_path, *sources) as daemon:
        producer.recv()
        producer.send_multipart(counted(0, 100))
        wait_for(lambda: daemon.metric(SAMPLES, source="right") == 100)
        wait_for(lambda: daemon.metric(HANDSHAKES, source="wrong") >= 2)
        assert daemon.metric(SAMPLES, source="wrong") == 0
        assert daemon.metric(HANDSHAKES, source="absent") == 0
        assert "handshake failed" in daemon.log
        assert keys["monitor"][1].decode() not in daemon.log + daemon.get("/api/v1/sources")
