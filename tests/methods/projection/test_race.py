import random

from gmpy2 import mpz

from tests.support.row_jobs import Matrix, answer, cloud, matrix_of
from zlrs.methods.projection.inner_hull import grow_hull
from zlrs.methods.projection.race import fourier_motzkin


def facets_by(method, rows, kept):
    *_, facets = method(rows, kept)
    return sorted(facet for facet in facets if any(facet[1:]))


def test_both_methods_find_the_same_facets():
    for seed in range(150):
        rng = random.Random(seed)
        width = rng.randint(2, 6)
        rows = cloud(rng, "H", rng.randint(0, 14), width, rng.choice((1, 1, 3))).rows
        if seed % 5 == 0:  # a cone
            rows = [[0, 1, *row[2:]] for row in rows]
        rows = [list(map(mpz, row)) for row in (*rows, [1] + [0] * (width - 1))]
        kept = rng.randint(1, width)
        assert facets_by(grow_hull, rows, kept) == facets_by(fourier_motzkin, rows, kept), seed


def cube(dimension):
    units = [[int(i == j) for j in range(dimension)] for i in range(dimension)]
    return [[1, *(sign * x for x in unit)] for unit in units for sign in (1, -1)]


def test_a_projection_with_too_many_vertices_to_list_is_found():
    result = matrix_of(answer(Matrix("H", 41, cube(40)).text("eliminate 2 39 40")))
    assert result.rows == sorted(cube(38))


def test_a_projection_with_too_many_steps_to_eliminate_is_found():
    # Tilted rows cut the hidden part of a cube, and never the section in which it is zero.
    rng = random.Random(1)
    tilted = [[2, *(rng.randint(-1, 1) for _ in range(2))] for _ in range(60)]
    rows = cube(14) + [row + [rng.randint(-99, 99) for _ in range(12)] for row in tilted]
    assert matrix_of(answer(Matrix("H", 15, rows).text("project 2 1 2"))).rows == sorted(cube(2))
