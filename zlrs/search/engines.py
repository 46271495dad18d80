"""Chooses the engine for a task."""

from zlrs.search.task import Task
from zlrs.search.work import Engine, EngineChoice

ROW_TESTS = b"R"


def native_available() -> bool:
    return False


def engine_name(choice: EngineChoice) -> str:
    return "python"


def open_engine(task: bytes, choice: EngineChoice) -> Engine:
    """Make an engine for one core. Raise ValueError for a malformed task."""
    if task[:1] == ROW_TESTS:
        from zlrs.search.row_tests import RowTestEngine

        return RowTestEngine(task)
    from zlrs.search.python_engine import PythonEngine

    return PythonEngine(Task.decoded(task))
