"""Which code serves a task or a closing. A module is imported only when a run needs it."""

from importlib import import_module
from typing import Any, cast

from zlrs.work.jobs import Counts, Engine, EngineChoice
from zlrs.work.plan import LITERAL, Plan

# By first byte. Checkpoints store those bytes, so none may ever change its meaning.
_ENGINES = {
    b"S": "zlrs.methods.reverse_search.engines",
    b"R": "zlrs.methods.redundancy.engine",
}
_TAILS = {
    b"E": "zlrs.plan.closing",
    b"R": "zlrs.methods.redundancy.report",
}
_WRAPPERS = {b"F": "zlrs.plan.restyled"}  # these tasks and closings hold another one


def open_engine(task: bytes, choice: EngineChoice) -> Engine:
    """Make an engine for one core. Raise ValueError for a malformed task."""
    if task[:1] in _WRAPPERS:
        return cast(Engine, _module(_WRAPPERS, task).wrap_engine(task, choice, open_engine))
    engine: Engine = _module(_ENGINES, task).open_engine(task, choice)
    return engine


def tail(plan: Plan, totals: Counts) -> bytes:
    if plan.closing[:1] == LITERAL:
        return plan.closing[1:]
    if plan.closing[:1] in _WRAPPERS:
        return bytes(_module(_WRAPPERS, plan.closing).wrap_tail(plan, totals, tail))
    return bytes(_module(_TAILS, plan.closing).tail(plan, totals))


def _module(table: dict[bytes, str], data: bytes) -> Any:
    if data[:1] not in table:
        raise ValueError("malformed task")
    return import_module(table[data[:1]])
