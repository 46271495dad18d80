"""Shortens a command's start. Only the commands do this, since they own their process."""

import contextlib
import gc
import sys
from importlib import import_module
from types import ModuleType

_METADATA = "importlib.metadata"
_USUAL_THRESHOLDS, _PATIENT_THRESHOLD = gc.get_threshold(), 200_000  # new objects


def put_off_collecting() -> None:
    """Imports and planning make many objects, and hardly any garbage that is in a cycle."""
    gc.set_threshold(_PATIENT_THRESHOLD)


def collect_as_usual() -> None:
    """For a run that is about to begin. What exists by now is spared, at exit too."""
    gc.freeze()
    gc.set_threshold(*_USUAL_THRESHOLDS)


def import_gmpy2() -> None:
    """Without the package metadata, which it loads only to learn its own version, and slowly."""
    if _METADATA in sys.modules:
        return
    stand_in = sys.modules[_METADATA] = ModuleType(_METADATA)
    vars(stand_in)["version"] = lambda _: "unknown"
    try:
        with contextlib.suppress(Exception):  # a release that wants more gets the usual import
            import_module("gmpy2")
    finally:
        del sys.modules[_METADATA]
