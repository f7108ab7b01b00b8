"""The server's refusals and limits, and the gateway's poll, over real sockets."""

import math
import socket
import struct
from contextlib import ExitStack, suppress

import pytest

from monitor.config import OperatingPointSettings
from monitor.daemon.task import Task
from monitor.modbus.registers import Registers
from tests.modbus.plant import gateway, mbpoll, words
from tests.modbus.test_map import map_of, plant
from tests.support.daemon import free_port

# isort: split
from monitor.modbus.gateway import PROBATION_POLLS, Gateway
from monitor.modbus.server import MOST_CONNECTIONS, Server

READ_HEARTBEAT = bytes.fromhex("0007 0000 0006 01 04 0000 0001")


@pytest.fixture
def port(caplog):
    listener = socket.create_server(("127.0.0.1", 0))
    server = Server(listener, Registers(map_of(plant([2], [None])), list))
    task = Task("serves Modbus", server.step)
    yield listener.getsockname()[1]
    assert task.check() is None
    assert task.join(30)
    server.close()
    assert not caplog.get_records("call")


def connect(port):
    return socket.create_connection(("127.0.0.1", port), timeout=30)


def is_answered(client):
    with suppress(ConnectionError):
        client.sendall(READ_HEARTBEAT)
        return client.recv(100)[:9] == bytes.fromhex("0007 0000 0005 01 04 02")
    return False


@pytest.mark.parametrize(
    ("arguments", "answer"),
    [
        ("-t 4 -r 0 7", "Illegal function"),
        ("-t 4 -r 0 7 8", "Illegal function"),
        ("-t 0 -r 0 1", "Illegal function"),
        ("-t 4 -r 0", "Illegal function"),
        ("-t 3 -r 259 -c 2", "Illegal data address"),
        ("-t 3 -r 0 -a 2", "Target device failed to respond"),
        ("-t 3:float -B -r 180 -c 11", "[200]: \tnan"),
    ],
)
def test_only_our_input_registers_are_read(port, arguments, answer):
    assert answer in mbpoll(port, *arguments.split())


@pytest.mark.parametrize("unit", [0, 255])
def test_the_units_of_the_modbus_tcp_guide_are_answered(port, unit):
    with connect(port) as client:
        client.sendall(READ_HEARTBEAT[:6] + bytes([unit]) + READ_HEARTBEAT[7:])
        assert client.recv(100)[6:9] == bytes([unit, 4, 2])


def test_requests_may_be_split_or_joined_and_a_bad_one_is_refused(port):
    too_many, too_short = "0001 0000 0006 01 04 0000 007e", "0002 0000 0003 01 04 00"
    with connect(port) as client, client.makefile("rb") as answers:
        client.sendall(bytes.fromhex(too_many + too_short) + READ_HEARTBEAT[:7])
        assert answers.read(18) == bytes.fromhex("0001 0000 0003 018403 0002 0000 0003 018403")
        client.sendall(READ_HEARTBEAT[7:])
        assert answers.read(11)[:2] == READ_HEARTBEAT[:2]
        client.sendall(b"GET / ")
        assert answers.read() == b""


def test_idle_and_slow_clients_neither_delay_nor_displace_the_control_system(port):
    with ExitStack() as stack:
        control_system, deaf = (stack.enter_context(connect(port)) for _ in range(2))
        assert is_answered(deaf)
        deaf.sendall((READ_HEARTBEAT[:-2] + struct.pack(">H", 125)) * 2000)
        assert is_answered(control_system)
        idlers = [stack.enter_context(connect(port)) for _ in range(2 * MOST_CONNECTIONS)]
        idlers[-2].sendall(READ_HEARTBEAT[:5])
        assert is_answered(idlers[-1])
        assert is_answered(control_system)
        assert sum(map(is_answered, idlers[:-2])) == MOST_CONNECTIONS - 4


def polling(port, *values, unit_id=1):
    return Gateway(
        OperatingPointSettings(gateway=f"127.0.0.1:{port}", values=values, unit_id=unit_id)
    )


def test_each_kind_of_register_is_polled_and_a_wrong_address_spoils_no_other():
    port = free_port()
    holding = [*words(">f", 41.5), *words(">h", -123), *words(">I", 2**31 + 5)[::-1]]
    client = polling(
        port,
        {"name": "load", "address": 0},
        {"name": "typo", "address": 40001},
        {"name": "inlet", "address": 2, "type": "int16", "scale": 0.5, "offset": 10},
        {"name": "hours", "address": 3, "type": "uint32", "word_order": "low_first"},
        {"name": "split", "address": 1, "type": "uint16", "table": "input"},
        unit_id=9,
    )
    with gateway(port, holding=holding, inputs=[0, 65000], unit=9):
        values, (fault,) = client.poll()
    assert values == {"load": 41.5, "inlet": -51.5, "hours": 2**31 + 5, "split": 65000}
    assert "does not give 'typo': exception 2; check its table and its address" in fault
    values, (fault,) = client.poll()
    assert (values, "does not answer" in fault) == ({}, True)


@pytest.mark.parametrize(
    ("holding", "kind", "cause"),
    [
        (words(">f", 41.5)[::-1], "float32", "sent 2.4e-41: check the value's word_order"),
        (words(">f", -9999), "float32", "no value"),
        (words(">f", math.nan), "float32", "no value"),
        ([0x8000], "int16", "no value"),
        ([0xFFFF], "uint16", "no value"),
    ],
)
def test_what_is_no_measurement_is_missing_and_its_cause_is_named(holding, kind, cause):
    port = free_port()
    with gateway(port, holding=holding):
        values, (fault,) = polling(
            port, {"name": "a", "address": 0, "type": kind, "scale": 0.1}
        ).poll()
    assert math.isnan(values["a"])
    assert cause in fault


def test_swapped_words_that_look_reasonable_by_chance_are_not_believed():
    port = free_port()
    client = polling(port, {"name": "load", "address": 0})
    with gateway(port, holding=words(">f", 41.5)[::-1]):
        client.poll()
    client.close()
    with gateway(port, holding=words(">f", 0.003)):
        loads = [client.poll()[0]["load"] for _ in range(PROBATION_POLLS)]
    assert list(map(math.isnan, loads)) == [True] * (PROBATION_POLLS - 1) + [False]


def test_a_gateway_that_is_silent_is_given_up(monkeypatch):
    monkeypatch.setattr("monitor.modbus.gateway.TIMEOUT_SECONDS", 0.05)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        values, (fault,) = polling(silent.getsockname()[1], {"name": "a", "address": 0}).poll()
    assert (values, "does not answer" in fault) == ({}, True)
