"""The Python statement of hull insertion, against reverse search."""

import random

from tests.support import hulls
from tests.support.random_polyhedra import any_kind, of, points
from zlrs.methods.hull.planning import finish, generators_of, prepared, suits


def test_small_inputs_of_every_kind_give_the_rows_of_reverse_search():
    assert sum(hulls.assert_agrees(any_kind(seed), "python") for seed in range(300)) > 150


def test_crowded_inputs_give_the_rows_of_reverse_search():
    assert sum(hulls.assert_agrees(hulls.crowded(seed, 16), "python") for seed in range(100)) > 70


def test_voronoi_diagrams_of_cospherical_and_of_collinear_sites():
    circle = of("V", [[1, *point] for point in hulls.cospherical(random.Random(0), 2)])
    line = of("V", [[2, k, 3 * k + 1] for k in (0, 5, 1, 5, 9)])
    assert hulls.assert_agrees(circle, "python", voronoi=True)
    assert hulls.assert_agrees(line, "python", voronoi=True)
    assert hulls.by_hull(of("V", [[1, 2, 3], [2, 4, 6]]), "python", True) == hulls.DECLINED


def test_it_gives_up_at_the_memory_limit_and_when_interrupted():
    hull = prepared(generators_of(points(0, 200, 3, 20)), (), "python").hull
    assert not finish(hull, 1 << 30, interrupted=lambda: True)
    assert not finish(hull, 1000)
    assert finish(hull, 1 << 30)


def test_it_suits_many_rows_in_few_dimensions_only():
    assert suits(generators_of(points(0, 200, 3, 4)), ())
    assert not suits(generators_of(points(0, 20, 3, 4)), ())
    assert not suits(generators_of(points(0, 200, 12, 4)), ())
