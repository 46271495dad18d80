"""Finds out whether the extension works here, and on which instruction set."""

import os
from functools import cache

from zlrs.work.jobs import EngineChoice


@cache
def instruction_sets() -> list[str]:
    """Those that this processor runs, fastest first. `_kernel` works once this has found one."""
    import gmpy2

    try:
        from zlrs.native import _kernel
    except ImportError:
        return []  # installed without a compiler
    if not _kernel.bind_gmp(os.fsencode(gmpy2.gmpy2.__file__)):
        return []
    return _kernel.instruction_sets().split()


def instruction_set() -> str | None:
    usable, wanted = instruction_sets(), os.environ.get("ZLRS_INSTRUCTION_SET")
    return wanted if wanted in usable else next(iter(usable), None)


def native_available() -> bool:
    return bool(instruction_sets())


def is_native(choice: EngineChoice) -> bool:
    return choice != "python" and native_available()


def engine_name(choice: EngineChoice) -> str:
    return f"native {instruction_set()}" if is_native(choice) else "python"
