"""Jobs that are ranges of numbered items."""

import struct
from collections.abc import Callable, Iterable, Sequence

from zlrs.work.jobs import Job

_JOB = struct.Struct("<3I")  # a depth, the first item, and the item after the last
JOB_SIZE = _JOB.size


def range_jobs(ranges: Iterable[range]) -> list[Job]:
    return [_JOB.pack(0, items.start, items.stop) for items in ranges if items]


def divided(count: int, parts: int, least: int) -> list[Job]:
    """About so many jobs for `count` items. The first items are on top."""
    size = max(least, -(-count // parts))
    return range_jobs(range(at, min(at + size, count)) for at in range(0, count, size))[::-1]


def range_of(job: Job, count: int) -> range:
    if len(job) == JOB_SIZE:
        _, first, stop = _JOB.unpack(job)
        if first < stop <= count:
            return range(first, stop)
    raise ValueError("not a job of this task")


def work_through(
    jobs: Sequence[Job], count: int, do: Callable[[range], int], is_spent: Callable[[], bool]
) -> tuple[list[Job], list[int]]:
    """`do` returns how many items it did, from the first. Return the jobs left, and those."""
    waiting, sizes = [range_of(job, count) for job in jobs], list[int]()
    while waiting and not (sizes and is_spent()):
        items = waiting.pop()
        sizes.append(done := do(items))
        if done < len(items):
            # What is left goes back in halves, so that slow items spread over idle cores.
            middle = (done + len(items)) // 2
            waiting += [items[middle:], items[done:middle]]
            break
    return range_jobs(waiting), sizes
