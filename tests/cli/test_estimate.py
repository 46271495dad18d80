import re

from tests.support.random_polyhedra import as_text, cut_box
from tests.support.searching import needs_native
from zlrs.cli.zlrs import main
from zlrs.formats.quantities import count, period, volume


def estimate_of_cube(dimension, tmp_path, capsys):
    source, output = tmp_path / "cube.ine", tmp_path / "out"
    source.write_text(as_text(cut_box(0, 0, dimension, 1)))
    assert main([str(source), str(output), "--estimate", "--seed", "1", "-j", "3"]) == 0
    assert not output.exists()
    return capsys.readouterr().out


def test_a_small_input_is_counted(tmp_path, capsys):
    said = estimate_of_cube(5, tmp_path, capsys)
    assert "not estimates" in said
    assert re.search(r"^vertices +32$", said, re.MULTILINE)


@needs_native
def test_a_run_of_days_is_estimated_without_being_made(tmp_path, capsys):
    said = estimate_of_cube(32, tmp_path, capsys)
    likely = re.search(r"^vertices +([\d.]+) billion +\(.* to .*\)$", said, re.MULTILINE)
    assert 0.5 < float(likely[1]) * 1e9 / 2**32 < 2
    assert re.search(r"^output +\d+ GB", said, re.MULTILINE)
    assert "time with -j 3" in said


def test_amounts_are_rounded_for_people():
    assert [count(x) for x in (7, 994, 999, 57_613_364, 3e20)] == [
        "7",
        "990",
        "1 thousand",
        "58 million",
        "3.0e+20",
    ]
    assert volume(1.14e9) == "1.1 GB"
    assert [period(x) for x in (0.01, 95, 4000, 3e6)] == [
        "under 0.1 s",
        "95 s",
        "67 minutes",
        "35 days",
    ]
