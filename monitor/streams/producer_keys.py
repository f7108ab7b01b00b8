"""CURVE on the sending side."""

import os
from collections.abc import Sequence
from pathlib import Path

from monitor.config import Curve
from monitor.errors import InputError
from monitor.streams.keys import Keys, read_keys

KeyFile = str | os.PathLike[str]


def producer_keys(
    secret: KeyFile | None, server: KeyFile | None, clients: Sequence[KeyFile]
) -> Keys | None:
    """The keys of a server with these clients, or of a client of this server; None for neither."""
    if not (secret or server or clients):
        return None
    if not secret or bool(server) == bool(clients):
        raise InputError(
            "for CURVE, give our own secret key, and either the public key of each client "
            "that may listen, or else the public key of the server"
        )
    listed = [clients] if isinstance(clients, str | os.PathLike) else clients
    return read_keys(
        Curve.model_construct(
            secret_key_file=Path(secret),
            server_key_file=Path(server) if server else None,
            client_key_files=tuple(map(Path, listed)),
        )
    )
