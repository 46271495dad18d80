"""Chooses the implementation of a cone."""

from zlrs.methods.double_description.cone import Cone, System
from zlrs.native.loader import is_native
from zlrs.work.jobs import EngineChoice


def open_cone(system: System, choice: EngineChoice) -> Cone:
    if is_native(choice):
        from zlrs.methods.double_description.native_cone import NativeCone

        return NativeCone(system)
    from zlrs.methods.double_description.python_cone import PythonCone

    return PythonCone(system)
