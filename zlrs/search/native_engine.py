"""The compiled search, with the gmpy2 engine behind it for subtrees that outgrow it."""

import time
from array import array
from collections.abc import Sequence
from enum import IntFlag
from typing import TYPE_CHECKING

import msgpack
from gmpy2 import mpq

from zlrs.search import _kernel
from zlrs.search.basis import Basis, Report
from zlrs.search.task import Task
from zlrs.search.work import Budget, Counts, Guess, Job, Outcome

if TYPE_CHECKING:
    from zlrs.search.probe import Route, Tour
    from zlrs.search.python_engine import PythonEngine


class Tier(IntFlag):
    """The kernel's arithmetics."""

    FLOATS = 1
    DOUBLES = 2
    WIDE = 4
    INVERSE = 8
    ALL = 15


def instruction_sets() -> list[str]:
    """Those that this processor runs, fastest first."""
    return _kernel.instruction_sets().split()


class NativeEngine:
    def __init__(
        self,
        task: Task,
        report: Report | None = None,
        instruction_set: str | None = None,
        tiers: Tier = Tier.ALL,
    ) -> None:
        instruction_set = instruction_set or instruction_sets()[0]
        self.name = f"native {instruction_set}"
        self._task, self._report = task, report
        self._search = _kernel.open(
            task.dictionary,
            task.to_user,
            task.facets,
            task.listing,
            task.max_depth,
            task.pruned,
            task.summed,
            instruction_set,
            tiers,
        )
        self._fallback: PythonEngine | None = None
        self._interrupted = False
        self._native_seconds = self._python_seconds = 0.0

    @property
    def holds_gil(self) -> bool:
        return self._search is None or self._python_seconds > 0.05 + self._native_seconds / 20

    @property
    def visited(self) -> dict[Tier, int]:
        """The nodes visited so far in each arithmetic."""
        return dict(zip(Tier, _kernel.visited(self._search))) if self._search else {}

    def interrupt(self, raised: bool = True) -> None:
        self._interrupted = raised
        if self._search:
            _kernel.interrupt(self._search, raised)
        if self._fallback:
            self._fallback.interrupt(raised)

    def run(self, jobs: Sequence[Job], budget: Budget) -> Outcome:
        if self._search is None:
            return self._python().run(jobs, budget)
        started = time.monotonic()
        text, unfinished, too_wide, sizes, numbers, total = _kernel.run(
            self._search, self._joined(jobs), budget
        )
        searched = time.monotonic()
        counts = Counts(*numbers, mpq(int.from_bytes(total, "little")))
        if too_wide and not counts.bases:
            # One engine runs at a time, so that a report numbers its bases from 1.
            outcome = self._python().run(self._split(too_wide), budget)
        else:
            if self._report:
                text, counts = self._report(_bases(text), counts)
            left = self._split(unfinished + too_wide)
            outcome = Outcome(text, left, counts, memoryview(sizes).cast("Q").tolist())
        self._native_seconds += searched - started
        self._python_seconds += time.monotonic() - searched
        return outcome

    def probe(self, jobs: Sequence[Job], weights: Sequence[float], nodes: int, seed: int) -> Guess:
        from zlrs.search.probe import probe

        return probe(self._tour, jobs, weights, nodes, seed, lambda: self._interrupted)

    def _tour(self, route: "Route") -> "Tour":
        from zlrs.search.probe import Tour

        jobs, weights, known = route[:3]
        if self._search:
            packed = (self._joined(jobs), array("d", weights).tobytes(), known.tobytes())
            if found := _kernel.tour(self._search, *packed, *route[3:]):
                return Tour(array("d", found[0]), *found[1:])
        started = time.monotonic()
        tour = self._python().tour(route)
        self._python_seconds += time.monotonic() - started
        return tour

    def _python(self) -> "PythonEngine":
        if self._fallback is None:
            from zlrs.search.python_engine import PythonEngine

            self._fallback = PythonEngine(self._task, self._report)
            self._fallback.interrupt(self._interrupted)
        return self._fallback

    def _joined(self, jobs: Sequence[Job]) -> bytes:
        if not set(map(len, jobs)) <= {self._task.job_size}:
            raise ValueError("a job has the wrong length")
        return b"".join(jobs)

    def _split(self, jobs: bytes) -> list[Job]:
        size = self._task.job_size
        return [jobs[at : at + size] for at in range(0, len(jobs), size)]


def _bases(records: bytes) -> list[Basis]:
    unpacker = msgpack.Unpacker(max_buffer_size=len(records) + 1)
    unpacker.feed(records)
    return list(map(Basis._make, unpacker))
