"""Whatever floating point suggests, a program's optimum is exact."""

import random

import pytest
from gmpy2 import mpq, mpz

from tests.support import floating_point
from tests.support.searching import needs_native
from zlrs.geometry.integers import primitive
from zlrs.geometry.vectors import dot
from zlrs.methods.projection import program
from zlrs.methods.projection.program import WarmProgram

pytestmark = needs_native


def box_with_cuts(rng, width, bits, scales=(0,)):
    """Rows and bounds. The cuts pass through corners, or miss them by a relative 2^-bits."""
    rows = [[sign * (i == j) for j in range(width)] for i in range(width) for sign in (1, -1)]
    rows += [[rng.randint(-1, 1) for _ in range(width)] for _ in range(3 * width)]
    bounds = [-max(sum(map(abs, row)) - 2, 1) << bits for row in rows]
    shifts = [rng.choice(scales) for _ in range(width)]
    rows = [[(x << bits) + (bits and rng.randint(0, 1)) for x in row] for row in rows]
    return [[mpz(x) << s for x, s in zip(row, shifts)] for row in rows], list(map(mpz, bounds))


def assert_optimal(solver, rows, bounds, cost):
    (scale, *point), weights = solver.minimise(cost, bounds)
    slacks = [mpq(dot(row, point), scale) - b for row, b in zip(rows, bounds)]
    assert scale > 0 and min(slacks) >= 0
    assert all(weight > 0 and not slacks[i] for i, weight in weights.items())
    made = [sum((w * rows[i][j] for i, w in weights.items()), mpz(0)) for j in range(len(cost))]
    assert primitive(made) == primitive(cost)


def solve_several(seed, bits, scales=(0,)):
    rng = random.Random(seed)
    width = 2 + seed % 5
    rows, bounds = box_with_cuts(rng, width, bits, scales)
    solver = WarmProgram(rows, 0, "native")
    for _ in range(5):
        cost = [mpz(rng.randint(-2, 2)) for _ in range(width)]
        assert_optimal(solver, rows, [b * rng.choice((1, 1, 2)) for b in bounds], cost)


@pytest.mark.parametrize("bits", [0, 10, 22, 30, 45, 70])
def test_ties_and_near_ties(bits):
    for seed in range(10):
        solve_several(seed, bits)


def test_columns_beyond_the_range_of_a_double():
    for seed in range(10):
        solve_several(seed, 0, (0, 40, 3000))


@pytest.mark.parametrize("state", floating_point.STATES)
def test_each_rounding_mode(state):
    with floating_point.state(state):
        solve_several(3, 0), solve_several(4, 50)


def test_short_fractions_spare_the_exact_factors(monkeypatch):
    monkeypatch.setattr(program, "Factors", None)
    for seed in range(10):
        solve_several(seed, 0)


def test_a_wrong_guess_is_mended(monkeypatch):
    from zlrs.methods.projection.guesses import Guess, Guesser

    rng = random.Random(0)

    def nonsense(_, cost, bounds):
        basis = rng.choices(range(len(bounds)), k=len(cost))
        return Guess(basis, [1, *(rng.randint(-1, 1) for _ in cost)], [1] * len(cost))

    monkeypatch.setattr(Guesser, "guess", nonsense)
    for seed in range(20):
        solve_several(seed, 0)
