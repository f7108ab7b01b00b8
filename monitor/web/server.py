"""The listening socket, with a thread for each connection so that none can hold up another.

A server with a fixed pool of threads, or one that refuses connections past its limit, would let a
few slow or idle clients lock a scrape out. So the sockets are ours, and only the protocol is h11's.
"""

import errno
import logging
import os
import socket
import ssl
import sys
import threading
from contextlib import suppress
from socketserver import BaseRequestHandler, ThreadingTCPServer
from typing import Any

from monitor.config import Address
from monitor.config.values import SettingError
from monitor.web.exchange import Exchange
from monitor.web.messages import Request, Response
from monitor.web.routes import Routes

MOST_CONNECTIONS = 128
IDLE_SECONDS = 120

_log = logging.getLogger(__name__)


def listen(address: Address) -> socket.socket:
    """A listening socket, or a `SettingError` that says why there can be none."""
    try:
        family, *_, where = socket.getaddrinfo(address.host, address.port, 0, socket.SOCK_STREAM)[0]
        return socket.create_server(where, family=family, backlog=MOST_CONNECTIONS)
    except (socket.gaierror, UnicodeError):
        fault = "the host is unknown: give an address of this machine"
    except OSError as error:
        fault = {
            errno.EADDRINUSE: "the port is in use: stop what holds it, or choose another",
            errno.EADDRNOTAVAIL: "the address is not ours: give one of this machine",
        }.get(error.errno or 0, f"{os.strerror(error.errno or 0)}: choose another address")
    raise SettingError(f"cannot listen on {address}: {fault}", "listen")


class Server(ThreadingTCPServer):
    """Serves `routes` for as long as a thread keeps calling `handle_request`."""

    daemon_threads = True
    timeout = 0.2

    def __init__(self, address: Address, routes: Routes) -> None:
        listener = listen(address)
        super().__init__(listener.getsockname(), _Handler, bind_and_activate=False)
        self.socket.close()
        self.socket = listener
        self.routes = routes
        self.address = Address(*listener.getsockname()[:2])
        self._connections: dict[socket.socket, None] = {}
        """In the order of their last use."""
        self._lock = threading.Lock()

    @property
    def url(self) -> str:
        return f"{'https' if self.routes.security.tls else 'http'}://{self.address}/"

    def get_request(self) -> tuple[socket.socket, Any]:
        connection, peer = self.socket.accept()
        if tls := self.routes.security.tls:
            # The handshake is left to the connection's own thread, at its first read.
            connection = tls.wrap_socket(
                connection, server_side=True, do_handshake_on_connect=False
            )
        self.note_use(connection)
        return connection, peer

    def note_use(self, connection: socket.socket) -> None:
        """Past the limit the longest idle connection goes, so idlers cannot lock a scrape out."""
        with self._lock:
            self._connections.pop(connection, None)
            self._connections[connection] = None
            if len(self._connections) > MOST_CONNECTIONS:
                self._hang_up(next(iter(self._connections)))

    def shutdown_request(self, request: Any) -> None:
        with self._lock:
            self._connections.pop(request, None)
        super().shutdown_request(request)

    def server_close(self) -> None:
        super().server_close()
        with self._lock:
            for connection in list(self._connections):
                self._hang_up(connection)

    def handle_error(self, request: Any, client_address: Any) -> None:
        # A client that hangs up, or that does not speak TLS, is no fault of ours.
        if not isinstance(sys.exception(), ConnectionError | TimeoutError | ssl.SSLError):
            _log.exception("a connection failed")

    def _hang_up(self, connection: socket.socket) -> None:
        del self._connections[connection]
        with suppress(OSError):
            # Beneath TLS, whose state belongs to the connection's own thread.
            socket.socket.shutdown(connection, socket.SHUT_RDWR)


class _Handler(BaseRequestHandler):
    server: Server

    def handle(self) -> None:
        self.request.settimeout(IDLE_SECONDS)
        self.request.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        Exchange(self.request, self._answer).run()

    def _answer(self, request: Request) -> Response:
        self.server.note_use(self.request)
        return self.server.routes.answer(request)
