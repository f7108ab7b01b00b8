"""Reads an engine's operating point from the plant's Modbus TCP gateway. It never writes."""

from pymodbus.client import ModbusTcpClient
from pymodbus.exceptions import ModbusException

from monitor.config import OperatingPointSettings
from monitor.config.plant import PolledValue, Table, WordOrder

TIMEOUT_SECONDS = 2.0
"""For a connection or an answer. A gateway to a serial line can take a good part of it."""

_MENDS = {
    1: "check its table",
    2: "check its table and its address, which counts from 0",
    10: "check unit_id",
    11: "check unit_id, and the device behind the gateway",
}
"""By the exception code of the Modbus application protocol."""


class Gateway:
    """Connects when it is polled, and again after any fault. One thread at a time may use it."""

    def __init__(self, settings: OperatingPointSettings) -> None:
        assert settings.gateway
        self._settings = settings
        self._client = ModbusTcpClient(
            settings.gateway.host, port=settings.gateway.port, timeout=TIMEOUT_SECONDS, retries=0
        )

    def close(self) -> None:
        self._client.close()  # type: ignore[no-untyped-call]

    def poll(self) -> tuple[dict[str, float], list[str]]:
        """The values that could be read, and a line for the log on each fault.

        Each value has its own request, since a gateway refuses one that spans an unused address.
        """
        values, faults = {}, []
        gateway = f"the gateway {self._settings.gateway}"
        for value in self._settings.values:
            try:
                values[value.name] = self._read(value)
            except _RefusedError as refusal:
                faults.append(f"{gateway} does not give {value.name!r}: {refusal}")
            except (ModbusException, OSError, ValueError):
                # A late answer must not be taken for that of the next request.
                self.close()
                faults.append(f"{gateway} does not answer: check its address and unit_id")
                break
        return values, faults

    def _read(self, value: PolledValue) -> float:
        client, count = self._client, value.type.registers
        holding = value.table is Table.HOLDING
        read = client.read_holding_registers if holding else client.read_input_registers
        response = read(value.address, count=count, device_id=self._settings.unit_id)
        if response.isError():
            code = response.exception_code
            raise _RefusedError(f"exception {code}; {_MENDS.get(code, 'see its own log')}")
        if len(response.registers) != count:
            raise _RefusedError(f"it sent {len(response.registers)} registers for {count}")
        number = client.convert_from_registers(
            response.registers,
            client.DATATYPE[value.type.name],
            "big" if value.word_order is WordOrder.HIGH_FIRST else "little",
        )
        assert isinstance(number, int | float)
        return number * value.scale + value.offset


class _RefusedError(Exception):
    """The gateway answered, but not with the value."""
