"""Binding and connecting, with errors that a user can act on."""

import errno
import os
import socket as system
from pathlib import Path
from typing import TypeAlias

import zmq

from monitor.config.values import check_endpoint
from monitor.errors import InputError

Socket: TypeAlias = "zmq.Socket[bytes]"

_MENDS = {
    errno.EADDRINUSE: "the port is in use: stop the program that has it, or choose another",
    errno.EADDRNOTAVAIL: "this machine has no such address: give one of its own, or 0.0.0.0",
    errno.ENODEV: "this machine has no such interface: give one of its IP addresses, or 0.0.0.0",
}


def attach(socket: Socket, endpoint: str, *, bind: bool) -> str:
    """Bind or connect. Returns the endpoint, with the real port in place of a wildcard."""
    check_endpoint(endpoint, bind=bind)
    socket.ipv6 = endpoint.startswith("tcp://[")
    try:
        if not bind:
            socket.connect(endpoint)
            return endpoint
        if endpoint.startswith("ipc://"):
            _check_unclaimed(endpoint.removeprefix("ipc://"))
        # libzmq looks up host names only to connect.
        socket.bind(endpoint.replace("tcp://localhost:", "tcp://127.0.0.1:"))
    except zmq.ZMQError as error:
        mend = _MENDS.get(error.errno or 0, error.strerror)
        raise InputError(f"cannot {'bind' if bind else 'connect to'} {endpoint}: {mend}") from None
    return socket.getsockopt_string(zmq.LAST_ENDPOINT)


def _check_unclaimed(path: str) -> None:
    """libzmq deletes whatever is at an ipc path: a user's file, or another program's socket."""
    if not os.path.lexists(path):
        return
    with system.socket(system.AF_UNIX) as probe:
        probe.setblocking(False)
        if not Path(path).is_socket() or probe.connect_ex(path) == 0:
            raise InputError(f"cannot bind ipc://{path}: the path is in use: choose another")
