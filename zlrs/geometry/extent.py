"""Whether a polyhedron has a point, and whether it has an end. Neither takes an enumeration."""

from gmpy2 import mpq

from zlrs.geometry.integers import primitive
from zlrs.geometry.linear_program import Program
from zlrs.geometry.normal_form import normal_form
from zlrs.geometry.representation import Representation


def some_point(polyhedron: Representation) -> list[mpq] | None:
    kind, width, rows, linear = polyhedron
    if kind == "H":
        if not (program := Program.of(list(map(primitive, rows)), width, linear)):
            return None
        point = program.minimise([0] * width).point
    elif rows:
        point = next((row for row in rows if row[0]), [1] + [0] * (width - 1))
    else:
        return None
    return [mpq(x) / point[0] for x in point[1:]]


def is_bounded(polyhedron: Representation) -> bool:
    if polyhedron.kind == "V":
        return all(row[0] or not any(row) for row in polyhedron.rows)
    form = normal_form(polyhedron)
    return not (form.linearities or form.apex or (form.polytope and form.polytope.unbounded))
