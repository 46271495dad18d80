"""What the tests of redundancy and of projection share."""

import random
import subprocess
from fractions import Fraction

from tests.support.implied import (
    in_cone,
    is_empty,
    negated,
    removed_in_order,
    spanning,
)
from tests.support.row_jobs import awkward


def run(command, text):
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=True)
    return done.stdout


def feasible_inputs(kind, count, **sizes):
    for seed in range(count):
        rng = random.Random(seed)
        matrix = awkward(rng, kind, **sizes)
        if kind == "V" or not is_empty(*matrix[1:]):
            yield rng, matrix


def direction(row):
    return tuple(Fraction(x, max(map(abs, row))) for x in row)


def assert_minimal(matrix):
    everything = range(len(matrix.rows))
    assert removed_in_order(*matrix, everything) == []
    vectors = spanning(*matrix)
    assert (
        tuple(i for i in everything if in_cone(vectors, negated(matrix.rows[i]))) == matrix.linear
    )
