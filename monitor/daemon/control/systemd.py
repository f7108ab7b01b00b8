"""Notices to systemd, as described in sd_notify(3). Without systemd they do nothing."""

import os
import socket
import time
from contextlib import suppress


class Systemd:
    """The service manager that started this process, if there is one."""

    def __init__(self) -> None:
        address = os.environ.get("NOTIFY_SOCKET", "")
        self._address = "\0" + address[1:] if address.startswith("@") else address
        ours = os.environ.get("WATCHDOG_PID", str(os.getpid())) == str(os.getpid())
        microseconds = os.environ.get("WATCHDOG_USEC", "")
        self._watchdog_seconds = int(microseconds) / 1e6 if ours and microseconds.isdigit() else 0
        self._next_pat = 0.0

    def ready(self) -> None:
        self._send("READY=1")

    def reloading(self) -> None:
        self._send(f"RELOADING=1\nMONOTONIC_USEC={time.monotonic_ns() // 1000}")

    def stopping(self) -> None:
        self._send("STOPPING=1")

    def still_healthy(self) -> None:
        """Call it often: it tells the watchdog as often as that needs."""
        if self._watchdog_seconds and time.monotonic() >= self._next_pat:
            self._next_pat = time.monotonic() + self._watchdog_seconds / 3
            self._send("WATCHDOG=1")

    def _send(self, notice: str) -> None:
        if self._address:
            with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
                channel.sendto(notice.encode(), socket.MSG_DONTWAIT, self._address)
