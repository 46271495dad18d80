"""The signals that ask a command to stop."""

import signal
import time
from collections.abc import Callable

_ECHO_SECONDS = 0.5


def on_stop_signals(stop: Callable[[str], None]) -> None:
    deaf_until = 0.0

    def handle(number: int, _: object) -> None:
        nonlocal deaf_until
        # A second signal means "at once", but `timeout` and Slurm send two for one.
        if time.monotonic() >= deaf_until:
            deaf_until = time.monotonic() + _ECHO_SECONDS
            stop(f"stopped by {signal.Signals(number).name}")

    signal.signal(signal.SIGINT, handle)
    signal.signal(signal.SIGTERM, handle)
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as under nohup
        signal.signal(signal.SIGHUP, handle)
