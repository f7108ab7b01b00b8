"""A baseline on disk: JSON with a version and a checksum. Loading it runs no code."""

import hashlib
import json
import os
from pathlib import Path

from pydantic import BaseModel, ConfigDict, ValidationError

from monitor.errors import InputError
from monitor.pipeline.baseline import Baseline
from monitor.storage.files import replacing
from monitor.text import decode_text, printable

FORMAT, VERSION = "afp-monitor baseline", 1
LARGEST_BYTES = 32_000_000

_START_BYTES = 4096
_LEARN_AGAIN = "restore it from a copy, or learn it again with `afp-monitor baseline`"


class _Content(BaseModel):
    """Holds the dataclasses to the types of their fields, and every number finite."""

    model_config = ConfigDict(allow_inf_nan=False, extra="forbid", defer_build=True)

    baseline: Baseline


def write_baseline(baseline: Baseline, path: str | os.PathLike[str]) -> None:
    """Save a baseline. The file appears whole or not at all, and replaces only another baseline."""
    path = Path(path)
    check_replaceable(path)
    content = _Content(baseline=baseline).model_dump(mode="json")["baseline"]
    document = {"format": FORMAT, "version": VERSION, "sha256": _checksum(content)}
    text = json.dumps(document | {"baseline": content}, separators=(",", ":"), allow_nan=False)
    if len(text) >= LARGEST_BYTES:
        raise InputError(
            f"{path}: the baseline would take {len(text) / 1e6:.0f} MB, and the limit is "
            f"{LARGEST_BYTES / 1e6:g} MB: learn it for fewer channels or bands"
        )
    with replacing(path) as partial:
        partial.write_text(text + "\n", "ascii")


def read_baseline(path: str | os.PathLike[str]) -> Baseline:
    """Load a baseline. Any fault is an `InputError` whose message starts with the path."""
    try:
        return _parse(_read(Path(path)))
    except OSError as error:
        raise InputError(f"{path}: cannot read the baseline: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def check_replaceable(path: Path) -> None:
    """Refuse to write over anything but a baseline, since a slip could cost a recording."""
    if not path.exists():
        return
    if path.is_file():
        with path.open("rb") as file:
            start = file.read(_START_BYTES)
        if not start or FORMAT in decode_text(start):
            return
    raise InputError(f"{path} exists and is not a baseline: choose another name")


def _read(path: Path) -> str:
    if path.exists() and not path.is_file():
        raise InputError("this is not a file: name the file that `afp-monitor baseline` wrote")
    with path.open("rb") as file:
        data = file.read(LARGEST_BYTES + 1)
    if len(data) > LARGEST_BYTES:
        raise InputError(
            f"a baseline has {LARGEST_BYTES / 1e6:g} MB at most: is this the right file?"
        )
    return decode_text(data)


def _parse(text: str) -> Baseline:
    if FORMAT not in text:
        raise InputError(
            "this is not a baseline, or it is damaged: `afp-monitor baseline` makes one"
        )
    try:
        document = json.loads(text)
        version, checksum, content = (document[key] for key in ("version", "sha256", "baseline"))
    except KeyError:
        version, checksum, content = document.get("version"), None, None
    except (ValueError, TypeError, RecursionError):
        raise InputError(f"the baseline is damaged or cut short: {_LEARN_AGAIN}") from None
    if isinstance(version, int) and version > VERSION:
        raise InputError(
            f"a newer afp-monitor wrote this baseline (version {version!s:.9}, and this one reads "
            f"version {VERSION}): upgrade afp-monitor, or learn the baseline again"
        )
    if version != VERSION or checksum != _checksum(content):
        raise InputError(f"the baseline is damaged or was edited: {_LEARN_AGAIN}")
    try:
        return _Content.model_validate({"baseline": content}).baseline
    except ValidationError as error:
        fault = error.errors(include_url=False, include_input=False)[0]
        where = printable(".".join(map(str, fault["loc"])))[:100]
        raise InputError(
            f"the baseline is damaged ({where}: {fault['msg']}): {_LEARN_AGAIN}"
        ) from None


def _checksum(content: object) -> str:
    """Of the values alone, so that other spacing, order or spelling of numbers keeps it."""
    canonical = json.dumps(json.loads(json.dumps(content), parse_int=float), sort_keys=True)
    return hashlib.sha256(canonical.encode()).hexdigest()
