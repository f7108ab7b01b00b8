"""The kinds of value that settings take, each with a message that says how to mend a bad one."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from ipaddress import ip_address
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
)

from monitor.config import limits
from monitor.errors import InputError

Location = tuple[str | int, ...]
"""The keys and list positions that lead to a setting."""

_HTTP_EXAMPLE = "127.0.0.1:9814 for this machine alone, or 0.0.0.0:9814 for every interface"


class SettingError(InputError):
    """A fault that shows only when settings are compared. `location` starts at their section."""

    def __init__(self, message: str, *location: str | int) -> None:
        super().__init__(message)
        self.location: Location = location


@contextmanager
def blaming(*location: str | int) -> Iterator[None]:
    """Lay any `InputError` at the door of this setting."""
    try:
        yield
    except InputError as error:
        raise SettingError(str(error), *location) from None


class Section(BaseModel):
    """A group of settings: frozen, comparable, and with no unknown key."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


@dataclass(frozen=True)
class Address:
    """A host and a TCP port. To listen on port 0 asks for any free port."""

    host: str
    port: int

    @classmethod
    def parse(cls, text: object, *, example: str = _HTTP_EXAMPLE) -> "Address":
        """Read HOST:PORT, with an IPv6 host in brackets. A refusal shows the example."""
        if isinstance(text, Address):
            return text
        match = re.fullmatch(r"(?:\[([\w:.%]+)\]|([\w.-]+)):([0-9]{1,5})", str(text).strip())
        if not match or int(match[3]) > 65535:
            raise InputError(f"{text!r} is not HOST:PORT: write {example}")
        return cls(match[1] or match[2], int(match[3]))

    @property
    def is_loopback(self) -> bool:
        return is_loopback(self.host)

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def is_loopback(host: str) -> bool:
    """Whether only this machine can reach a host of this name or address."""
    try:
        return ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def check_endpoint(endpoint: str, *, bind: bool) -> str:
    """Refuse what cannot be a ZeroMQ endpoint. Only one that is bound may hold wildcards."""
    if re.fullmatch(r"ipc://[^\0]+", endpoint):
        return endpoint
    match = re.fullmatch(r"tcp://(\[[\w:.%]+\]|[\w.-]+|\*):([0-9]{1,5}|\*)", endpoint)
    if not match or (match[2] != "*" and int(match[2]) > 65535):
        raise InputError(
            f"{endpoint!r} is not an endpoint: write tcp://HOST:PORT, "
            "such as tcp://127.0.0.1:5555, or ipc://PATH"
        )
    if not bind and ("*" in endpoint or int(match[2]) == 0):
        raise InputError(f"cannot connect to {endpoint}: name the other side's host and port")
    return endpoint


def sample_type(name: str) -> np.dtype[np.generic]:
    """The real number type that NumPy calls `name`; little-endian unless it starts with `>`."""
    # NumPy's own parser also takes records and sub-arrays, and raises many kinds of error.
    if re.fullmatch(
        r"[<>=|]?([iu][1248]|f[248]|[bBhHiIqQefd])"
        r"|u?int(8|16|32|64)?|float(16|32|64)?|u?(byte|short|intc|longlong)|half|single|double",
        name,
    ):
        return np.dtype(name).newbyteorder(">" if name.startswith(">") else "<")
    raise InputError(
        f"{name[:40]!r} is not a type of real number: write float32, float64, int16 or int32, "
        "or '>f4', '>f8', '>i2' or '>i4' (in quotes) for big-endian samples"
    )


def is_name(text: str) -> bool:
    """Whether the text is short and on one line, and so can be a label."""
    unprintable = r"[\0-\x1f\x7f\ud800-\udfff]"
    return 0 < len(text) <= limits.NAME_LENGTH and not re.search(unprintable, text)


def _name(text: str) -> str:
    if not is_name(text):
        raise InputError(f"a name must be 1 to {limits.NAME_LENGTH} characters on one line")
    return text


def _beside_the_configuration(path: Path, info: ValidationInfo) -> Path:
    if "\0" in str(path):
        raise InputError("a path cannot hold a NUL character")
    folder: Path = info.context["folder"] if info.context else Path()
    return folder / path


def _readable(path: Path, info: ValidationInfo) -> Path:
    if info.context and not info.context["check_files"]:
        return path
    try:
        if not path.is_file():
            raise InputError(f"there is no file {path}: paths are relative to the configuration")
        path.open("rb").close()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    return path


def _lower_case(value: object) -> object:
    return value.lower() if isinstance(value, str) else value


AnyCase = BeforeValidator(_lower_case)
Name = Annotated[str, AfterValidator(_name)]
Positive = Annotated[float, Field(gt=0)]
Folder = Annotated[Path, AfterValidator(_beside_the_configuration)]
File = Annotated[Path, AfterValidator(_beside_the_configuration), AfterValidator(_readable)]


def check_distinct(names: list[str], key: str) -> None:
    """Refuse the second of two equal names in the list under `key`."""
    seen = set()
    for position, name in enumerate(names):
        if name in seen:
            raise SettingError(f"{name!r} comes twice: give each its own name", key, position)
        seen.add(name)
