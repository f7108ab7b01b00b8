"""Reads libzmq's notices about a link, and says when the link must be replaced.

Silence is no proof of a fault, and closing a healthy connection loses the messages in flight.
TCP keep-alive finds a dead cable or host. What remains for the watchdog is a tunnel or relay that
stays connected but forwards nothing.
"""

import math
from enum import Enum, auto

import zmq

from monitor.config import SocketType, Source

SILENCE_SECONDS = 6.0
"""A connection that is silent for this long may be dead. Each vain try doubles the wait."""
LONGEST_SILENCE_SECONDS = 30.0
PULL_PATIENCE = 3.8
"""A `pull` link is meant to lose nothing, so it waits this many times as long. The result is not a
round time, because a producer that pauses for just that long would lose its next messages."""
RETRY_SECONDS = 0.5
"""libzmq announces its next try at once. After a protocol error it never makes one."""


class Ending(Enum):
    """How a connection ended."""

    SESSION = auto()
    HANDSHAKE = auto()
    KEY_REFUSED = auto()


class Verdict(Enum):
    """Why a link will bring no more messages."""

    SILENT = auto()
    OVERSIZE = auto()
    """libzmq broke off a working session for good, as it does at a frame over the limit."""
    ABANDONED = auto()
    """libzmq broke off a handshake for good."""


class Watchdog:
    """The state of a link's connections. It touches no socket and no clock."""

    def __init__(self, source: Source, silence_seconds: float = SILENCE_SECONDS) -> None:
        self._connects = not source.bind
        if source.bind or source.endpoint.startswith("ipc://"):
            # A bound socket accepts the producer's next connection, and no relay lies on ipc://.
            silence_seconds = math.inf
        elif source.socket is SocketType.PULL:
            silence_seconds *= PULL_PATIENCE
        self._silence_seconds = self._patience_seconds = silence_seconds
        self._heard = 0.0
        self._greeting: list[int] = []
        self._sessions = 0
        self._refused = False
        self._dropped: tuple[float, Ending] | None = None

    def hear(self, now: float) -> None:
        """A message came."""
        self._heard, self._patience_seconds = now, self._silence_seconds

    def notice(self, kind: int, descriptor: int, now: float) -> Ending | None:
        """Take one notice. Not every failed handshake has its own, but each ends a connection."""
        match kind:
            case zmq.Event.CONNECTED | zmq.Event.ACCEPTED:
                self._greeting.append(descriptor)
            case zmq.Event.HANDSHAKE_SUCCEEDED:
                del self._greeting[-1:]
                self._sessions += 1
                self._heard = now
            case zmq.Event.HANDSHAKE_FAILED_AUTH:
                self._refused = True
            case zmq.Event.CONNECT_RETRIED:
                self._dropped = None
            case zmq.Event.DISCONNECTED:
                ending = self._end(descriptor)
                self._dropped = (now, ending) if self._connects else None
                return ending
        return None

    def verdict(self, now: float) -> Verdict | None:
        """Ask only when no message waits. After a verdict, the watchdog expects a new link."""
        if self._dropped and now - self._dropped[0] > RETRY_SECONDS:
            verdict = Verdict.OVERSIZE if self._dropped[1] is Ending.SESSION else Verdict.ABANDONED
        elif self._sessions and now - self._heard > self._patience_seconds:
            verdict = Verdict.SILENT
            self._patience_seconds = min(2 * self._patience_seconds, LONGEST_SILENCE_SECONDS)
        else:
            return None
        self._greeting, self._sessions, self._dropped = [], 0, None
        return verdict

    def _end(self, descriptor: int) -> Ending:
        if descriptor not in self._greeting:
            self._sessions = max(0, self._sessions - 1)
            return Ending.SESSION
        self._greeting.remove(descriptor)
        refused, self._refused = self._refused, False
        return Ending.KEY_REFUSED if refused else Ending.HANDSHAKE
