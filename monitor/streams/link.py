"""One receiving socket, with a bounded queue and its keys."""

import math
import struct
from contextlib import ExitStack

import zmq

from monitor.config import SocketType, Source
from monitor.streams.formats import MOST_FRAMES
from monitor.streams.keys import Keys
from monitor.streams.sockets import Socket, attach

QUEUE_BYTES = 256_000_000
"""libzmq counts its queue in messages, so this is divided by the largest that may come."""
HANDSHAKE_SECONDS = 3
HEARTBEAT_SECONDS = 2

_CURVE_OVERHEAD_BYTES = 33
_NOTICES = (
    zmq.Event.CONNECTED
    | zmq.Event.ACCEPTED
    | zmq.Event.CONNECT_RETRIED
    | zmq.Event.DISCONNECTED
    | zmq.Event.HANDSHAKE_SUCCEEDED
    | zmq.Event.HANDSHAKE_FAILED_AUTH
)
# Plain integers: arithmetic on pyzmq's flag enums would cost more than reading a message.
_POLLIN = int(zmq.POLLIN)


class Link:
    """It has its own context: closing frees the port at once, and no list of keys is shared."""

    def __init__(self, source: Source, endpoint: str, keys: Keys | None) -> None:
        with ExitStack() as stack:
            context = zmq.Context()
            stack.callback(context.destroy, linger=0)
            if keys and keys.clients:
                admit_only(keys, context, stack)
            self._socket = context.socket(zmq.SUB if source.socket is SocketType.SUB else zmq.PULL)
            stack.callback(self._socket.close, linger=0)
            _configure(self._socket, source, keys)
            # A notice that cannot be queued blocks libzmq's I/O thread: so the queue has no limit,
            # and the notices stop before their reader closes.
            self._socket.monitor("inproc://notices", _NOTICES)
            stack.callback(self._socket.disable_monitor)
            self._notices = context.socket(zmq.PAIR)
            self._notices.rcvhwm = 0
            self._notices.connect("inproc://notices")
            self.endpoint = attach(self._socket, endpoint, bind=bool(source.bind))
            self._stack = stack.pop_all()

    def close(self) -> None:
        self._stack.close()

    def wait(self, seconds: float) -> tuple[bool, bool]:
        """Whether a message waits and whether a notice does, as soon as either is so."""
        sockets = [(self._socket, _POLLIN), (self._notices, _POLLIN)]
        ready = dict(zmq.zmq_poll(sockets, math.ceil(seconds * 1000)))
        return self._socket in ready, self._notices in ready

    def has_message(self) -> bool:
        return _is_readable(self._socket)

    def read_message(self) -> list[memoryview]:
        """The frames of the waiting message. Of too many, one more than any format has is kept."""
        frames: list[memoryview] = []
        while True:
            frame = self._socket.recv(copy=False)
            if len(frames) <= MOST_FRAMES:
                frames.append(frame.buffer)
            if not frame.more:
                return frames

    def read_notices(self) -> list[tuple[int, int]]:
        """What happened to connections: a `zmq.Event`, and its value (mostly a descriptor)."""
        notices = []
        while _is_readable(self._notices):
            notices.append(struct.unpack("=HI", self._notices.recv_multipart()[0]))
        return notices


def _is_readable(socket: Socket) -> bool:
    return bool(int(socket.get(zmq.EVENTS)) & _POLLIN)


def _configure(socket: Socket, source: Source, keys: Keys | None) -> None:
    socket.maxmsgsize = source.max_message_bytes + (_CURVE_OVERHEAD_BYTES if keys else 0)
    socket.rcvhwm = max(1, min(QUEUE_BYTES // source.max_message_bytes, 1000))
    socket.handshake_ivl = HANDSHAKE_SECONDS * 1000
    # The heartbeats are TCP's. libzmq's own (ZMQ_HEARTBEAT_IVL) go unanswered while our queue is
    # full; version 4.3.5 then drops a healthy link, and can abort the process (libzmq issue 3937).
    socket.tcp_keepalive = 1
    socket.tcp_keepalive_idle = socket.tcp_keepalive_intvl = HEARTBEAT_SECONDS
    socket.tcp_keepalive_cnt = 3
    if source.socket is SocketType.SUB:
        socket.subscribe(source.topic or "")
    if keys:
        socket.curve_publickey, socket.curve_secretkey = keys.public, keys.secret
        if keys.server:
            socket.curve_serverkey = keys.server
        else:
            socket.curve_server = True


def admit_only(keys: Keys, context: "zmq.Context[Socket]", stack: ExitStack) -> None:
    """With no authenticator a CURVE server admits every client, so it must outlive the socket."""
    from zmq.auth.thread import ThreadAuthenticator  # It loads asyncio.

    authenticator = ThreadAuthenticator(context)
    authenticator.configure_curve_callback(credentials_provider=keys)
    authenticator.start()
    stack.callback(authenticator.stop)
