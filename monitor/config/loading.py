"""From a file to a `Config`, or to one message with the file, line, setting and mend."""

import logging
from pathlib import Path

from pydantic import ValidationError

from monitor.config import limits
from monitor.config.document import Document, DocumentError, parse_document
from monitor.config.faults import faults, setting_name
from monitor.config.settings import Config
from monitor.config.values import Location
from monitor.errors import InputError
from monitor.text import decode_text

_log = logging.getLogger(__name__)

_FAULTS_SHOWN = 10


def load_config(path: Path | str, *, check_files: bool = True) -> Config:
    """Read and check a configuration. Paths in it become absolute.

    Without `check_files`, the files that it names need not be on this machine.
    """
    path = Path(path)
    document = _read(path)
    if not document.content:
        raise InputError(f"{path}: the file has no settings: it needs sources and modes")
    context = {"folder": path.absolute().parent, "check_files": check_files}
    try:
        return Config.model_validate(document.content, context=context)
    except ValidationError as error:
        found = faults(error)
    lines = [_message(path, document.line(at), at, text) for at, text in found[:_FAULTS_SHOWN]]
    if len(found) > _FAULTS_SHOWN:
        lines.append(f"and {len(found) - _FAULTS_SHOWN} more")
    raise InputError("\n".join(lines))


def refusal(path: Path, location: Location, message: str) -> InputError:
    """The error for a setting that proves bad in use, such as a port that is taken."""
    return InputError(_message(path, _read(path).line(location), location, message))


def _read(path: Path) -> Document:
    try:
        with path.open("rb") as file:
            content = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read the configuration: {error.strerror}") from None
    if len(content) > limits.FILE_BYTES:
        raise InputError(
            f"{path}: a configuration may have {limits.FILE_BYTES / limits.MEGABYTE:g} MB at most: "
            "is this the right file?"
        )
    # Text pasted from a web page or a PDF has no-break spaces, which YAML takes for letters.
    text = decode_text(content).replace("\N{NO-BREAK SPACE}", " ")
    try:
        document = parse_document(text)
    except DocumentError as error:
        raise InputError(_message(path, error.line, error.location, str(error))) from None
    if _is_in_a_code_page(content) and not str(document.content).isascii():
        _log.warning("%s is not UTF-8, so its names may be misread: save it as UTF-8", path)
    return document


def _is_in_a_code_page(content: bytes) -> bool:
    """Neither UTF-8 nor, with its zeros, UTF-16: the bytes do not say which letters they are."""
    return b"\0" not in content and content.decode(errors="ignore").encode() != content


def _message(path: Path, line: int | None, location: Location, text: str) -> str:
    place = f"{path}, line {line}" if line else str(path)
    return ": ".join(filter(None, (place, setting_name(location), text)))
