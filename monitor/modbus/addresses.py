"""The register map: which record stands at which address.

An address follows from positions in the configuration alone, and never from the lengths of its
lists. So it outlasts a restart, and whatever is added at the end of a list moves nothing. With s, m
and c the positions from 0 of the source, the mode, and the channel within its source:

    source block   B = 100 + s · (100 + room_for_modes · M)     its state at B, its worst at B + 20
    mode block     B + 100 + m · M,  M = 20 · (1 + room_for_channels)     the engine's estimate
    channel        B + 100 + m · M + 20 · (1 + c)
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from monitor.config import Config, ModbusSettings, Source
from monitor.config.plant import REGISTERS
from monitor.config.values import SettingError
from monitor.modbus.records import DAEMON, ESTIMATE, RECORD_REGISTERS, SOURCE, WORST, Layout
from monitor.pipeline.estimate import ENGINE

_HEAD_REGISTERS = 100
"""Kept at the start of the map for the daemon, and at the start of each source for the source."""


@dataclass(frozen=True)
class Record:
    """What a record describes. With a mode and no channel, it is the engine's estimate."""

    layout: Layout
    source: str = ""
    mode: str = ""
    channel: str = ""

    def __str__(self) -> str:
        return " ".join(filter(None, (self.source, self.channel, self.mode)))


class Row(NamedTuple):
    """One line of the map, as the plant's engineer gets it."""

    address: int
    type: str
    source: str
    channel: str
    mode: str
    quantity: str


class RegisterMap:
    """The records of a configuration by address. Raises `SettingError` if they do not fit."""

    def __init__(self, config: Config) -> None:
        room = config.modbus or ModbusSettings.model_construct()
        mode_registers = RECORD_REGISTERS * (1 + room.room_for_channels)
        source_registers = _HEAD_REGISTERS + room.room_for_modes * mode_registers
        self.records = {0: Record(DAEMON)}
        for position, source in enumerate(config.sources):
            _check_room(config, room, source)
            start = _HEAD_REGISTERS + position * source_registers
            self.records[start] = Record(SOURCE, source.name)
            self.records[start + RECORD_REGISTERS] = Record(WORST, source.name)
            for index, mode in enumerate(config.modes):
                block = start + _HEAD_REGISTERS + index * mode_registers
                self._add_mode(block, source, mode.name, mode.channels_of(source))
            if self.end > REGISTERS:
                raise SettingError(
                    f"the source {source.name!r} would reach address {self.end - 1:,}, and Modbus "
                    f"ends at {REGISTERS - 1:,}: lower room_for_channels or room_for_modes, or "
                    "share the sources among several daemons",
                    "modbus",
                )

    @property
    def end(self) -> int:
        """The first address past the last record."""
        return next(reversed(self.records)) + RECORD_REGISTERS

    def rows(self) -> Iterator[Row]:
        for address, record in self.records.items():
            channel = record.channel or (ENGINE if record.mode else "")
            for offset, kind, quantity in record.layout.offsets():
                yield Row(address + offset, kind, record.source, channel, record.mode, quantity)

    def changes_from(self, earlier: "RegisterMap") -> str | None:
        """A warning, if a control system that was set up by the earlier map would be misled."""
        addresses = {record: address for address, record in self.records.items()}
        changes = []
        for was, record in earlier.records.items():
            if (address := addresses.get(record, was)) != was:
                changes.append(f"{record} moves from address {was} to {address}")
            elif (successor := self.records.get(was, record)) != record:
                changes.append(f"address {was} moves from {record} to {successor}")
        if not changes:
            return None
        more = f", and {len(changes) - 1} more records move" if changes[1:] else ""
        return (
            f"the Modbus register map has changed: {changes[0]}{more}; give the control system "
            "the new map, from `afp-monitor registers`"
        )

    def _add_mode(self, block: int, source: Source, mode: str, channels: tuple[str, ...]) -> None:
        watched = set(channels)
        if len(watched) > 1:
            self.records[block] = Record(ESTIMATE, source.name, mode)
        for place, channel in enumerate(source.channel_names, start=1):
            if channel in watched:
                record = Record(ESTIMATE, source.name, mode, channel)
                self.records[block + place * RECORD_REGISTERS] = record


def _check_room(config: Config, room: ModbusSettings, source: Source) -> None:
    """A block may outgrow its room where no other block follows it."""
    has_next_source = source is not config.sources[-1]
    has_next_block = has_next_source or len(config.modes) > 1
    modes = max(place for place, mode in enumerate(config.modes, 1) if mode.channels_of(source))
    for key, needed, limited in (
        ("room_for_channels", len(source.channels), has_next_block),
        ("room_for_modes", modes, has_next_source),
    ):
        if limited and needed > getattr(room, key):
            raise SettingError(
                f"the source {source.name!r} needs {needed} or more here, and the register map "
                f"has {getattr(room, key)}: raise it, which moves addresses",
                "modbus",
                key,
            )
