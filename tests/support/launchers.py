"""zlrs under other names, and under mpirun."""

import re
import shutil
import sys
from pathlib import Path

import pytest

from tests.support.daemons import Daemon, environment
from tests.support.shapes import check_cube, content

ENTRY_POINT = Path(sys.executable).with_name("zlrs")
MPIRUN = ("mpirun.openmpi", "--allow-run-as-root", "--oversubscribe")
needs_mpirun = pytest.mark.skipif(not shutil.which(MPIRUN[0]), reason="needs Open MPI")


def check_mplrs_cube(output, dimension):
    *rest, last = content(output).splitlines(keepends=True)
    assert re.fullmatch(rb"\*Elapsed time: \d+ seconds\.\n", last)
    check_cube(b"".join(rest), dimension)


def link(folder, name, target=ENTRY_POINT):
    if not (path := folder / name).exists():
        path.symlink_to(target)
    return path


def start(cluster, *words, env=None, **options):
    log = cluster.folder / f"{len(cluster.processes)}.log"
    options |= {"cwd": cluster.folder, "env": environment(**env or {})}
    cluster.processes.append(Daemon(list(map(str, words)), log, **options))
    return cluster.processes[-1]
