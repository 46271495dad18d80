import random
from operator import mul

import pytest
from gmpy2 import mpz

from tests.support.row_jobs import cloud
from zlrs.geometry.implication import Implications
from zlrs.geometry.integers import primitive
from zlrs.methods.redundancy.cross_section import POINT_BITS, Points, whole_direction
from zlrs.methods.redundancy.facets import Facets


def distinct(rows):
    return list(map(list, dict.fromkeys(tuple(primitive(list(map(mpz, r)))) for r in rows)))


def facets(rows):
    return list(map(Facets(rows).is_facet, range(len(rows))))


def skewed(rng, rows, bits):
    """The same cone in badly conditioned coordinates."""
    for _ in range(6):
        (j, k), factor = rng.sample(range(len(rows[0])), 2), rng.getrandbits(bits)
        rows = [[*row[:j], row[j] + factor * row[k], *row[j + 1 :]] for row in rows]
    return rows


@pytest.mark.parametrize("bits", [0, 12, 60, 700])
def test_guesses_agree_with_the_simplex_method_in_any_coordinates(bits):
    for seed in range(8):
        rng = random.Random(seed)
        rows = distinct(cloud(rng, "H", 50, rng.randint(3, 6), rng.choice((1, 3, 999))).rows)
        exact = Implications(rows, len(rows[0]))
        assert facets(skewed(rng, rows, bits)) == [not exact.implied(i) for i in range(len(rows))]


@pytest.mark.parametrize("bits", [8, 24, 28, 31, 34, 53, 200])
def test_points_a_hair_from_a_face_fall_on_their_own_side(bits):
    rng, unit = random.Random(bits), 1 << bits
    corners = [[1, x, y, z] for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)]
    rows, expected = list(corners), [True] * 8
    for axis in (1, 2, 3):
        for side in (-1, 1):
            for offset in (-1, 0, 1):
                row = [unit] + [rng.randint(-unit // 2, unit // 2) for _ in range(3)]
                row[axis] = side * (unit + offset)
                rows.append(row)
                expected.append(offset > 0)
    assert facets(distinct(rows)) == expected


def test_ordinary_rows_need_no_simplex_method(monkeypatch):
    monkeypatch.delattr(Implications, "implied")
    found = facets(distinct(cloud(random.Random(1), "H", 300, 5, 1000).rows))
    assert 20 < sum(found) < 280


def test_packed_products_are_exact_at_the_largest_sizes():
    top = 1 << POINT_BITS
    points = [[top] * 3, [-top] * 3, [top, -top, 0], [0, 0, 0], [-1, 1, -top]]
    for vector in ([1.0, 1.0, 1.0], [-1e30, 0.0, 0.0], [1e-9, -1e-9, 3e-9]):
        direction = whole_direction(vector)
        products = [x - Points.ZERO for x in Points(points).times(direction)]
        assert products == [sum(map(mul, point, direction)) for point in points]
