"""CSV and other delimited text, as people save it."""

import io
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice, zip_longest
from pathlib import Path
from typing import TextIO

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.recordings.contents import MOST_COLUMNS, Column, Contents, Role, Warn
from monitor.recordings.delimited.cells import Dialect
from monitor.recordings.delimited.chunks import CHUNK_CHARACTERS, Chunk, Footer, read_chunks
from monitor.recordings.delimited.header import Header, find_header
from monitor.recordings.delimited.layout import Kind, Layout, find_delimiter, find_layout
from monitor.recordings.delimited.rows import RowParser
from monitor.recordings.delimited.skim import skim
from monitor.recordings.labels import TIME_OF_DAY
from monitor.text import open_text

_MOST_SIDEWAYS_CHARACTERS = 20_000_000
_COUNTER = re.compile(
    r"|#|[in]|n[or]\.?|index|row|sequence|(sample|scan|step|iteration)([ _]?(number|index|no))?",
    re.I,
)
_REMARKS = re.compile(r"comments?|notes?|remarks?|events?|markers?", re.I)


def read(path: Path, warn: Warn) -> Contents:
    return read_table(_upright(path), warn)


def read_table(opener: Callable[[], TextIO], warn: Warn) -> Contents:
    """The table in a text with one sample a line, under whatever header."""
    with opener() as file:
        lines = "".join(chunk.text for chunk in islice(read_chunks(file), 2)).split("\n")
    layout = find_layout(lines)
    header = find_header(lines, layout)
    layout = Layout(
        layout.dialect, layout.kinds + (Kind.EMPTY,) * (len(header.labels) - len(layout.kinds))
    )
    columns = _columns(layout, header)
    places = list(columns)
    worded = (line for line in lines[: header.lines] if re.search(r"[^\W\d]{2}|[^\W\deE]", line))
    parser = RowParser(layout, frozenset(list(worded)[-3:]))
    footer = Footer(layout, warn)

    def chunks() -> Iterator[Chunk]:
        with opener() as file:
            for _ in range(header.lines):
                file.readline()
            yield from footer.removed_from(read_chunks(file, header.lines + 1))

    def blocks(indices: Sequence[int]) -> Iterator[Floats]:
        return parser.blocks(chunks(), [places[index] for index in indices])

    def skim_column(index: int | None) -> Iterator[Floats]:
        return skim(parser, chunks(), None if index is None else places[index])

    return Contents(list(columns.values()), blocks, skim_column)


def _upright(path: Path) -> Callable[[], TextIO]:
    """How to open the text with one sample a line, even if it was saved with one signal a line."""
    with open_text(path) as file:
        text = file.read(CHUNK_CHARACTERS)
        if re.search(r"[\x00-\x08]", text[:4096].rstrip("\x00")):
            raise InputError(
                "is not text, nor a binary format that is known here. Export it as CSV, WAV, "
                "MATLAB, HDF5, TDMS or UFF"
            )
        longest = max(text.split("\n"), key=len)
        dialect = Dialect(find_delimiter([longest[:4096]]))
        width = sum(map(dialect.is_value, dialect.split(longest)[: MOST_COLUMNS + 2]))
        small = len(text) < CHUNK_CHARACTERS
        if width <= (min(max(16, text.count("\n")), MOST_COLUMNS) if small else MOST_COLUMNS):
            return partial(open_text, path)
        text += file.read(_MOST_SIDEWAYS_CHARACTERS)
    if len(text) > _MOST_SIDEWAYS_CHARACTERS:
        raise InputError(
            f"has its samples along the lines, which is read only up to "
            f"{_MOST_SIDEWAYS_CHARACTERS // 10**6} MB. Save it with one sample a line"
        )
    lines = text.split("\n")
    if len(lines) > MOST_COLUMNS:
        raise InputError(f"has more than {MOST_COLUMNS:,} columns, which is the limit")
    signals = [cells for line in lines if len(cells := dialect.split(line)) > width / 2]
    upright = "".join("\t".join(row) + "\n" for row in zip_longest(*signals, fillvalue=""))
    return partial(io.StringIO, upright)


def _columns(layout: Layout, header: Header) -> dict[int, Column]:
    """The columns that hold numbers, or have a name and may come to, by their place in a row."""
    columns = {}
    leading = True
    for place, (kind, label) in enumerate(zip(layout.kinds, header.labels, strict=True)):
        unit = header.units[place] if place < len(header.units) else ""
        if kind is Kind.STAMP:
            columns[place] = Column(label, TIME_OF_DAY, role=Role.TIME)
        elif kind is Kind.NUMBER or (kind is Kind.EMPTY and label and not _REMARKS.match(label)):
            counts = any(len(word) > 1 and _COUNTER.fullmatch(word) for word in (label, unit))
            role = Role.EITHER if leading or counts or not label else Role.SIGNAL
            columns[place] = Column(
                label,
                unit,
                role=role,
                sample_rate_hz=header.sample_rate_hz,
                hinted_rate_hz=header.hinted_rate_hz,
            )
            leading = leading and bool(_COUNTER.fullmatch(label))
    return columns
