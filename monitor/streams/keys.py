"""CURVE keys, in the certificate files that pyzmq and CZMQ read."""

import os
import struct
from dataclasses import dataclass, field
from pathlib import Path

import zmq
from zmq.utils import z85

from monitor.config import Curve
from monitor.errors import InputError

_LARGEST_FILE_BYTES = 65536


@dataclass(frozen=True)
class Keys:
    """Our key pair, and either the server's public key or those of the clients. All are Z85."""

    public: bytes
    secret: bytes = field(repr=False)
    server: bytes | None
    clients: frozenset[bytes]

    def callback(self, domain: str, key: bytes) -> bool:
        """Whether a client may send to us. pyzmq's authenticator calls this by name."""
        return key in self.clients


def read_keys(curve: Curve) -> Keys:
    """Read every key file of a source. No message quotes what a file holds."""
    _, secret = _read(curve.secret_key_file)
    if secret is None:
        raise InputError(
            f"{curve.secret_key_file} holds no secret key: give the file that ends in .key_secret"
        )
    return Keys(
        zmq.curve_public(secret),
        secret,
        _read(curve.server_key_file)[0] if curve.server_key_file else None,
        frozenset(_read(path)[0] for path in curve.client_key_files),
    )


def write_keys(stem: Path) -> tuple[Path, Path]:
    """Make a key pair: STEM.key to hand out, and STEM.key_secret for its owner alone.

    pyzmq's own writer replaces old keys, and leaves the secret for anyone to read.
    """
    if stem.is_dir():
        raise InputError(f"{stem} is a folder: add a name for the keys, such as {stem / 'monitor'}")
    paths = Path(f"{stem}.key"), Path(f"{stem}.key_secret")
    for path in paths:
        if os.path.lexists(path):
            raise InputError(f"{path} exists: choose another name, or remove the old keys first")
    public, secret = (key.decode() for key in zmq.curve_keypair())
    certificate = f'curve\n    public-key = "{public}"\n'
    _create(paths[1], f'{certificate}    secret-key = "{secret}"\n', 0o600)
    _create(paths[0], certificate, 0o644)
    return paths


def _create(path: Path, text: str, mode: int) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    with os.fdopen(descriptor, "w") as file:
        file.write(text)


def _read(path: Path) -> tuple[bytes, bytes | None]:
    from zmq.auth import load_certificate  # It loads asyncio, which only CURVE should pay for.

    try:
        if path.stat().st_size <= _LARGEST_FILE_BYTES:
            public, secret = load_certificate(path)
            if _is_key(public) and (secret is None or _is_key(secret)):
                return public, secret
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, IndexError):
        pass
    raise InputError(f"{path} is not a CURVE key file: make one with 'afp-monitor keygen'")


def _is_key(text: bytes) -> bool:
    try:
        return len(z85.decode(text)) == 32
    except (KeyError, struct.error):
        return False
