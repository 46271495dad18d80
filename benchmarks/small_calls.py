"""Times small calls: the API beside pycddlib's exact arithmetic, and the command beside Python."""

import random
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.util import find_spec
from itertools import product
from pathlib import Path

import zlrs
from benchmarks.speed.inputs import Rows, text
from benchmarks.speed.measure import measure
from zlrs.geometry.integers import primitive

Call = Callable[[Rows], Sequence[Sequence[int]]]

_ROW = "{:>9} {:>7} {:>9} {:>12} {:>7}  {}"
_POINTS, _DIMENSIONS = (5, 10, 20, 30), (2, 3, 4)
_SPAN = 100  # of the coordinates, each way
_INPUTS = 20  # of each size


def _by_zlrs(points: Rows) -> list[tuple[int, ...]]:
    return list(zlrs.Polyhedron.from_points(points).facets())


def _by_cdd() -> Call:
    cdd, gmp = import_module("cdd"), import_module("cdd.gmp")

    def facets(points: Rows) -> Rows:
        matrix = gmp.matrix_from_array([[1, *p] for p in points], rep_type=cdd.RepType.GENERATOR)
        return list(gmp.copy_inequalities(gmp.polyhedron_from_matrix(matrix)).array)

    return facets


def _seconds_a_call(call: Call, inputs: list[Rows]) -> float:
    started = time.process_time()
    for points in inputs:
        call(points)
    return (time.process_time() - started) / len(inputs)


def compare_calls(repeat: int) -> bool:
    """Return whether the answers agree."""
    calls: list[Call] = [_by_zlrs, _by_cdd()] if find_spec("cdd") else [_by_zlrs]
    rng, sound = random.Random(0), True
    print(
        "From whole points to facets: CPU time a call. The ratio is cdd's time over that of zlrs."
    )
    print(_ROW.format("dimension", "points", "zlrs us", "cdd.gmp us", "ratio", ""))
    for dimension, count in product(_DIMENSIONS, _POINTS):
        inputs = [
            [[rng.randint(-_SPAN, _SPAN) for _ in range(dimension)] for _ in range(count)]
            for _ in range(_INPUTS)
        ]
        rounds = [[_seconds_a_call(call, inputs) for call in calls] for _ in range(repeat)]
        ours, *theirs = map(statistics.median, zip(*rounds))
        figures = ["-", "-", "pycddlib is not installed"]
        if theirs:
            agrees = all(
                sorted(map(list, _by_zlrs(points))) == sorted(map(primitive, calls[1](points)))
                for points in inputs
            )
            sound &= agrees
            verdict = "agrees" if agrees else "DISAGREES"
            figures = [f"{theirs[0] * 1e6:.0f}", f"{theirs[0] / ours:.2f}", verdict]
        print(_ROW.format(dimension, count, f"{ours * 1e6:.0f}", *figures), flush=True)
    return sound


def compare_start(repeat: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        square = Path(scratch, "square.ext")
        square.write_text(text("V", [[1, *corner] for corner in product((0, 1), repeat=2)]))
        commands: list[list[object]] = [
            [Path(sys.executable).with_name("zlrs"), square],
            [sys.executable, "-c", "pass"],
        ]
        rounds = [[measure(command, 60) for command in commands] for _ in range(repeat)]
    if any(cost.status for costs in rounds for cost in costs):
        raise SystemExit("zlrs failed on a square")
    for clock, title in (("cpu", "CPU"), ("wall", "wall")):
        ours, bare = (
            statistics.median(getattr(cost, clock) for cost in costs) for costs in zip(*rounds)
        )
        print(
            f"zlrs on a square, {title} time: {ours * 1e3:.1f} ms, {ours / bare:.2f} times"
            f" the {bare * 1e3:.1f} ms of python -c pass"
        )


def main(repeat: int = 21) -> int:
    sound = compare_calls(repeat)
    compare_start(repeat)
    return 0 if sound else 1
