"""National Instruments TDMS, with the channels' own scaling applied."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from io import BufferedReader
from pathlib import Path
from typing import Any

import numpy as np
from nptdms import TdmsChannel, TdmsFile

from monitor.arrays import Floats
from monitor.recordings.contents import Column, Contents, Role, Warn, as_floats, block_rows
from monitor.recordings.formats.mended import Mended
from monitor.recordings.formats.tdms_segments import Segments, walk
from monitor.recordings.labels import seconds_per
from monitor.recordings.rates import UnknownUnitError, stated_rate

# npTDMS prints its own account of a cut file at every opening. One warning from here replaces it.
for _module in ("reader", "tdms_segment", "base_segment"):
    logging.getLogger(f"nptdms.{_module}").setLevel(logging.ERROR)


def read(path: Path, warn: Warn) -> Contents:
    segments = walk(path, warn)
    with _open(path, segments) as file:
        columns = {
            (group.name, channel.name): _column(
                channel, [group.properties, file.properties], segments
            )
            for group in file.groups()
            for channel in group.channels()
            if channel.dtype.kind in "fiuM"
        }
    keys = list(columns)

    def blocks(indices: Sequence[int]) -> Iterator[Floats]:
        wanted = [keys[index] for index in indices]
        with _open(path, segments) as file:
            pieces = (
                [chunk[group][name][:] for group, name in wanted] for chunk in file.data_chunks()
            )
            yield from _side_by_side(pieces, len(wanted))

    return Contents(list(columns.values()), blocks, cut_short=segments.interrupted)


@contextmanager
def _open(path: Path, segments: Segments) -> Iterator[TdmsFile]:
    # Given a file rather than a path, npTDMS also leaves a stale .tdms_index beside it alone.
    with (
        BufferedReader(Mended(path, 0, segments.end, segments.patches)) as stream,
        TdmsFile.open(stream) as file,
    ):
        yield file


def _column(
    channel: TdmsChannel, inherited: Sequence[dict[str, Any]], segments: Segments
) -> Column:
    own, rows = channel.properties, len(channel)
    if channel.dtype.kind == "M":
        return Column(channel.name, "s", channel.group_name, rows, role=Role.TIME)
    unit = own.get("unit_string") or own.get("NI_UnitDescription") or ""
    column = Column(channel.name, str(unit), channel.group_name, rows)
    seconds = seconds_per(str(own.get("wf_xunit_string") or "s"))
    if seconds and len(steps := segments.steps.get(channel.path, [])) > 1:
        first_hz, second_hz = (1 / (step * seconds) for step in steps[:2])
        refusal = f"changes the rate of {channel.name!r} from {first_hz:g} Hz to {second_hz:g} Hz"
        return replace(column, unreadable_because=f"{refusal}. Save each rate to a file of its own")
    if "wf_increment" in own and not seconds:  # a spectrum steps in hertz
        return replace(column, no_rate_because=f"steps in {own['wf_xunit_string']!r}, not in time")
    own = own | {"wf_increment_unit": own.get("wf_xunit_string")}
    try:
        return replace(
            column, sample_rate_hz=next(filter(None, map(stated_rate, [own, *inherited])), None)
        )
    except UnknownUnitError as error:
        return replace(column, no_rate_because=str(error))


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
