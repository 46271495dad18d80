"""Python ends a thread that asks for the GIL while the interpreter exits, inside the kernel too."""

import subprocess
import sys

import pytest

from zlrs.native import loader

SCRIPT = """
import sys, threading, time
from zlrs.geometry.matrix import Matrix
from zlrs.native import _kernel, loader

class Lingering:
    def __del__(self, sleep=time.sleep):
        sleep(0.2)  # while the interpreter exits, so that the thread comes back in time

def keep_releasing_the_gil():
    while True:
        _kernel.dump_cone(cone)
        busy.set()

cone = _kernel.open_cone(Matrix(1, 8, bytes(8)), 0, loader.instruction_set())
busy, sys.modules["lingering"] = threading.Event(), Lingering()
threading.Thread(target=keep_releasing_the_gil, daemon=True).start()
busy.wait()
"""


@pytest.mark.skipif(not loader.instruction_set(), reason="no kernel")
def test_a_program_exits_cleanly_while_a_thread_is_in_the_kernel():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
