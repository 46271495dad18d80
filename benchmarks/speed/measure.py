"""Times one command, counting all its processes."""

import contextlib
import os
import resource
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from typing import NamedTuple

import psutil

_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


class Cost(NamedTuple):
    cpu: float
    wall: float
    memory: int  # the peak of the largest process, in bytes
    status: int
    cut_short: bool


def measure(command: Sequence[object], limit: float) -> Cost:
    """After `limit` seconds the command gets SIGTERM, and a little later SIGKILL."""
    started, quiet = time.monotonic(), subprocess.DEVNULL
    process = subprocess.Popen(
        list(map(str, command)), stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True
    )
    watcher = _Watcher(process.pid, started + limit)
    watcher.start()
    try:
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.monotonic() - started
    except BaseException:
        os.killpg(process.pid, signal.SIGKILL)
        raise
    finally:
        watcher.ended.set()
        watcher.join()
    process.returncode = os.waitstatus_to_exitcode(status)
    # The kernel's figure is exact, but starts from this process's own peak.
    own = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    memory = usage.ru_maxrss * _RSS_UNIT if usage.ru_maxrss > own else watcher.peak
    cpu = usage.ru_utime + usage.ru_stime
    return Cost(cpu, wall, memory, process.returncode, watcher.stopped)


class _Watcher(threading.Thread):
    def __init__(self, pid: int, deadline: float) -> None:
        super().__init__()
        self._pid, self._deadline = pid, deadline
        self.ended = threading.Event()
        self.peak, self.stopped = 0, False

    def run(self) -> None:
        pause = 0.02
        while not self.ended.wait(pause):
            pause = min(1.5 * pause, 0.5)
            with contextlib.suppress(psutil.Error, ProcessLookupError):
                root = psutil.Process(self._pid)
                for process in (root, *root.children(recursive=True)):
                    self.peak = max(self.peak, process.memory_info().rss)
                if time.monotonic() > self._deadline + 10:
                    os.killpg(self._pid, signal.SIGKILL)
                elif time.monotonic() > self._deadline and not self.stopped:
                    self.stopped = True
                    root.terminate()
