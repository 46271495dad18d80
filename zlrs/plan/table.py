"""Which code serves a task or a closing. A module is imported only when a run needs it."""

from collections.abc import Sequence
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple, cast

from zlrs.work.jobs import Counts, Engine, EngineChoice
from zlrs.work.plan import LITERAL, Plan
from zlrs.work.stages import Course, Replica

# By first byte. Checkpoints store those bytes, so none may ever change its meaning.
_ENGINES = {
    b"S": "zlrs.methods.reverse_search.engines",
    b"R": "zlrs.methods.redundancy.engine",
    b"W": "zlrs.methods.choice.watched",
    b"H": "zlrs.methods.hull.engine",
    b"P": "zlrs.methods.projection.engine",
}
_COURSES = {
    b"A": "zlrs.methods.choice.course",
    b"D": "zlrs.methods.double_description.course",
    b"P": "zlrs.methods.projection.course",
    b"V": "zlrs.plan.surveying",
}
_REPLICAS = {b"D": "zlrs.methods.double_description.replica"}
_TAILS = {
    b"E": "zlrs.plan.closing",
    b"R": "zlrs.methods.redundancy.report",
    b"P": "zlrs.methods.projection.course",
}
# These tasks, courses and closings hold another one.
_WRAPPERS = {b"F": "zlrs.plan.restyled", b"I": "zlrs.plan.annotated", b"Q": "zlrs.plan.silent"}


def open_engine(task: bytes, choice: EngineChoice, replica: Replica | None = None) -> Engine:
    """Make an engine for one core. Raise ValueError for a malformed task."""
    if task[:1] in _WRAPPERS:
        inner = partial(open_engine, replica=replica)
        return cast(Engine, _module(_WRAPPERS, task).wrap_engine(task, choice, inner))
    if replica:
        return replica.open_engine(task)
    engine: Engine = _module(_ENGINES, task).open_engine(task, choice)
    return engine


def tail(plan: Plan, totals: Counts) -> bytes:
    if plan.closing[:1] == LITERAL:
        return plan.closing[1:]
    if plan.closing[:1] in _WRAPPERS:
        return bytes(_module(_WRAPPERS, plan.closing).wrap_tail(plan, totals, tail))
    return bytes(_module(_TAILS, plan.closing).tail(plan, totals))


class Table(NamedTuple):
    """The `Methods` of this release."""

    choice: EngineChoice = "auto"

    def open_engine(self, task: bytes, replica: Replica | None = None) -> Engine:
        return open_engine(task, self.choice, replica)

    def open_replica(self, whole: Sequence[bytes], threads: int = 1) -> Replica:
        return cast(Replica, _module(_REPLICAS, whole[0]).open_replica(whole, self.choice, threads))

    def open_course(self, course: bytes, saved: Sequence[bytes]) -> Course:
        if course[:1] in _WRAPPERS:
            return cast(
                Course, _module(_WRAPPERS, course).wrap_course(course, saved, self.open_course)
            )
        return cast(Course, _module(_COURSES, course).open_course(course, saved, self.choice))

    def tail(self, plan: Plan, totals: Counts) -> bytes:
        return tail(plan, totals)


def _module(table: dict[bytes, str], data: bytes) -> Any:
    if data[:1] not in table:
        raise ValueError("malformed task")
    return import_module(table[data[:1]])
