"""What this machine has, and how much of it is in use."""

import math
import os

from zlrs.protocol.status import Usage


def usable_cores() -> int:
    """Count the cores that affinity and cgroups leave us, as under Slurm or in a container."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, math.ceil(min(allowed or 1, cgroup_quota())))


def cgroup_quota(membership: str = "/proc/self/cgroup", root: str = "/sys/fs/cgroup") -> float:
    """Return the tightest CPU quota on our cgroups and their ancestors, in cores."""
    quota = math.inf
    for line in _read(membership).splitlines():
        _, controllers, path = line.split(":", 2)
        if controllers and "cpu" not in controllers.split(","):
            continue
        names = ["cpu.cfs_quota_us", "cpu.cfs_period_us"] if controllers else ["cpu.max"]
        parts = [part for part in path.split("/") if part]
        for depth in range(len(parts) + 1):
            folder = os.path.join(root, controllers, *parts[:depth])
            words = " ".join(_read(os.path.join(folder, name)) for name in names).split()
            if len(words) == 2 and all(word.isdigit() and int(word) for word in words):
                quota = min(quota, int(words[0]) / int(words[1]))
    return quota


def _read(path: str) -> str:
    try:
        with open(path, "rb") as file:
            return os.fsdecode(file.read())
    except OSError:
        return ""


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
