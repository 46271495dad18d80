"""Chooses the engine for a search."""

from functools import partial

from zlrs.methods.reverse_search.basis import Report
from zlrs.methods.reverse_search.task import Listing, Task
from zlrs.native.loader import is_native
from zlrs.work.jobs import Engine, EngineChoice


def open_engine(task: bytes, choice: EngineChoice) -> Engine:
    return _open_search(Task.decoded(task), choice)


def _open_search(task: Task, choice: EngineChoice) -> Engine:
    if not task.report:
        if task.listing in (Listing.FIRST_BASES, Listing.ALL_BASES):
            raise ValueError("a task lists bases, and has no report for them")
        return _search_engine(task, None, choice)
    from zlrs.methods.reverse_search.reports.request import Request

    request = Request.of(task)
    if is_native(choice):
        from zlrs.methods.reverse_search.reports.in_kernel import reporting_engine

        if engine := reporting_engine(task, request):
            return engine
    from zlrs.methods.reverse_search.reports.paced import PacedEngine
    from zlrs.methods.reverse_search.reports.reporter import Reporter

    report = Reporter(task, request, partial(_open_search, choice=choice))
    return PacedEngine(_search_engine(task, report, choice), request.repeats)


def _search_engine(task: Task, report: Report | None, choice: EngineChoice) -> Engine:
    if not is_native(choice):
        from zlrs.methods.reverse_search.python_engine import PythonEngine

        return PythonEngine(task, report)
    from zlrs.methods.reverse_search.native_engine import NativeEngine

    return NativeEngine(task, report)
