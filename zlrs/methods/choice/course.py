"""Gives the turn to the method that looks the faster, and lets no row appear twice.

The search goes first, so rows stream at once. While a double description may still end the run,
the search's rows are remembered, and the other leaves them out.
"""

import time
from collections.abc import Sequence
from typing import NamedTuple

import msgpack

from zlrs.formats.repeats import check_rows
from zlrs.methods.choice.outlook import ConeOutlook, SearchOutlook, allowance, hedge, is_too_large
from zlrs.methods.choice.watched import Watched
from zlrs.methods.double_description.course import ConeStages, Start
from zlrs.methods.reverse_search import engines
from zlrs.methods.reverse_search.planning.row_order import best_order, reordered
from zlrs.methods.reverse_search.task import NAME, Listing, Task
from zlrs.native.loader import is_native
from zlrs.work.jobs import EngineChoice
from zlrs.work.stages import Course, Ended, Headway, Means, Replica, Stage

_OPENING = 0.006  # seconds for the search's first turn
_SHORT = 0.03  # a search with less than this left is not worth a rival
_FIRST_PROBES, _PROBE_SHARE = 0.004, 0.04  # seconds, and then of the run's time
_TRICKLE = 0.01  # of a long double description's time goes to the search, so that rows still come
_TRICKLE_AFTER = 4.0  # seconds
_MOST_REMEMBERED = 16 << 20  # bytes of rows, or a sixteenth of the memory
# Racing the search's orders of rows takes up to a second, so it waits until it may pay.
_RACE_AFTER, _RACE_IF_LEFT, _RACE_IF_LONG = 12.0, 500.0, 1.0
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
        self._searched, self._bases, cone_seconds, alive = 0.0, 0, 0.0, True
        if saved:
            fields, search, self._jobs, self._repeats, self._written[0], *saved = saved
            self._turn, self._orders, alive, *spent = msgpack.unpackb(fields)
            self._searched, self._bases, cone_seconds = spent
            self._task = Task.decoded(search)
        self._cone = ConeStages(self._start, choice, saved) if alive else None
        self._cone_outlook, self._search_outlook = ConeOutlook(cone_seconds), self._new_outlook()

    @property
    def headway(self) -> Headway:
        cone = self._cone
        return cone.headway if cone and self._turn == _CONE else Headway(NAME)

    @property
    def replica(self) -> Replica | None:
        return self._cone.replica if self._cone else None

    def advance(self, ended: Ended, means: Means) -> Stage | None:
        if self._turn == _NOBODY:
            return self._search(_OPENING, means)
        if self._turn == _SEARCH:
            if not ended.jobs:
                return None
            self._jobs, self._searched = ended.jobs, self._searched + ended.seconds
            self._written += ended.findings
            self._search_outlook.note(ended.totals, ended.totals.bases - self._bases, ended.work)
            self._bases = ended.totals.bases
            if ended.work < _OPENING / 2 and self._searched < 3 * _OPENING:
                return self._search(_OPENING, means)  # its start-up has used the turn
        elif cone := self._cone:
            if cone.is_writing:
                return None
            cone.fold(ended)
            if ended.seconds:
                self._cone_outlook.note(ended.seconds, cone.rows_left - (not ended.jobs))
        try:
            return self._next(means)
        except MemoryError:
            self._cone = None
        self._race()
        return self._search(0.0, means)

    def _next(self, means: Means) -> Stage:
        """Raise MemoryError to give the double description up."""
        cone, outlook = self._cone, self._cone_outlook
        if cone is None or self._room_for_rows(means) <= 0:
            raise MemoryError
        spent = outlook.seconds
        if spent > _RACE_AFTER or (spent > _RACE_IF_LONG and outlook.seconds_left > _RACE_IF_LEFT):
            self._race()
        seconds = self._allowance(means)
        is_long = max(self._search_outlook.prospect.seconds, 4 * self._searched) > _RACE_IF_LONG
        if seconds <= 0 and is_long and self._race():
            seconds = self._allowance(means)
        if seconds <= 0:
            # Turns grow by steps, since its outlook may be far too good.
            growth = 8 if self._search_outlook.prospect.is_plain else 1
            return self._search(growth * max(self._searched, spent / 2, _SHORT), means)
        if due := hedge(outlook, self._searched, self._search_outlook.prospect, means.cores):
            return self._search(max(due, _OPENING), means)
        if self._searched < _TRICKLE * (spent - _TRICKLE_AFTER):
            return self._search(_TRICKLE * spent, means)
        self._turn, started = _CONE, time.monotonic()
        # Short turns at first, since the outlook needs a history.
        stage = cone.advance(means, self._all_written, min(seconds, max(spent / 2, 0.004)))
        outlook.note(time.monotonic() - started, cone.rows_left)
        limit = min(max(seconds, _SHORT), max(4 * spent, 1.0))
        return stage if cone.is_writing or not stage.jobs else stage._replace(seconds=limit)

    def _allowance(self, means: Means) -> float:
        search, cone = self._search_outlook, self._cone_outlook
        spent = self._searched + cone.seconds
        due = max(_PROBE_SHARE * spent, _FIRST_PROBES) - search.seconds
        # More probes are wasted on a search that is far behind anyway.
        if not search.seconds or (
            due > search.seconds / 2
            and search.prospect.seconds
            < 20 * means.cores * (spent + min(cone.seconds_left, 8 * spent))
        ):
            size = self._task.job_size
            search.probe(
                [self._jobs[at : at + size] for at in range(0, len(self._jobs), size)], due
            )
        prospect = search.prospect
        # Probes miss a few huge subtrees, so a search that outlasts its estimate is doubted.
        left = max(prospect.seconds / means.cores, self._searched / 2)
        if prospect.is_plain or is_too_large(prospect, is_native(self._choice)) or left < _SHORT:
            return 0.0
        return allowance(cone, self._searched, left)

    def _race(self) -> bool:
        """Return whether the search starts again, with its rows in a better order."""
        orders, self._orders = self._orders, ()
        order = best_order(self._task, orders) if orders else None
        if order is None:
            return False
        self._task, self._repeats = reordered(self._task, order), self._all_written()
        self._jobs, self._search_outlook = self._task.root, self._new_outlook()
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
        spent = [self._searched, self._bases, self._cone_outlook.seconds]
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
