"""The content of the registers. It is made at each read, as a scrape is, so none is left over."""

import time
from collections.abc import Callable, Sequence

from monitor.modbus import records
from monitor.modbus.addresses import Record, RegisterMap
from monitor.modbus.records import RECORD_REGISTERS
from monitor.modbus.worst import pack_worst
from monitor.snapshot import SourceSnapshot

_NOTHING = records.pack_estimate(records.UNKNOWN, unmeasured=True)


class Registers:
    """Any thread may read, while another replaces `map`."""

    def __init__(
        self, register_map: RegisterMap, snapshots: Callable[[], Sequence[SourceSnapshot]]
    ) -> None:
        self.map = register_map
        self._snapshots = snapshots

    def read(self, address: int, count: int) -> bytes | None:
        """Two bytes for each register, all of one moment. None if they reach past the map."""
        register_map = self.map
        if address + count > register_map.end:
            return None
        sources = {source.name: source for source in self._snapshots()}
        skipped = address % RECORD_REGISTERS
        starts = range(address - skipped, address + count, RECORD_REGISTERS)
        content = b"".join(_pack(register_map.records.get(start), sources) for start in starts)
        return content[2 * skipped : 2 * (skipped + count)]


def _pack(record: Record | None, sources: dict[str, SourceSnapshot]) -> bytes:
    # Free room reads as unknown, so that a client may read across it, and a removed mode is NaN.
    if record is None:
        return _NOTHING
    source = sources.get(record.source)
    if record.layout is records.DAEMON:
        return record.layout.pack(int(time.monotonic()) % 2**16)
    if record.layout is records.SOURCE:
        if source is None:
            return record.layout.pack(False, True, False)
        return record.layout.pack(source.up, source.running, source.update.stop_contradicted)
    if source is None:
        return _NOTHING
    update = source.update
    if record.layout is records.WORST:
        return pack_worst(update, source.plan)
    if record.channel:
        estimates = (each for each in update.estimates if each.channel == record.channel)
    else:
        estimates = (each for each in update.engine)
    found = next((each for each in estimates if each.mode == record.mode), records.UNKNOWN)
    return records.pack_estimate(
        found,
        unmeasured=records.is_unmeasured(found),
        out_of_service=record.channel in source.plan.out_of_service,
    )
