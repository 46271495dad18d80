"""Polyhedra of the Python API, and their answers in a form that can be compared."""

from fractions import Fraction

import numpy

from tests.support.brute_force import canonical
from zlrs import Polyhedron


def cube(dimension):
    eye = numpy.eye(dimension, dtype=int)
    return Polyhedron.from_inequalities([*eye, *-eye], [0] * dimension + [1] * dimension)


def built(given):
    plain = [row for i, row in enumerate(given.rows) if i not in given.linear]
    linear, dimension = [given.rows[i] for i in given.linear], given.width - 1
    if given.kind == "H":
        first, second = (([r[1:] for r in rows], [r[0] for r in rows]) for rows in (plain, linear))
        return Polyhedron.from_inequalities(*first, equations=second, dimension=dimension)
    return Polyhedron.from_points(
        [[Fraction(str(x)) / Fraction(str(row[0])) for x in row[1:]] for row in plain if row[0]],
        rays=[row[1:] for row in plain if not row[0]],
        lines=[row[1:] for row in linear],
        dimension=dimension,
    )


def answers(polyhedron, workers=1):
    generators = [(1, *x) for x in polyhedron.vertices(workers=workers)]
    generators += [(0, *x) for x in polyhedron.rays(workers=workers)]
    return {
        "V": canonical([(0, *x) for x in polyhedron.lines()], generators),
        "H": canonical(list(polyhedron.equations()), list(polyhedron.facets(workers=workers))),
    }
