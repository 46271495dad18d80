"""Chooses the engine for a task."""

import os
from functools import cache, partial

from zlrs.search.basis import Report
from zlrs.search.task import Listing, Task
from zlrs.search.work import Engine, EngineChoice

ROW_TESTS = b"R"


@cache
def _instruction_set() -> str | None:
    try:
        from zlrs.search.native_engine import instruction_sets
    except ImportError:
        return None  # installed without a compiler, or with no GMP in reach
    usable = instruction_sets()
    wanted = os.environ.get("ZLRS_INSTRUCTION_SET")
    return wanted if wanted in usable else usable[0]


def native_available() -> bool:
    return _instruction_set() is not None


def engine_name(choice: EngineChoice) -> str:
    return (
        "python" if choice == "python" or not native_available() else f"native {_instruction_set()}"
    )


def open_engine(task: bytes, choice: EngineChoice) -> Engine:
    """Make an engine for one core. Raise ValueError for a malformed task."""
    if task[:1] == ROW_TESTS:
        from zlrs.search.row_tests import RowTestEngine

        return RowTestEngine(task)
    return _open_search(Task.decoded(task), choice)


def _open_search(task: Task, choice: EngineChoice) -> Engine:
    if not task.report:
        if task.listing in (Listing.FIRST_BASES, Listing.ALL_BASES):
            raise ValueError("a task lists bases, and has no report for them")
        return _search_engine(task, None, choice)
    from zlrs.search.reports.paced import PacedEngine
    from zlrs.search.reports.reporter import Reporter
    from zlrs.search.reports.request import Request

    request = Request.of(task)
    report = Reporter(task, request, partial(_open_search, choice=choice))
    return PacedEngine(_search_engine(task, report, choice), request.repeats)


def _search_engine(task: Task, report: Report | None, choice: EngineChoice) -> Engine:
    if engine_name(choice) == "python":
        from zlrs.search.python_engine import PythonEngine

        return PythonEngine(task, report)
    from zlrs.search.native_engine import NativeEngine

    return NativeEngine(task, report, instruction_set=_instruction_set())
