"""Text as editors and spreadsheets save it: any byte-order mark, code page or line end."""

import codecs
import io
import re
from pathlib import Path
from typing import TextIO

_SAMPLE_BYTES = 1 << 16
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # starts with the UTF-16 mark, so it goes first
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp932", "gb18030", "cp949", "cp950"]


def decode_text(data: bytes) -> str:
    """The text of a whole file, with `\\n` for every line end."""
    return io.TextIOWrapper(io.BytesIO(data), _encoding(data), errors="replace").read()


def open_text(path: Path) -> TextIO:
    """Open a file of any length, judging its encoding by its start."""
    with path.open("rb") as file:
        start = file.read(_SAMPLE_BYTES)
    return path.open(encoding=_encoding(start), errors="replace")


def printable(text: str) -> str:
    """A name from a file, on one line and unable to steer a terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def natural_order(name: str) -> list[str | int]:
    """A sorting key that puts p5 before p13."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [int(part) if position % 2 else part for position, part in enumerate(parts)]


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero beside each ASCII character.
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if abs(odd - even) > len(start) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        # Incremental, because the sample may end inside a character.
        codecs.getincrementaldecoder("utf-8")().decode(start, final=len(start) != _SAMPLE_BYTES)
    except UnicodeDecodeError:
        return _code_page(start)
    return "utf-8"


def _code_page(start: bytes) -> str:
    """Western text has an accent here and there; other scripts fill whole words with high bytes."""
    lines = re.findall(rb"(?m)^.*[\x80-\xff]{4}.*$", start)
    if not lines:
        return "cp1252"
    from charset_normalizer import from_bytes

    guess = from_bytes(b"\n".join(lines), cp_isolation=_OTHER_SCRIPTS).best()
    return guess.encoding if guess else "cp1252"
