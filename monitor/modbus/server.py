"""The read-only Modbus TCP server.

pymodbus reads and writes the frames. Its own server is not used, since that limits neither its
connections nor the answers that it keeps for a client that does not read them.
"""

import asyncio
import socket
import struct
import time
from contextlib import suppress

from pymodbus.constants import ExcCodes
from pymodbus.framer import FramerSocket
from pymodbus.pdu import DecodePDU, ExceptionResponse, ModbusPDU
from pymodbus.pdu.register_message import ReadInputRegistersRequest, ReadInputRegistersResponse

from monitor.modbus.registers import Registers

UNITS = (0, 1, 255)
"""The Modbus TCP guide tells a client to use 255 or 0 for a device that is not a gateway."""
MOST_CONNECTIONS = 16
ANSWERS_PER_SECOND = 200
"""To all clients together, so that those that poll flat out take little time from the fits."""

_STEP_SECONDS = 0.1
_PREFIX = struct.Struct(">HHH")
"""A frame starts with its transaction, its protocol, which is 0, and the length of the rest."""
_LENGTHS = range(2, 255)
_READ = struct.Struct(">BHH")
"""The function, the first address and the count."""


class Server:
    """Serves on `listener`, which it takes over, for as long as one thread keeps calling `step`."""

    def __init__(self, listener: socket.socket, registers: Registers) -> None:
        self._registers = registers
        self._framer = FramerSocket(DecodePDU(True))
        self._last_requests: dict[asyncio.StreamWriter, float] = {}
        self._last_turn = 0.0
        self._loop = asyncio.new_event_loop()
        self._server = self._loop.run_until_complete(
            asyncio.start_server(self._serve, sock=listener, limit=_LENGTHS.stop)
        )

    def step(self) -> None:
        self._loop.run_until_complete(asyncio.sleep(_STEP_SECONDS))

    def close(self) -> None:
        """Call it once no thread is in `step`."""
        self._server.close()
        while tasks := asyncio.all_tasks(self._loop):
            for writer in self._last_requests:
                writer.transport.abort()
            self._loop.run_until_complete(asyncio.wait(tasks, timeout=_STEP_SECONDS))
        self._loop.run_until_complete(asyncio.sleep(0))
        self._loop.close()

    async def _serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._admit(writer)
        with suppress(asyncio.IncompleteReadError, OSError):
            while not writer.is_closing():
                prefix = await reader.readexactly(_PREFIX.size)
                _, protocol, length = _PREFIX.unpack(prefix)
                if protocol or length not in _LENGTHS:
                    break
                writer.write(self._answer(prefix + await reader.readexactly(length)))
                if writer in self._last_requests:
                    self._last_requests[writer] = time.monotonic()
                await writer.drain()
                await self._next_turn()
        self._hang_up(writer)

    async def _next_turn(self) -> None:
        now = time.monotonic()
        self._last_turn = max(self._last_turn, now) + 1 / ANSWERS_PER_SECOND
        await asyncio.sleep(self._last_turn - now)

    def _admit(self, writer: asyncio.StreamWriter) -> None:
        """Past the limit the longest idle client goes, and first any that has never asked.

        So neither idlers nor the dead connections of a restarted controller lock anyone out.
        """
        if len(self._last_requests) >= MOST_CONNECTIONS:
            self._hang_up(min(self._last_requests, key=self._last_requests.__getitem__))
        self._last_requests[writer] = 0.0

    def _hang_up(self, writer: asyncio.StreamWriter) -> None:
        self._last_requests.pop(writer, None)
        writer.transport.abort()

    def _answer(self, frame: bytes) -> bytes:
        _, unit, transaction, request = self._framer.decode(frame)
        outcome = self._read(request) if unit in UNITS else ExcCodes.GATEWAY_NO_RESPONSE
        response: ModbusPDU
        if isinstance(outcome, ExcCodes):
            response = ExceptionResponse(request[0], outcome)
        else:
            words = struct.unpack(f">{len(outcome) // 2}H", outcome)
            response = ReadInputRegistersResponse(registers=list(words))
        response.dev_id, response.transaction_id = unit, transaction
        return self._framer.buildFrame(response)

    def _read(self, request: bytes) -> bytes | ExcCodes:
        """Every function but the reading of input registers is refused before it is decoded."""
        if request[0] != ReadInputRegistersRequest.function_code:
            return ExcCodes.ILLEGAL_FUNCTION
        if len(request) != _READ.size:
            return ExcCodes.ILLEGAL_VALUE
        _, address, count = _READ.unpack(request)
        if not 1 <= count <= ReadInputRegistersRequest.MAX_COUNT:
            return ExcCodes.ILLEGAL_VALUE
        return self._registers.read(address, count) or ExcCodes.ILLEGAL_ADDRESS
