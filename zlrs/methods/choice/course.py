"""Gives the turn to the method that looks the faster, and lets no row appear twice.

The search goes first, so rows stream at once. While a double description may still end the run,
the search's rows are remembered, and the other leaves them out.
"""

import contextlib
import time
from collections.abc import Sequence
from typing import NamedTuple

import msgpack

from zlrs.formats.repeats import check_rows
from zlrs.methods.choice.outlook import SearchOutlook
from zlrs.methods.choice.turns import OPENING, Turns
from zlrs.methods.choice.watched import Watched
from zlrs.methods.double_description.course import ConeStages, Start
from zlrs.methods.reverse_search import engines
from zlrs.methods.reverse_search.planning.row_order import best_order, reordered
from zlrs.methods.reverse_search.task import NAME, Listing, Task
from zlrs.native.loader import is_native
from zlrs.work.jobs import EngineChoice, jobs_in
from zlrs.work.stages import Course, Ended, Headway, Means, Replica, Stage

_MOST_REMEMBERED = 16 << 20  # bytes of rows, or a sixteenth of the memory
_NOBODY, _SEARCH, _CONE = range(3)


class Rivals(NamedTuple):
    """A plan's course. Checkpoints store this encoding: add fields at the end, with a default."""

    cone: bytes  # its `Start`
    search: bytes  # its `Task`
    orders: Sequence[Sequence[int]]  # of the search's rows, that are worth a race

    def encoded(self) -> bytes:
        return b"A" + bytes(msgpack.packb(self))


class _Choice:
    def __init__(self, rivals: Rivals, saved: Sequence[bytes], choice: EngineChoice) -> None:
        self._start, self._choice = Start.decoded(rivals.cone), choice
        self._task, self._orders = Task.decoded(rivals.search), rivals.orders
        self._turn, self._jobs = _NOBODY, self._task.root
        self._written = [self._start.written]
        self._repeats = b""  # rows that an abandoned search wrote
        alive, spent = True, []
        if saved:
            fields, search, self._jobs, self._repeats, self._written[0], *saved = saved
            self._turn, self._orders, alive, *spent = msgpack.unpackb(fields)
            self._task = Task.decoded(search)
        self._cone = ConeStages(self._start, choice, saved) if alive else None
        self._turns = Turns(self._new_outlook(), *spent)

    @property
    def headway(self) -> Headway:
        cone = self._cone
        return cone.headway if cone and self._turn == _CONE else Headway(NAME)

    @property
    def replica(self) -> Replica | None:
        return self._cone.replica if self._cone else None

    def advance(self, ended: Ended, means: Means) -> Stage | None:
        turns, cone = self._turns, self._cone
        if self._turn == _NOBODY:
            return self._search(OPENING, means)
        if self._turn == _SEARCH:
            if not ended.jobs:
                return None
            self._jobs = ended.jobs
            self._written += ended.findings
            turns.note_search(ended)
            if turns.was_start_up(ended):
                return self._search(OPENING, means)
        elif cone:
            if cone.is_writing:
                return None
            cone.fold(ended)
            if ended.seconds:
                turns.cone.note(ended.seconds, cone.rows_left - (not ended.jobs))
        if cone and self._room_for_rows(means) > 0:
            with contextlib.suppress(MemoryError):
                return self._next_turn(cone, means)
        self._cone = None
        self._race()
        return self._search(0.0, means)

    def _next_turn(self, cone: ConeStages, means: Means) -> Stage:
        turns = self._turns
        if turns.is_cone_long:
            self._race()
        allowed = self._allowance(means)
        if allowed <= 0 and turns.is_search_long and self._race():
            allowed = self._allowance(means)
        if seconds := turns.for_search(allowed, means.cores):
            return self._search(seconds, means)
        self._turn, started = _CONE, time.monotonic()
        stage = cone.advance(means, self._all_written, min(allowed, turns.cone.next_step))
        turns.cone.note(time.monotonic() - started, cone.rows_left)
        if cone.is_writing or not stage.jobs:
            return stage
        return stage._replace(seconds=turns.for_cone_stage(allowed))

    def _allowance(self, means: Means) -> float:
        turns, native = self._turns, is_native(self._choice)
        self._probe(turns.for_probes(means.cores))
        if turns.allowance(means.cores, native) <= 0:
            self._probe(turns.for_second_opinion(means.cores))
        return turns.allowance(means.cores, native)

    def _probe(self, seconds: float) -> None:
        if seconds:
            self._turns.search.probe(jobs_in(self._jobs, self._task.job_size), seconds)

    def _race(self) -> bool:
        """Return whether the search starts again, with its rows in a better order."""
        orders, self._orders = self._orders, ()
        order = best_order(self._task, orders) if orders else None
        if order is None:
            return False
        self._task, self._repeats = reordered(self._task, order), self._all_written()
        self._jobs, self._turns.search = self._task.root, self._new_outlook()
        return True

    def _search(self, seconds: float, means: Means) -> Stage:
        self._turn, cone = _SEARCH, self._cone
        task = Watched(self._task.encoded(), self._start.form, cone is not None, self._repeats)
        stage = Stage(task.encoded(), self._task.job_size, self._jobs)
        self._jobs = b""
        if cone is None:
            self._written = []
            return stage
        room = max(self._room_for_rows(means), 1)
        return stage._replace(seconds=seconds, most_findings=room, memory=cone.headway.memory)

    def _room_for_rows(self, means: Means) -> int:
        return min(_MOST_REMEMBERED, means.memory // 16) - sum(map(len, self._written))

    def _all_written(self) -> bytes:
        self._written = [b"".join(self._written)]
        return self._written[0]

    def _new_outlook(self) -> SearchOutlook:
        counting = self._task._replace(listing=Listing.COUNTS)
        return SearchOutlook(engines.open_engine(counting.encoded(), self._choice))

    def vet(self, findings: bytes) -> None:
        if self._cone and self._turn == _CONE:
            self._cone.vet(findings)
        else:
            check_rows(findings, self._start.form)

    def saved(self) -> list[bytes]:
        spent = self._turns.spent
        fields = msgpack.packb([self._turn, self._orders, self._cone is not None, *spent])
        own = [fields, self._task.encoded(), self._jobs, self._repeats, self._all_written()]
        return own + (self._cone.saved() if self._cone else [])

    def whole(self) -> list[bytes]:
        assert self._cone
        return self._cone.whole()

    def interrupt(self) -> None:
        """It returns every few tenths of a second as it is."""


def open_course(course: bytes, saved: Sequence[bytes], choice: EngineChoice) -> Course:
    return _Choice(Rivals(*msgpack.unpackb(course[1:])), saved, choice)
