"""National Instruments TDMS, with the channels' own scaling applied."""

import logging
import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import FileIO
from pathlib import Path
from typing import Any

import numpy as np
from nptdms import TdmsChannel, TdmsFile

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.recordings.contents import Column, Contents, Role, as_floats, block_rows
from monitor.recordings.labels import seconds_per
from monitor.recordings.rates import stated_rate

log = logging.getLogger(__name__)

_LEAD_IN_BYTES = 28
_BIG_ENDIAN = 1 << 6

# npTDMS prints its own account of a cut file at every opening. One warning from here replaces it.
for _module in ("reader", "tdms_segment", "base_segment"):
    logging.getLogger(f"nptdms.{_module}").setLevel(logging.ERROR)


def read(path: Path) -> Contents:
    end, cut_short = _end_of_data(path)
    if cut_short:
        log.warning("%s: cut short, as by a power failure; reading the part that is whole", path)
    with _open(path, end) as file:
        columns = {
            (group.name, channel.name): _column(channel, [group.properties, file.properties])
            for group in file.groups()
            for channel in group.channels()
            if channel.dtype.kind in "fiuM"
        }
    keys = list(columns)

    def blocks(indices: Sequence[int]) -> Iterator[Floats]:
        wanted = [keys[index] for index in indices]
        with _open(path, end) as file:
            pieces = (
                [chunk[group][name][:] for group, name in wanted] for chunk in file.data_chunks()
            )
            yield from _side_by_side(pieces, len(wanted))

    return Contents(list(columns.values()), blocks, cut_short=cut_short)


def _end_of_data(path: Path) -> tuple[int, bool]:
    """Where the segments end, and whether the writer was interrupted.

    After a power failure a file may end inside a segment, or in zeros that the file system had
    set aside. npTDMS copes with the first, but not with the second.
    """
    size, position = path.stat().st_size, 0
    with path.open("rb") as file:
        while position < size:
            file.seek(position)
            lead_in = file.read(_LEAD_IN_BYTES)
            if len(lead_in) < _LEAD_IN_BYTES or not lead_in.startswith(b"TDSm"):
                break
            (length,) = struct.unpack_from(">Q" if lead_in[4] & _BIG_ENDIAN else "<Q", lead_in, 12)
            position += _LEAD_IN_BYTES + length
        if position == 0:
            raise InputError("cannot be read as TDMS: it does not begin with a segment")
        if position == size:
            return size, False
        end = min(position, size)
        while end > 0:
            start = file.seek(max(0, end - (1 << 16)))
            tail = file.read(end - start)
            written = len(tail.rstrip(b"\0"))
            if written and len(tail) - written < 8 and end == min(position, size):
                break  # a few zero bytes are part of a value
            end = start + written
            if written:
                break
    return end, True


class _Start(FileIO):
    """A file that seems to end early."""

    def __init__(self, path: Path, end: int) -> None:
        super().__init__(path)
        self._end = end

    def seek(self, offset: int, whence: int = 0, /) -> int:
        return super().seek(self._end + offset) if whence == 2 else super().seek(offset, whence)

    def read(self, size: int | None = -1, /) -> bytes:
        left = max(0, self._end - self.tell())
        return super().read(left if size is None or size < 0 else min(size, left))


@contextmanager
def _open(path: Path, end: int) -> Iterator[TdmsFile]:
    # Given a file rather than a path, npTDMS also leaves a stale .tdms_index beside it alone.
    with _Start(path, end) as stream, TdmsFile.open(stream) as file:
        yield file


def _column(channel: TdmsChannel, inherited: Sequence[dict[str, Any]]) -> Column:
    own, rows = channel.properties, len(channel)
    if channel.dtype.kind == "M":
        return Column(channel.name, "s", channel.group_name, rows, role=Role.TIME)
    unit = own.get("unit_string") or own.get("NI_UnitDescription") or ""
    rate = next((rate for facts in [own, *inherited] if (rate := stated_rate(facts))), None)
    if rate and "wf_increment" in own:
        seconds = seconds_per(str(own.get("wf_xunit_string") or "s"))
        rate = rate / seconds if seconds else None  # a spectrum steps in hertz
    return Column(channel.name, str(unit), channel.group_name, rows, rate)


def _side_by_side(chunks: Iterator[list[Any]], channels: int) -> Iterator[Floats]:
    """Even blocks from chunks that may hold any number of values of each channel."""
    rows = block_rows(channels)
    queues: list[list[Floats]] = [[] for _ in range(channels)]
    waiting = np.zeros(channels, dtype=int)

    def take(count: int) -> Iterator[Floats]:
        joined = [queue[0] if len(queue) == 1 else np.concatenate(queue) for queue in queues]
        for row in range(0, count, rows):
            yield np.column_stack([values[row : min(row + rows, count)] for values in joined])
        queues[:] = [[values[count:]] for values in joined]
        waiting[:] -= count

    for chunk in chunks:
        for channel, values in enumerate(chunk):
            if len(values):
                queues[channel].append(as_floats(values))
                waiting[channel] += len(values)
        if waiting.min() >= rows:
            yield from take(int(waiting.min()))
    if waiting.min():
        yield from take(int(waiting.min()))
