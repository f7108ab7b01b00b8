"""Reads an engine's operating point from the plant's Modbus TCP gateway. It never writes."""

import math

from pymodbus.client import ModbusTcpClient
from pymodbus.exceptions import ModbusException

from monitor.config import OperatingPointSettings
from monitor.config.plant import PolledValue, Table, WordOrder
from monitor.readings import is_code_for_no_value, is_garbled

TIMEOUT_SECONDS = 2.0
"""For a connection or an answer. A gateway to a serial line can take a good part of it."""

PROBATION_POLLS = 10
"""With swapped words, about one reading in three looks reasonable by chance. So after a garbled
reading, a value counts as missing until this many polls in a row were reasonable."""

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
        self._garbled: dict[str, tuple[float, int]] = {}
        """For each distrusted value, its last garbled reading and the polls since then."""
        self._client = ModbusTcpClient(
            settings.gateway.host, port=settings.gateway.port, timeout=TIMEOUT_SECONDS, retries=0
        )

    def close(self) -> None:
        self._client.close()  # type: ignore[no-untyped-call]

    def poll(self) -> tuple[dict[str, float], list[str]]:
        """The values that could be read, and a line for the log on each fault.

        A value is NaN if the gateway answers with something that is no measurement.
        Each value has its own request, since a gateway refuses one that spans an unused address.
        """
        values, faults = {}, []
        gateway = f"the gateway {self._settings.gateway}"
        for value in self._settings.values:
            try:
                number = self._read(value)
            except _RefusedError as refusal:
                faults.append(f"{gateway} does not give {value.name!r}: {refusal}")
            except (ModbusException, OSError, ValueError):
                # A late answer must not be taken for that of the next request.
                self.close()
                faults.append(f"{gateway} does not answer: check its address and unit_id")
                break
            else:
                doubt = self._doubt(value, number)
                values[value.name] = math.nan if doubt else number * value.scale + value.offset
                if doubt:
                    faults.append(f"{value.name!r} counts as missing, since {gateway} {doubt}")
        return values, faults

    def _doubt(self, value: PolledValue, number: float) -> str | None:
        """Why the content of a value's registers cannot be used."""
        if is_code_for_no_value(number):
            return f"sent {number:g}, a code for 'no value': check the instrument behind it"
        if is_garbled(number):
            self._garbled[value.name] = number, 0
        if value.name not in self._garbled:
            return None
        garbled, polls = self._garbled.pop(value.name)
        if polls + 1 < PROBATION_POLLS:
            self._garbled[value.name] = garbled, polls + 1
        return f"sent {garbled:.2g}: check the value's word_order, and then its type and address"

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
        return number


class _RefusedError(Exception):
    """The gateway answered, but not with the value."""
