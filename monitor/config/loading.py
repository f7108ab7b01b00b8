"""From a file to a `Config`, or to one message with the file, line, setting and mend."""

from pathlib import Path

from pydantic import ValidationError

from monitor.config import limits
from monitor.config.document import Document, DocumentError, parse_document
from monitor.config.faults import faults, setting_name
from monitor.config.settings import Config
from monitor.config.values import Location
from monitor.errors import InputError
from monitor.text import decode_text

_FAULTS_SHOWN = 10


def load_config(path: Path | str) -> Config:
    """Read and check a configuration. Paths in it become absolute."""
    path = Path(path)
    document = _read(path)
    if not document.content:
        raise InputError(f"{path}: the file has no settings: it needs sources and modes")
    try:
        return Config.model_validate(document.content, context={"folder": path.absolute().parent})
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
    try:
        return parse_document(decode_text(content))
    except DocumentError as error:
        raise InputError(_message(path, error.line, error.location, str(error))) from None


def _message(path: Path, line: int | None, location: Location, text: str) -> str:
    place = f"{path}, line {line}" if line else str(path)
    return ": ".join(filter(None, (place, setting_name(location), text)))
