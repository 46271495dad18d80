"""Puts this thread in the floating-point states that other libraries leave behind."""

import contextlib
import ctypes
import platform
import sys

import pytest

# Where glibc's fenv_t keeps the control word of the vector unit, and its bits for each state.
_AT, _BITS = {
    "x86_64": (7, {"down": 0x2000, "up": 0x4000, "to zero": 0x6000, "flush": 0x8040}),
    "aarch64": (0, {"down": 2 << 22, "up": 1 << 22, "to zero": 3 << 22, "flush": 1 << 24}),
}.get(platform.machine(), (0, {}))
STATES = ["down", "up", "to zero", "flush"]


def environment():
    if not _BITS or sys.platform != "linux":
        pytest.skip("the floating-point environment of this platform is not known")
    words = (ctypes.c_uint32 * 16)()
    ctypes.CDLL("libm.so.6").fegetenv(words)
    return words


def symptoms(one=1.0, tiny=5e-324):
    """These differ between any two states."""
    small = one / 2**60
    return one + small > one, one - small < one, -one + small > -one, (tiny * one).hex()


@contextlib.contextmanager
def state(name):
    usual, changed, before = environment(), environment(), symptoms()
    changed[_AT] |= _BITS[name]
    ctypes.CDLL("libm.so.6").fesetenv(changed)
    try:
        assert symptoms() != before
        yield
    finally:
        ctypes.CDLL("libm.so.6").fesetenv(usual)
