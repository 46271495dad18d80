"""systemd's notification protocol."""

import contextlib
import os
import socket


class Notifier:
    """Does nothing unless a service manager asked for it."""

    def __init__(self) -> None:
        address = os.environ.get("NOTIFY_SOCKET", "")
        self._address = "\0" + address[1:] if address.startswith("@") else address
        microseconds = os.environ.get("WATCHDOG_USEC", "")
        ours = os.environ.get("WATCHDOG_PID", str(os.getpid())) == str(os.getpid())
        watched = address and ours and microseconds.isdecimal() and int(microseconds)
        self._interval = int(microseconds) / 2e6 if watched else float("inf")
        self.due = 0.0 if watched else float("inf")

    def send(self, *lines: str) -> None:
        if self._address:
            with (
                contextlib.suppress(OSError),
                socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel,
            ):
                channel.setblocking(False)
                channel.sendto("\n".join(lines).encode(), self._address)

    def keep_alive(self, now: float) -> None:
        if now >= self.due:
            self.due = now + self._interval
            self.send("WATCHDOG=1")
