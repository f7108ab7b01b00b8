"""The settings of the link to the plant's control system: what is served, and what is polled."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Annotated, Self

from pydantic import Field, PlainValidator, model_validator

from monitor.config import limits
from monitor.config.values import Address, AnyCase, Name, Section, SettingError, check_distinct

REGISTERS = 2**16
"""Modbus has this many addresses."""


def _listening_address(text: object) -> Address:
    return Address.parse(text, example="an address of this machine, such as 127.0.0.1:5020")


def _gateway_address(text: object) -> Address:
    return Address.parse(text, example="the gateway's, such as plant-gateway:502")


class ModbusSettings(Section):
    """The read-only Modbus server, and the room that its map keeps free for later additions."""

    listen: Annotated[Address, PlainValidator(_listening_address)]
    room_for_channels: int = Field(default=64, ge=1, le=limits.CHANNELS)
    room_for_modes: int = Field(default=8, ge=1, le=limits.MODES)


class Table(StrEnum):
    """Holding registers are read by Modbus function 3, and input registers by function 4."""

    HOLDING = "holding"
    INPUT = "input"


class RegisterType(StrEnum):
    """How a number is held in one or two registers."""

    FLOAT32 = "float32"
    INT16 = "int16"
    UINT16 = "uint16"
    INT32 = "int32"
    UINT32 = "uint32"

    @property
    def registers(self) -> int:
        return 1 if self.endswith("16") else 2


class WordOrder(StrEnum):
    """Which half of a 32-bit number has the lower address. Modbus leaves that to each maker."""

    HIGH_FIRST = "high_first"
    LOW_FIRST = "low_first"


class PolledValue(Section):
    """One number of the operating point: `scale` times what the gateway holds, plus `offset`."""

    name: Name
    address: int = Field(ge=0, le=REGISTERS - 1)
    table: Annotated[Table, AnyCase] = Table.HOLDING
    type: Annotated[RegisterType, AnyCase] = RegisterType.FLOAT32
    word_order: Annotated[WordOrder, AnyCase] = WordOrder.HIGH_FIRST
    scale: float = 1.0
    offset: float = 0.0

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.address + self.type.registers > REGISTERS:
            raise SettingError(
                f"a {self.type} takes two registers, and this is the last", "address"
            )
        if self.scale == 0:
            raise SettingError("0 would hide the value: give the size of one count", "scale")
        return self


class OperatingPointSettings(Section):
    """Where the operating point is polled, if it is, and how long a value holds."""

    gateway: Annotated[Address, PlainValidator(_gateway_address)] | None = None
    unit_id: int = Field(default=1, ge=0, le=255)
    values: tuple[PolledValue, ...] = Field(default=(), max_length=limits.OPERATING_VALUES)
    poll_seconds: float = Field(default=1.0, ge=limits.SHORTEST_POLL_SECONDS)
    max_age_seconds: float = Field(default=10.0, gt=0, le=limits.WINDOW_SECONDS)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        check_distinct([value.name for value in self.values], "values")
        if bool(self.gateway) != bool(self.values):
            raise SettingError("polling needs both a gateway and its values")
        if self.gateway and self.gateway.port == 0:
            raise SettingError("name the gateway's port, which is usually 502", "gateway")
        if self.gateway and self.max_age_seconds < 2 * self.poll_seconds:
            raise SettingError(
                f"a value must outlast one missed poll: give {2 * self.poll_seconds:g} or more",
                "max_age_seconds",
            )
        return self


class RunningWhen(Section):
    """The engine is running while this number of its operating point is over a threshold."""

    name: Name
    above: float


class SpeedUnit(StrEnum):
    """Revolutions in a minute, or in a second."""

    RPM = "rpm"
    HZ = "hz"


class ShaftSpeed(Section):
    """The number of the operating point that is the shaft's speed."""

    name: Name
    unit: Annotated[SpeedUnit, AnyCase]

    def hertz(self, operating_point: Mapping[str, float]) -> float | None:
        """None while the speed is unknown, or the shaft stands still."""
        speed = abs(operating_point.get(self.name, 0.0))
        return speed / (60 if self.unit is SpeedUnit.RPM else 1) or None
