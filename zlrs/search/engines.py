"""Chooses the engine for a task."""

import os
from functools import cache

from zlrs.search.task import Task
from zlrs.search.work import Engine, EngineChoice

ROW_TESTS = b"R"


@cache
def _instruction_set() -> str | None:
    try:
        from zlrs.search.native_engine import instruction_sets
    except ImportError:
        return None  # installed without a compiler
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
    search = Task.decoded(task)
    if engine_name(choice) == "python":
        from zlrs.search.python_engine import PythonEngine

        return PythonEngine(search)
    from zlrs.search.native_engine import NativeEngine

    return NativeEngine(search, instruction_set=_instruction_set())
