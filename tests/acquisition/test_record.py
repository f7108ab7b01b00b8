"""`record` and `monitor.Publisher`, with each other."""

import threading
from contextlib import contextmanager

import numpy as np
import pytest
import yaml

import monitor
from monitor.acquisition import source
from monitor.streams.keys import write_keys
from tests.support.commands import afp_monitor
from tests.support.daemon import free_endpoint

RATE = 2000
VOLTS = np.random.default_rng(0).normal(size=(4 * RATE, 2))


@pytest.fixture
def record(tmp_path):
    def run(*flags, **settings):
        channels = [{"name": "can 1", "pascals_per_unit": 2}, {"name": "b", "pascals_per_unit": 4}]
        own = {"name": "gt1", "sample_rate_hz": RATE, "channels": channels} | settings
        config = {"sources": [own], "modes": [{"name": "low", "band_hz": [120, 180]}]}
        (tmp_path / "gt1.yaml").write_text(yaml.safe_dump(config))
        return afp_monitor("record", tmp_path / "gt1.yaml", "-o", tmp_path / "out.npz", *flags)

    return run


@contextmanager
def producing(send, address="tcp://127.0.0.1:*", **options):
    stop = threading.Event()
    with monitor.Publisher(address, RATE, stop=stop, **options) as publisher:
        thread = threading.Thread(target=lambda: publisher.wait_for_peer() and send(publisher))
        thread.start()
        try:
            yield publisher.endpoint
        finally:
            stop.set()
            thread.join()


def test_the_file_has_names_pascals_gaps_and_the_operating_point(record, tmp_path):
    def send(publisher):
        publisher.send(VOLTS[:2000], {"load_mw": 40})
        publisher.skip(500)
        publisher.send(VOLTS[2500:].tolist(), {"load_mw": np.float32(60)})

    with producing(send) as endpoint:
        outcome = record("--seconds", 3, connect=endpoint)
    assert (outcome.status, "0.25 s are gaps" in outcome.err) == (0, True)
    saved, expected = monitor.read(tmp_path / "out.npz"), VOLTS[:6000] * [2, 4]
    expected[2000:2500] = np.nan
    assert (saved.channels, saved.units) == (("can 1", "b"), ("Pa", "Pa"))
    assert np.array_equal(saved.pressure, expected, equal_nan=True)
    flags = ("--band", "100:220", "--window", 1, "--channel", "b", "--against", "load_mw")
    rows = afp_monitor("track", tmp_path / "out.npz", *flags).csv()
    assert (rows[0]["load_mw"], rows[-1]["load_mw"]) == ("40.0", "60.0")


@pytest.mark.parametrize("role", ["server", "client"])
def test_curve_works_in_both_roles(record, tmp_path, role):
    (ours, our_secret), (theirs, their_secret) = (write_keys(tmp_path / n) for n in ("a", "b"))
    options = {"client_key_files": [theirs]} if role == "server" else {"server_key_file": theirs}
    curve = (
        {"server_key_file": str(ours)} if role == "server" else {"client_key_files": [str(ours)]}
    )
    with producing(lambda p: p.send(VOLTS), secret_key_file=our_secret, **options) as endpoint:
        curve["secret_key_file"] = str(their_secret)
        assert record("--seconds", 1, connect=endpoint, curve=curve).status == 0


def test_a_listener_whose_key_is_not_listed_gets_nothing(record, tmp_path, monkeypatch):
    monkeypatch.setattr(source, "PATIENCE_SECONDS", 1)
    (ours, our_secret), (_, their_secret) = (write_keys(tmp_path / n) for n in ("a", "b"))
    keys = {"secret_key_file": our_secret, "client_key_files": [ours]}
    with producing(lambda publisher: publisher.send(VOLTS), **keys) as endpoint:
        curve = {"secret_key_file": str(their_secret), "server_key_file": str(ours)}
        outcome = record("--seconds", 1, connect=endpoint, curve=curve)
    assert (outcome.status, "no samples came" in outcome.err) == (2, True)
    assert not list(tmp_path.glob("out*"))


def test_a_source_that_falls_silent_leaves_what_came(record, tmp_path, monkeypatch):
    monkeypatch.setattr(source, "PATIENCE_SECONDS", 1)
    endpoint = free_endpoint()
    with producing(lambda publisher: publisher.send(VOLTS), endpoint, push=True, bind=False):
        outcome = record("--seconds", 60, bind=endpoint, socket="pull")
    assert (outcome.status, "stopped early" in outcome.err) == (1, True)
    assert len(monitor.read(tmp_path / "out.npz").pressure) == len(VOLTS)


def test_a_publisher_never_waits_for_a_receiver_and_refuses_a_misshapen_block():
    with monitor.Publisher("tcp://127.0.0.1:*", RATE) as publisher:
        with pytest.raises(monitor.InputError, match="transpose"):
            publisher.send(VOLTS.T)
        assert publisher.send(np.zeros((3600 * RATE // 10, 2), np.int16))
        with pytest.raises(monitor.InputError, match="like the first"):
            publisher.send(VOLTS[:, 0])
