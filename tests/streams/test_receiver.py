import socket
from contextlib import closing, suppress

import numpy as np
import pytest
import zmq

from monitor.errors import InputError
from monitor.streams.events import Gap, HandshakeFailed, RateChecked, Reconnected, Restart
from monitor.streams.publisher import Publisher
from monitor.streams.receiver import Receiver
from tests.streams.producers import (
    ANY_PORT,
    Relay,
    bound,
    counted,
    has,
    has_rows,
    ramp,
    receive_until,
    samples_of,
    source,
)


@pytest.mark.parametrize("kind", ["sub", "pull"])
@pytest.mark.parametrize("we_bind", [False, True])
@pytest.mark.parametrize("transport", ["tcp", "ipc"])
def test_every_sample_arrives_from_the_first_on(kind, we_bind, transport, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    endpoint = ANY_PORT if transport == "tcp" else "ipc://samples"
    if we_bind:
        receiver = Receiver(source(bind=endpoint, socket=kind))
        publisher = Publisher(receiver.endpoint, 2000, push=kind == "pull", bind=False, speed=0)
    else:
        publisher = Publisher(endpoint, 2000, push=kind == "pull", speed=0)
        receiver = Receiver(source(connect=publisher.endpoint, socket=kind))
    with receiver, publisher:
        receive_until(receiver, lambda _: publisher.wait_for_peer(0))
        for first in range(0, 100, 10):
            publisher.send(ramp(first, 10))
        events = receive_until(receiver, has_rows(100))
    assert np.array_equal(samples_of(events), ramp(0, 100))


def test_loss_at_the_high_water_mark_is_counted_exactly(make_socket):
    producer = make_socket(zmq.XPUB, sndhwm=2)
    with Receiver(source(connect=bound(producer))) as receiver:
        producer.recv()
        for first in range(0, 4_000_000, 10_000):
            producer.send_multipart(counted(first, 10_000))

        def has_the_end(events):
            producer.send_multipart(counted(4_000_000, 1))
            return has_rows(1)(events) and samples_of(events)[-1, 0] == 8_000_000

        events = receive_until(receiver, has_the_end)
    lost = sum(event.rows for event in events if isinstance(event, Gap))
    assert lost > 0
    assert len(samples_of(events)) + lost == 4_000_001


def test_a_pusher_waits_for_a_full_queue_and_nothing_is_lost(make_socket):
    producer = make_socket(zmq.PUSH, sndhwm=2)
    settings = source(connect=bound(producer), socket="pull")
    with Receiver(settings, silence_seconds=1) as receiver:
        producer.send_multipart(counted(0, 1))
        receive_until(receiver, has_rows(1))
        producer.sndtimeo, sent = 1100, 1
        with suppress(zmq.Again):
            while sent < 8_000_000:
                producer.send_multipart(counted(sent, 10_000))
                sent += 10_000
        assert sent < 8_000_000
        producer.close(linger=-1)
        events = receive_until(receiver, has_rows(sent - 1))
    assert np.array_equal(samples_of(events), ramp(1, sent - 1))


@pytest.mark.parametrize("timed", [False, True])
def test_the_pace_is_checked_only_if_timed(make_socket, monkeypatch, timed):
    monkeypatch.setattr("monitor.streams.rate.SPAN_SECONDS", 0)
    producer, events = make_socket(zmq.PUSH), []
    with Receiver(source(connect=bound(producer), socket="pull"), timed=timed) as receiver:
        for first in range(3):
            producer.send_multipart(counted(first, 1))
            events += receive_until(receiver, has_rows(1))
    assert has(RateChecked)(events) == timed


def test_a_topic_must_match_whole(make_socket):
    producer = make_socket(zmq.XPUB)
    with Receiver(source(connect=bound(producer), topic="gt1")) as receiver:
        producer.recv()
        for topic, first in (b"gt2", 50), (b"gt10", 70), (b"gt1", 0):
            producer.send_multipart([topic, *counted(first, 5)])
        [block] = receive_until(receiver, has_rows(5))
    assert np.array_equal(block.samples, ramp(0, 5))


def test_raw_samples_are_not_joined_across_two_producers(make_socket):
    with Receiver(source(bind=ANY_PORT, socket="pull", format="raw")) as receiver:
        events = []
        for _ in range(2):
            producer = make_socket(zmq.PUSH)
            producer.connect(receiver.endpoint)
            producer.send(ramp(0, 5))
            events += receive_until(receiver, has_rows(5))
            producer.close()
            receive_until(receiver, has(Reconnected))
    assert [type(event).__name__ for event in events] == ["Block", "Restart", "Block"]


def test_no_break_falls_among_the_last_messages_of_a_producer(make_socket, monkeypatch):
    monkeypatch.setattr("monitor.streams.receiver._BATCH_MESSAGES", 1)
    settings = source(bind=ANY_PORT, socket="pull", format="raw", max_message_megabytes=0.01)
    with Receiver(settings) as receiver:
        producer = make_socket(zmq.PUSH)
        producer.connect(receiver.endpoint)
        for first in range(900):
            producer.send(ramp(first, 1))
        producer.close(linger=-1)
        producer.context.term()
        assert Restart() not in receive_until(receiver, has_rows(900))


def test_a_producer_that_leaves_is_not_taken_for_a_fault(make_socket):
    producer = make_socket(zmq.PUSH)
    with Receiver(source(connect=bound(producer), socket="pull")) as receiver:
        producer.send_multipart(counted(100, 5))
        producer.close(linger=-1)
        receive_until(receiver, has_rows(5))
        assert receiver.receive(1) == []
        producer = make_socket(zmq.PUSH)
        producer.bind(receiver.endpoint)
        producer.send_multipart(counted(0, 5))
        assert receive_until(receiver, has_rows(5))[0] == Restart()


def test_a_bound_socket_outlives_a_frame_that_is_too_large(make_socket):
    with Receiver(source(bind=ANY_PORT, socket="pull", max_message_megabytes=0.01)) as receiver:
        producer = make_socket(zmq.PUSH)
        producer.connect(receiver.endpoint)
        producer.send_multipart(counted(0, 1251))
        [ended] = receive_until(receiver, has(Reconnected))
        assert "max_message_megabytes" in ended.detail

        def resend_until_it_arrives(events):
            """What the producer writes before it learns that its connection has ended is lost."""
            producer.send_multipart(counted(0, 1250))
            return has_rows(1)(events)

        events = receive_until(receiver, resend_until_it_arrives)
        assert np.array_equal(samples_of(events)[:1250], ramp(0, 1250))


def test_a_bound_socket_loses_nothing_of_a_producer_that_pauses(make_socket):
    with Receiver(source(bind=ANY_PORT, socket="pull"), silence_seconds=0.001) as receiver:
        producer, events = make_socket(zmq.PUSH), []
        producer.connect(receiver.endpoint)
        for first in range(0, 30, 10):
            producer.send_multipart(counted(first, 10))
            events += receive_until(receiver, has_rows(10)) + receiver.receive(0.05)
    assert np.array_equal(samples_of(events), ramp(0, 30))
    assert not has(Reconnected)(events)


def test_a_pull_link_through_a_relay_that_forwards_nothing_is_replaced(make_socket):
    producer = make_socket(zmq.PUSH)
    with closing(Relay(bound(producer))) as relay:
        settings = source(connect=relay.endpoint, socket="pull")
        with Receiver(settings, silence_seconds=0.1) as receiver:
            producer.send_multipart(counted(0, 1))
            receive_until(receiver, has_rows(1))
            relay.freeze()
            assert "silent" in receive_until(receiver, has(Reconnected))[0].detail
            receive_until(
                receiver, lambda e: producer.send_multipart(counted(9, 1)) or has_rows(1)(e)
            )


def test_the_wrong_kind_of_producer_is_named_and_a_right_one_is_heard(make_socket):
    wrong = make_socket(zmq.PUSH)
    with Receiver(source(connect=bound(wrong))) as receiver:
        assert "PUB socket" in receive_until(receiver, has(HandshakeFailed))[0].detail
        wrong.context.destroy(linger=0)
        with Publisher(receiver.endpoint, 2000, speed=0) as publisher:
            receive_until(receiver, lambda _: publisher.wait_for_peer(0))
            publisher.send(ramp(0, 5))
            assert len(samples_of(receive_until(receiver, has_rows(1)))) == 5


def test_a_port_in_use_is_refused():
    with socket.create_server(("127.0.0.1", 0)) as other:
        endpoint = f"tcp://localhost:{other.getsockname()[1]}"
        with pytest.raises(InputError, match=f"{endpoint}: the port is in use"):
            Receiver(source(bind=endpoint))


def test_binding_destroys_nothing_at_an_ipc_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "notes").write_text("keep")
    with Receiver(source(bind="ipc://live")):
        for name in "notes", "live":
            with pytest.raises(InputError, match="in use"):
                Receiver(source(bind=f"ipc://{name}"))
    assert (tmp_path / "notes").read_text() == "keep"
    Receiver(source(bind="ipc://live")).close()
