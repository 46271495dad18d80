import gzip
import os
import subprocess
import sys

import pytest

SQUARE = "V-representation\nbegin\n4 3 integer\n1 0 0\n1 1 0\n1 0 1\n1 1 1\nend\n"
PROGRAM = """
import sys
from zlrs.cli import answered, zlrs
from zlrs.methods.double_description import glance
glance._SECONDS = 60
answered._MOST_BYTES = int(sys.argv[1])
status = zlrs.main(sys.argv[2:])
sys.exit(status + 10 * ("zlrs.local" in sys.modules))
"""


def outcome(folder, most_bytes, arguments):
    """The status is 10 more if the roles were imported."""
    folder.mkdir()
    command = [sys.executable, "-c", PROGRAM, str(most_bytes), "-", *arguments]
    done = subprocess.run(command, input=SQUARE, cwd=folder, capture_output=True, text=True)
    files = {
        path.name: gzip.decompress(path.read_bytes()) if path.suffix else path.read_bytes()
        for path in folder.iterdir()
    }
    return done.returncode, done.stdout, done.stderr, files


@pytest.mark.parametrize(
    "arguments",
    [
        "",
        "out",
        "out.gz",
        "-countonly",
        "--format cdd",
        "out --format cdd",
        "--format csv",
        "missing/out",
        *["/dev/full"] * os.path.exists("/dev/full"),
    ],
)
def test_a_short_answer_is_written_without_the_roles_just_as_with_them(tmp_path, arguments):
    status, *direct = outcome(tmp_path / "direct", 1 << 14, arguments.split())
    assert outcome(tmp_path / "roles", -1, arguments.split()) == (status + 10, *direct)
