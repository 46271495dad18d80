"""Questions about a polyhedron that linear programs answer."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from gmpy2 import mpq, mpz

from zlrs._api.numbers import as_fraction
from zlrs._api.operations import Rows, as_inequalities, with_a_point
from zlrs.geometry.elimination import Row
from zlrs.geometry.implication import Implications
from zlrs.geometry.integers import primitive
from zlrs.geometry.linear_program import Program
from zlrs.geometry.representation import Rational, Representation
from zlrs.geometry.vectors import dot
from zlrs.methods.optimum.planning import best_generator


@dataclass(frozen=True)
class Optimum:
    """If there is no best point, `point` is None and `value` is math.inf or -math.inf."""

    value: Fraction | float
    point: tuple[Fraction, ...] | None


def optimum(given: Representation, objective: Sequence[Rational], sign: int) -> Optimum:
    """`sign` is 1 to maximise, and -1 to minimise."""
    rows = list(map(primitive, given.rows))
    cost = primitive([mpz(0), *(-sign * c for c in objective)])
    if given.kind == "V":
        solution = best_generator(rows, given.linear, cost)
    else:
        program = Program.of(rows, given.width, given.linear)
        solution = program.minimise(cost) if program else None
    if not solution or solution.ray:
        return Optimum(math.inf * (sign if solution else -sign), None)
    point = [mpq(x, solution.point[0]) for x in solution.point[1:]]
    return Optimum(as_fraction(dot(objective, point)), tuple(map(as_fraction, point)))


def includes(outer: Representation, inner: Representation, workers: int) -> bool:
    if inner.kind == "H":
        program = Program.of(list(map(primitive, inner.rows)), inner.width, inner.linear)
        if not program:
            return True
        forms = _one_sided(as_inequalities(outer, workers))
        return all(_is_never_negative(form, program) for form in forms)
    if outer.kind == "H":
        forms = _one_sided(outer)
        return all(dot(form, row) >= 0 for row in _one_sided(inner) for form in forms)
    own = _one_sided(outer)
    known = set(map(tuple, own))
    return all(
        tuple(row) in known or Implications([*own, row], outer.width).implied(len(own))
        for row in _one_sided(inner)
    )


def _is_never_negative(form: Row, program: Program) -> bool:
    point, ray, _ = program.minimise(form)
    return not ray and dot(form, point) >= 0


def _one_sided(given: Representation) -> Rows:
    """Whole rows, with each equation or line as two opposite ones."""
    rows = list(map(primitive, given.rows if given.kind == "H" else with_a_point(given)))
    return rows + [[-x for x in rows[i]] for i in sorted(given.linear)]
