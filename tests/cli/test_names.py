"""zlrs through links named redund, minrep and mplrs."""

import os
import pty
import re
import subprocess
from pathlib import Path

import pytest

from tests.support.daemons import PATIENCE, environment, zlrs
from tests.support.launchers import ENTRY_POINT, check_mplrs_cube, link
from tests.support.shapes import cube

CLONE = Path(__file__).parents[2] / "bin/zlrs"
# Rows 1 and 2 hide an equation, and rows 5 and 6 are redundant.
SEGMENT = "begin 6 3 integer  0 1 0  0 -1 0  0 0 1  1 0 -1  2 0 -1  3 0 -1  end\n"


def call(program, *arguments, source=SEGMENT):
    done = subprocess.run(
        [program, *arguments],
        input=source.encode(),
        capture_output=True,
        env=environment(),
        timeout=PATIENCE,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("target", [ENTRY_POINT, CLONE], ids=["installed", "clone"])
def test_a_link_does_the_job_of_its_name(tmp_path, target):
    if target == CLONE and not ENTRY_POINT.is_relative_to(CLONE.parents[1] / ".venv"):
        pytest.skip("the clone would first make its own .venv")
    for name in ("redund", "minrep"):
        assert call(link(tmp_path, name, target)) == call(ENTRY_POINT, f"--{name}")
    *_, totals, last = call(link(tmp_path, "mplrs", target)).splitlines()
    assert totals.startswith(b"*Totals: vertices=2 ")
    assert re.fullmatch(rb"\*Elapsed time: \d+ seconds\.", last)
    assert call(link(tmp_path, "other", target)).splitlines()[-1] == totals.replace(b"-", b"_")


def test_the_name_leaves_the_choice_of_rows_to_the_file(tmp_path):
    source = SEGMENT + "redund 1 5\n"
    redund, minrep = (call(link(tmp_path, name), source=source) for name in ("redund", "minrep"))
    assert b"1 redundant row(s) found:\n 5\n" in redund and b"linearity" not in redund
    assert minrep == call(ENTRY_POINT, source=SEGMENT + "minrep 1 5\n") != redund


def test_the_ending_belongs_to_the_start_that_finishes_the_run(tmp_path):
    source, output, mplrs = tmp_path / "in", tmp_path / "out", link(tmp_path, "mplrs")
    source.write_text(cube(12))
    words = (source, output, "--checkpoint", tmp_path / "saved")
    assert zlrs(*words, "-stopafter", 100).returncode == 3
    call(mplrs, *words)
    finished = output.read_bytes()
    check_mplrs_cube(output, 12)
    for program in (ENTRY_POINT, mplrs):
        call(program, *words)
        assert output.read_bytes() == finished


def test_with_no_input_and_a_terminal_it_prints_the_usage():
    terminal, end = pty.openpty()
    try:
        done = zlrs(stdin=end)
    finally:
        os.close(terminal)
        os.close(end)
    assert (done.returncode, done.stdout) == (2, b"")
    assert done.stderr.startswith(b"usage: zlrs [INPUT")
