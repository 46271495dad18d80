"""Chooses where a search starts and where it is cut: objectives, bounds and starting cobases."""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import NamedTuple

from gmpy2 import mpz

from zlrs._errors import InputError
from zlrs.formats.options import Options
from zlrs.geometry.integers import primitive
from zlrs.geometry.linear_program import Program
from zlrs.geometry.normal_form import NormalForm, normal_form
from zlrs.geometry.representation import Rational, Representation
from zlrs.geometry.vectors import dot
from zlrs.methods.reverse_search.rooting import highest, on_slacks, rooted_at

_FINENESS = 1024  # how little a tie-break may blur the bound, in units of the whole objective


class Root(NamedTuple):
    form: NormalForm
    cost: list[mpz] | None = None  # if set, nodes of negative cost are pruned
    kept: Sequence[mpz] = ()  # the bound as a form on the slacks, if the pruning is not exact
    remarks: str = ""


def objective_of(options: Options, width: int) -> list[Rational]:
    """Empty if there is none. The lifting for `voronoi` adds a coordinate."""
    given = options.maximize or options.minimize
    return [*given, *[mpz(0)] * (width - len(given))] if given else []


def at_optimum(polyhedron: Representation, options: Options) -> Root:
    sign = 1 if options.maximize else -1
    rising = [sign * x for x in objective_of(options, polyhedron.width)]
    rows = [primitive(row) for row in polyhedron.rows]
    program = Program.of(rows, polyhedron.width, polyhedron.linear)
    if not program:
        return Root(NormalForm(True, []))
    point, ray, _ = program.minimise(primitive([-x for x in rising]))
    tight = [i for i, row in enumerate(rows) if not dot(row, point)]
    # A bound prunes the tree by a linear function, which must reach the rays too.
    closed = options.bound is not None
    form = normal_form(polyhedron, first=tight, search_apex=options.allbases, closed=closed)
    remarks = "*The objective is unbounded\n" if ray else ""
    if options.bound is None:
        return Root(form, remarks=remarks)
    if any(dot(rising, line) for line in form.linearities):
        raise InputError(
            f"{options.lines['bound']}: 'bound' selects nothing, since the objective changes along"
            " a line of the polyhedron. Add the bound as an inequality"
        )
    rising[0] -= sign * options.bound
    remarks += f"*{'Lower' if sign > 0 else 'Upper'} bound on objective function: {options.bound}\n"
    return _bounded(form, rising)._replace(remarks=remarks)


def _bounded(form: NormalForm, margin: list[Rational]) -> Root:
    """Keep the vertices and rays on which `margin` is not negative."""
    if form.apex and dot(margin, form.apex) < 0:
        form = form._replace(apex=None)
    if not form.polytope:
        return Root(form)
    best, cobasis = highest(form.polytope, on_slacks(form.polytope, margin))
    if best < 0:
        return Root(form._replace(polytope=None))
    rooted = rooted_at(form, cobasis)
    assert rooted and rooted.polytope
    exact = primitive(on_slacks(rooted.polytope, margin))
    level = [mpz(0), *(mpz(x == 0) for x in exact[1:])]
    if not any(level):
        return Root(rooted, exact)
    # The root must be the only optimum. Breaking the ties lowers the cost by `reach` at most.
    reach = highest(rooted.polytope, level)[0] // 1 + 1
    cost = [_FINENESS * reach * x - y for x, y in zip(exact, level)]
    cost[0] += reach
    return Root(rooted, cost, exact)


def at_cobasis(form: NormalForm, options: Options, warn: Callable[[str], None]) -> NormalForm:
    """lrs lists one row more than we need for a V input or a cone, so any one may be spare."""
    if not form.polytope:
        return form
    label_of = {row: label for label, rows in enumerate(form.sources) for row in rows}
    labels = {label_of[row] for row in options.startingcobasis or () if row in label_of}
    dimension = len(form.polytope.columns) - 1
    if len(labels) <= dimension + 1:
        for cobasis in combinations(sorted(labels), dimension):
            if rooted := rooted_at(form, cobasis):
                return rooted
    cause = "is not a feasible cobasis, so the search starts at another"
    warn(f"{options.lines['startingcobasis']}: 'startingcobasis' {cause}")
    return form
