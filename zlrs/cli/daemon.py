"""The socket loop of the three daemons."""

import contextlib
import os
import resource
import signal
import stat
import time
from collections.abc import Iterator

from zlrs.cli.command import Values
from zlrs.cli.display import Display
from zlrs.cli.notify import Notifier
from zlrs.cli.quick_start import collect_as_usual
from zlrs.cli.signals import on_stop_signals
from zlrs.formats.text import printable
from zlrs.protocol.keys import load_key
from zlrs.protocol.machine import Service
from zlrs.protocol.network import Network

_OPEN_FILES = 65536  # a connection is a file, and the usual soft limit is 1,024


def allow_many_connections() -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = _OPEN_FILES if hard == resource.RLIM_INFINITY else min(hard, _OPEN_FILES)
    if 0 <= soft < wanted:
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


@contextlib.contextmanager
def open_network(values: Values, display: Display) -> Iterator[Network]:
    allow_many_connections()
    key = load_key(values.key) if values.key else None
    if key and os.stat(values.key).st_mode & stat.S_IROTH:
        display.log(f"other users can read the key; run: chmod 600 {values.key}")
    network = Network(key, display.log, insecure=bool(getattr(values, "insecure", False)))
    try:
        yield network
    finally:
        signal.set_wakeup_fd(-1)
        network.close()


def serve(service: Service, network: Network, display: Display) -> int:
    """Run the role until it ends, and return its exit status."""
    machine, notifier = service.machine, Notifier()

    def log(text: str) -> None:
        display.log(text)
        notifier.send(f"STATUS={printable(text)[:200]}")

    def stop(reason: str, now: float) -> None:
        notifier.send("STOPPING=1")
        machine.stop(reason, now)

    on_stop_signals(lambda reason: network.post(lambda now: stop(reason, now)))
    # The signal may land in another thread, which would leave this one asleep.
    signal.set_wakeup_fd(network.wake_descriptor, warn_on_full_buffer=False)
    collect_as_usual()
    notifier.send("READY=1")
    try:
        while True:
            now = time.monotonic()
            service.step(network, log, now)
            if machine.ending:
                break
            notifier.keep_alive(now)
            network.wait(machine, min(machine.due, notifier.due))
    finally:
        notifier.send("STOPPING=1")
        service.close()
        display.close()
    display.log(machine.ending.reason or "done")
    return machine.ending.status
