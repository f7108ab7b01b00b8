"""The plant's side: Debian's `mbpoll` as its control system, and pymodbus as its gateway."""

import asyncio
import re
import struct
import subprocess
import threading
from contextlib import contextmanager

import pytest

from tests.support.needs import program

pytest.importorskip("pymodbus")


def mbpoll(port, *arguments):
    """All that one request prints. Addresses count from 0."""
    command = [program("mbpoll"), "-1", "-0", "-o", "10", "-p", port, "127.0.0.1", *arguments]
    run = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=60)
    return run.stdout + run.stderr


def read_rows(port, rows):
    """The value of each row of a map, by its quantity. Rows of one type must be neighbours."""
    values = {}
    for kind, option in (("float32", "3:float"), ("uint16", "3")):
        if names := {int(row["address"]): row["quantity"] for row in rows if row["type"] == kind}:
            printed = mbpoll(port, "-B", "-t", option, "-r", min(names), "-c", len(names))
            found = re.findall(r"^\[(\d+)\]:\s+(\S+)", printed, re.MULTILINE)
            assert len(found) == len(names), printed
            values |= {names[int(address)]: float(text) for address, text in found}
    return values


def words(layout, number):
    packed = struct.pack(layout, number)
    return list(struct.unpack(f">{len(packed) // 2}H", packed))


@contextmanager
def gateway(port, *, holding, inputs=(0,), unit=1):
    """A real server whose registers, from address 0, hold these words until the block ends."""
    from pymodbus.server import ModbusTcpServer
    from pymodbus.simulator import DataType, SimData, SimDevice

    bits = [SimData(0, values=False, datatype=DataType.BITS)]
    tables = [[SimData(0, values=list(t), datatype=DataType.REGISTERS)] for t in (holding, inputs)]

    async def start():
        server = ModbusTcpServer(
            SimDevice(unit, (bits, bits, *tables)), address=("127.0.0.1", port)
        )
        await server.serve_forever(background=True)
        return server

    loop = asyncio.new_event_loop()
    server = loop.run_until_complete(start())
    thread = threading.Thread(target=loop.run_forever)
    thread.start()
    try:
        yield
    finally:
        asyncio.run_coroutine_threadsafe(server.shutdown(), loop).result()
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.run_until_complete(asyncio.sleep(0))
        loop.close()
