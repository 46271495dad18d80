"""Imports gmpy2 without the package metadata that it loads only to learn its own version.

That is two fifths of a command's start-up. Only the commands do this, since they own their process.
"""

import contextlib
import sys
from importlib import import_module
from types import ModuleType

_METADATA = "importlib.metadata"


def import_gmpy2() -> None:
    if _METADATA in sys.modules:
        return
    stand_in = sys.modules[_METADATA] = ModuleType(_METADATA)
    vars(stand_in)["version"] = lambda _: "unknown"
    try:
        with contextlib.suppress(Exception):  # a release that wants more gets the usual import
            import_module("gmpy2")
    finally:
        del sys.modules[_METADATA]
