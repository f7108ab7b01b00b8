"""One source's socket, kept alive, as a list of events."""

import time
from typing import Self

from monitor.config import SocketType, Source
from monitor.streams.assembly import Assembler, joined
from monitor.streams.events import (
    Event,
    HandshakeFailed,
    Reason,
    Reconnected,
    Rejected,
    Restart,
    rows_of,
)
from monitor.streams.keys import read_keys
from monitor.streams.link import Link
from monitor.streams.rate import RateCheck
from monitor.streams.watchdog import SILENCE_SECONDS, Ending, Verdict, Watchdog

_BATCH_MESSAGES = 256
_BATCH_BYTES = 1_000_000
_LONGEST_WAIT_SECONDS = 0.25
"""The watchdog is asked at least this often."""


class Receiver:
    """Opens the source's socket; a port in use or a bad key file raises `InputError`.

    It has no thread and logs nothing. While nobody calls `receive`, the queue fills: then a PUSH
    producer waits, and a PUB producer drops. One thread at a time may use it.
    Unless it is `timed`, the stream's pace is not checked against its sample rate.
    """

    def __init__(
        self, source: Source, *, timed: bool = True, silence_seconds: float = SILENCE_SECONDS
    ) -> None:
        self._timed = timed
        self._source = source
        self._keys = read_keys(source.curve) if source.curve else None
        self._assembler = Assembler(source)
        self._rate = RateCheck(source.sample_rate_hz)
        self._watchdog = Watchdog(source, silence_seconds)
        self._session_ended = False
        self._link = Link(source, source.endpoint, self._keys)
        self.endpoint = self._link.endpoint
        """With the real port, if the source binds a wildcard."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._link.close()

    def follow(self, earlier: "Receiver") -> None:
        """Take the place of a closed receiver, so that a loss between the two is counted."""
        if earlier._source.endpoint == self._source.endpoint:
            self._assembler.follow(earlier._assembler)

    def receive(self, timeout_seconds: float) -> list[Event]:
        """What has happened, as soon as anything has; nothing if the time runs out."""
        deadline = time.monotonic() + timeout_seconds
        while True:
            seconds = max(0, min(deadline - time.monotonic(), _LONGEST_WAIT_SECONDS))
            if events := self._step(self._link, seconds):
                return events
            if time.monotonic() >= deadline:
                return []

    def _step(self, link: Link, seconds: float) -> list[Event]:
        before = time.monotonic()
        has_message, has_notice = link.wait(seconds)
        now = time.monotonic()
        self._rate.idle(now - before)
        events = self._read(link, now) if has_message else []
        for kind, descriptor in link.read_notices() if has_notice else ():
            if ending := self._watchdog.notice(kind, descriptor, now):
                events += self._report(ending)
        # The notice overtakes the session's last messages, and the break comes after those.
        if self._session_ended and not link.has_message():
            self._session_ended = False
            self._assembler.interrupt()
        if not has_message and (verdict := self._watchdog.verdict(now)):
            events += self._replace(verdict)
        return events

    def _read(self, link: Link, now: float) -> list[Event]:
        """The message that waits, and a bounded batch of those behind it."""
        self._watchdog.hear(now)
        events: list[Event] = []
        size = 0
        for _ in range(_BATCH_MESSAGES):
            frames = link.read_message()
            events += self._assembler.take(frames, now)
            size += len(frames[-1])
            if size >= _BATCH_BYTES or not link.has_message():
                break
        if Restart() in events:
            self._rate.restart()
        rows = sum(map(rows_of, events))
        if self._timed and rows and (checked := self._rate.add(rows, now)):
            events.append(checked)
        return joined(events)

    def _report(self, ending: Ending) -> list[Event]:
        source = self._source
        if ending is Ending.SESSION:
            self._session_ended = True
            if source.connect:
                return []
            # A bound socket is told only that the connection ended, not why.
            return [Reconnected(f"a producer left, or sent {self._oversize}")]
        if ending is Ending.KEY_REFUSED:
            if source.curve and source.curve.client_key_files:
                return [HandshakeFailed("a client's key is not among client_key_files")]
            return [HandshakeFailed("the producer refused us: have it allow our public key")]
        kind = "PUB" if source.socket is SocketType.SUB else "PUSH"
        keys = "each side has the other's CURVE key" if source.curve else "it does not use CURVE"
        return [HandshakeFailed(f"check that the producer is a {kind} socket and that {keys}")]

    def _replace(self, verdict: Verdict) -> list[Event]:
        self._link.close()
        self._link = Link(self._source, self.endpoint, self._keys)
        self._assembler.interrupt()
        if verdict is Verdict.ABANDONED:
            return []
        if verdict is Verdict.SILENT:
            return [Reconnected("the connection was silent")]
        return [
            Rejected(Reason.TOO_LARGE, f"{self._oversize}: send less at once, or raise the limit"),
            Reconnected("a frame that was too large ended the connection"),
        ]

    @property
    def _oversize(self) -> str:
        return f"a frame over max_message_megabytes ({self._source.max_message_megabytes:g})"
