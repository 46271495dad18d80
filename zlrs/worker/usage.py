"""How much of this machine is in use."""

import os

from zlrs.protocol.status import Usage


def measure_usage(children: list[int]) -> Usage:
    import psutil

    memory = psutil.virtual_memory()
    resident = 0
    for pid in (os.getpid(), *children):
        try:
            resident += psutil.Process(pid).memory_info().rss
        except psutil.Error:
            continue
    used = max(0, memory.total - memory.available)
    return Usage(max(0.0, psutil.cpu_percent() / 100), used, memory.total, resident)
