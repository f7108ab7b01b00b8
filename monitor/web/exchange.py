"""The requests and responses of one connection. h11 parses and frames them."""

import logging
import os
import re
import socket
import time
from collections.abc import Callable, Iterable
from email.utils import formatdate
from functools import partial
from http import HTTPStatus

import h11

from monitor.web.messages import Request, Response, error_response

LONGEST_REQUEST_BYTES = 32_768
"""The request line and headers together: room for the longest token and a browser's cookies."""
LONGEST_BODY_BYTES = 131_072
"""Of a POST: room for a note, and for the ids of the longest list of alarms."""

_ABSOLUTE_FORM = re.compile(r"https?://([^/?#]*)(.*)", re.IGNORECASE)
_PIECE_BYTES = 65_536
_LINGER_SECONDS = 1.0
_LINGER_PIECES = 16
"""How long, and how much, a refused client may go on sending before it is cut off."""

_HEADERS = {
    "Server": "afp-monitor",
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
    "Content-Security-Policy": (
        "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:"
    ),
}

_log = logging.getLogger(__name__)


class Exchange:
    """Serves one client. Requests are not logged, since a careless one may hold a token."""

    def __init__(self, connection: socket.socket, answer: Callable[[Request], Response]) -> None:
        self._connection = connection
        self._answer = answer
        self._http = h11.Connection(h11.SERVER, LONGEST_REQUEST_BYTES - 1)
        self._headers_only = False

    def run(self) -> None:
        """Answer each request, until the client leaves or sends one that must be refused."""
        try:
            while request := self._receive():
                self._headers_only = request.method == b"HEAD"
                body = self._receive_body(request)
                # A connection with a body that was not read cannot go on.
                whole = body is not None
                self._send(self._respond(request, body), last=not whole)
                if not whole:
                    self._linger()
                if self._http.our_state is not h11.DONE:
                    return
                self._http.start_next_cycle()
                self._headers_only = False
        except h11.RemoteProtocolError as error:
            # h11's own message quotes the request.
            rule = f"send valid HTTP/1.1, with at most {LONGEST_REQUEST_BYTES} bytes of headers"
            self._send(error_response(HTTPStatus(error.error_status_hint), rule), last=True)
            self._linger()

    def _receive(self) -> h11.Request | None:
        while (event := self._http.next_event()) is h11.NEED_DATA:
            room = LONGEST_REQUEST_BYTES - len(self._http.trailing_data[0])
            self._http.receive_data(self._connection.recv(room))
        return event if isinstance(event, h11.Request) else None

    def _receive_body(self, request: h11.Request) -> bytes | None:
        """None if it is left unread: only a POST may have one, and only a short one."""
        if request.method != b"POST":
            return b"" if isinstance(self._http.next_event(), h11.EndOfMessage) else None
        if int(dict(request.headers).get(b"content-length", 0)) > LONGEST_BODY_BYTES:
            return None
        if self._http.they_are_waiting_for_100_continue:
            self._emit(h11.InformationalResponse(status_code=100, headers=[]))
        body = bytearray()
        while not isinstance(event := self._http.next_event(), h11.EndOfMessage):
            if isinstance(event, h11.Data):
                body += event.data
            else:
                self._http.receive_data(self._connection.recv(LONGEST_REQUEST_BYTES))
            if len(body) > LONGEST_BODY_BYTES:
                return None
        return bytes(body)

    def _respond(self, request: h11.Request, body: bytes | None) -> Response:
        if body is None and request.method == b"POST":
            rule = f"send a body of at most {LONGEST_BODY_BYTES} bytes"
            return error_response(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, rule)
        target = request.target.decode("latin-1")
        headers = {name.decode(): value.decode("latin-1") for name, value in request.headers}
        if absolute := _ABSOLUTE_FORM.fullmatch(target):
            # RFC 9112, 3.2.2: the target's host stands in for the Host header. Nothing is relayed.
            headers["host"], target = absolute.groups()
        path, _, query = target.partition("?")
        # A base address that ends in a slash, joined to a route, gives two.
        path = "/" + path.lstrip("/")
        try:
            return self._answer(Request(path, query, headers, request.method.decode(), body or b""))
        except Exception:
            _log.exception("a request failed")
            return error_response(HTTPStatus.INTERNAL_SERVER_ERROR, "see the daemon's log")

    def _send(self, response: Response, *, last: bool) -> None:
        if isinstance(body := response.body, bytes):
            self._write(response, len(body), [body], last)
        else:
            with body:
                pieces = iter(partial(body.read, _PIECE_BYTES), b"")
                self._write(response, os.fstat(body.fileno()).st_size, pieces, last)

    def _write(self, response: Response, length: int, pieces: Iterable[bytes], last: bool) -> None:
        status = response.status
        headers = _HEADERS | response.headers
        headers |= {"Date": formatdate(usegmt=True), "Content-Type": response.content_type}
        if status != HTTPStatus.NOT_MODIFIED:
            headers["Content-Length"] = str(length)
        if last:
            headers["Connection"] = "close"
        self._emit(
            h11.Response(status_code=status, reason=status.phrase, headers=[*headers.items()])
        )
        for piece in () if self._headers_only else filter(None, pieces):
            self._emit(h11.Data(piece))
        self._emit(h11.EndOfMessage())

    def _emit(self, event: h11.Event) -> None:
        # Passed through uncopied, so that slow clients share one copy of a large script.
        for data in self._http.send_with_data_passthrough(event) or ():
            self._connection.sendall(data)

    def _linger(self) -> None:
        """Closing with bytes unread would reset the connection, and the answer might be lost."""
        deadline = time.monotonic() + _LINGER_SECONDS
        self._connection.settimeout(_LINGER_SECONDS)
        for _ in range(_LINGER_PIECES):
            if time.monotonic() > deadline or not self._connection.recv(_PIECE_BYTES):
                return
