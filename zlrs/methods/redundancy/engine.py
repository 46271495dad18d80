"""The engine that tests rows for redundancy. A job is a range of rows, and a node is one row."""

import struct
from collections.abc import Sequence
from time import monotonic

import msgpack
from gmpy2 import mpz

from zlrs.geometry.elimination import Row
from zlrs.methods.redundancy.facets import Facets
from zlrs.work.jobs import Budget, Counts, Engine, EngineChoice, Guess, Job, Outcome

_KIND = b"R"
_JOB = struct.Struct("<3I")  # a depth, the first row, and the row after the last
JOB_SIZE = _JOB.size
_LEAST_JOB, _MOST_JOBS = 8, 4096


def row_task(rows: Sequence[Row]) -> bytes:
    """Checkpoints store this encoding. The rows must be fit for `Facets`."""
    return _KIND + bytes(msgpack.packb([" ".join(x.digits(16) for x in row) for row in rows]))


def row_jobs(count: int) -> list[Job]:
    """Jobs that test the first `count` rows."""
    size = max(_LEAST_JOB, count // _MOST_JOBS + 1)
    return [_JOB.pack(0, first, min(first + size, count)) for first in range(0, count, size)][::-1]


def open_engine(task: bytes, _: EngineChoice) -> Engine:
    return RedundancyEngine(task)


class RedundancyEngine:
    """Its counts mark the rows that are redundant."""

    name = "python"
    holds_gil = True

    def __init__(self, task: bytes) -> None:
        rows = _decoded(task)
        self._count, self._test = len(rows), Facets(rows)
        self._interrupted = False

    def run(self, jobs: Sequence[Job], budget: Budget) -> Outcome:
        waiting = list(map(self._rows_of, jobs))
        deadline = monotonic() + budget.seconds
        marks: list[int] = []
        sizes: list[int] = []
        leftovers: list[range] = []
        tested = 0

        def spent() -> bool:
            late = budget.seconds and monotonic() >= deadline
            return tested > 0 and bool(self._interrupted or late or tested == budget.nodes)

        while waiting and not spent():
            rows, done = waiting.pop(), 0
            for row in rows[: budget.job_nodes or None]:
                if not self._test.is_facet(row):
                    marks.append(row)
                tested, done = tested + 1, done + 1
                if spent():
                    break
            sizes.append(done)
            # Hand back what is left in halves, so that slow rows spread over idle workers.
            middle = (done + len(rows)) // 2
            leftovers += filter(None, (rows[middle:], rows[done:middle]))
        unfinished = [_JOB.pack(0, rows.start, rows.stop) for rows in waiting + leftovers]
        return Outcome(b"", unfinished, Counts(bases=tested, marks=tuple(marks)), sizes)

    def probe(self, jobs: Sequence[Job], weights: Sequence[float], nodes: int, seed: int) -> Guess:
        rows = sum(weight * len(self._rows_of(job)) for job, weight in zip(jobs, weights))
        return Guess(bases=rows, rows=0.0, size=0.0, visited=0)

    def interrupt(self, raised: bool = True) -> None:
        self._interrupted = raised

    def _rows_of(self, job: Job) -> range:
        if len(job) == JOB_SIZE:
            _, first, stop = _JOB.unpack(job)
            if first < stop <= self._count:
                return range(first, stop)
        raise ValueError("not a job of this task")


def _decoded(task: bytes) -> list[Row]:
    try:
        lines = msgpack.unpackb(task[1:])
        rows = [[mpz(x, 16) for x in str.split(line)] for line in lines]
    except (TypeError, ValueError, msgpack.UnpackException) as error:
        raise ValueError("malformed task") from error
    rectangular = isinstance(lines, list) and len(set(map(len, rows))) == 1
    if task[:1] != _KIND or not rectangular or not all(map(any, rows)):
        raise ValueError("malformed task")
    return rows
