"""Checkpoints of format version 2, and the checksum of the output."""

import shutil
from pathlib import Path

import pytest

from tests.support.cuts import check_cut_polytope
from tests.support.daemons import zlrs
from tests.support.shapes import check_cube, content, cube, rows_of
from zlrs.broker.checkpoint import load

SAMPLE = Path(__file__).parent / "stored" / "2"


@pytest.mark.parametrize("engine", ["auto", "python"])
@pytest.mark.parametrize("name, method", [("cone", "double-description"), ("auto", "auto")])
def test_a_checkpoint_stored_in_the_middle_of_a_row_resumes(tmp_path, name, method, engine):
    shutil.copytree(SAMPLE, tmp_path, dirs_exist_ok=True)
    saved, output = tmp_path / f"{name}.checkpoint", tmp_path / f"{name}.ext"
    cut = load(str(saved))
    assert cut.staging.findings and cut.chunks.size
    assert bool(cut.progress.totals.rows) == (method == "auto"), "the search wrote some rows"
    words = ("--checkpoint", saved, "--method", method, "--engine", engine)
    assert zlrs("cut6.ine", output, *words, cwd=tmp_path).returncode == 0
    assert content(output).startswith(content(SAMPLE / output.name))
    check_cut_polytope(output, 6)
    searched = zlrs(SAMPLE / "cut6.ine", "--method", "reverse-search").stdout
    assert sorted(rows_of(output)[0]) == sorted(rows_of(searched)[0])


@pytest.mark.parametrize("finished", [False, True])
def test_an_edit_in_the_middle_of_the_output_is_noticed(tmp_path, finished):
    def run(*words):
        return zlrs("in", "out", "--checkpoint", "saved", *words, cwd=tmp_path, text=True)

    (tmp_path / "in").write_text(cube(10))
    output, search = tmp_path / "out", ("--method", "reverse-search")
    for _ in range(2):  # the checksum goes on across a resume
        assert run(*search, "-stopafter", 200).returncode == 3
    assert not finished or run(*search).returncode == 0
    whole = output.read_bytes()
    at = whole.index(b" 0", len(whole) // 2)
    assert 1024 < at < len(whole) - 1026
    output.write_bytes(edited := whole[:at] + b" 1" + whole[at + 2 :])
    refused = run(*search)
    assert refused.returncode == 2 and "is not the output" in refused.stderr
    assert output.read_bytes() == edited
    output.write_bytes(whole)
    assert run(*search).returncode == 0
    check_cube(output, 10)
