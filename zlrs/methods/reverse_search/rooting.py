"""Moves the root of a search to another basis."""

from collections.abc import Iterable, Sequence

from gmpy2 import mpq, mpz

from zlrs.geometry.integers import primitive
from zlrs.geometry.linear_program import Program
from zlrs.geometry.normal_form import NormalForm, Polytope
from zlrs.geometry.representation import Rational
from zlrs.geometry.tableau import Tableau
from zlrs.geometry.vectors import dot


def label_forms(det: mpz, columns: Sequence[Sequence[mpz]]) -> list[list[mpz]]:
    """Each label's slack, times det, in terms of 1 and the root's cobasic slacks."""
    width = len(columns)
    cobasic = [[det * (j == k) for j in range(width)] for k in range(1, width)]
    return [*map(list, zip(*columns)), *cobasic]


def on_slacks(polytope: Polytope, form: Sequence[Rational]) -> list[Rational]:
    """A form in the user's coordinates, in terms of 1 and the root's cobasic slacks."""
    return [dot(form, column) for column in polytope.to_user]


def highest(polytope: Polytope, form: Sequence[Rational]) -> tuple[mpq, list[int]]:
    """The greatest value of a form on the slacks, and a cobasis from which no edge raises it."""
    forms, basic = label_forms(polytope.det, polytope.columns), len(polytope.columns[0])
    labels = [*range(basic, len(forms)), *range(basic)]  # the program starts from the root
    program = Program.of([primitive(forms[label]) for label in labels], len(form))
    assert program, "the root is feasible"
    cost = primitive([-x for x in form])
    point = program.minimise(cost).point
    return mpq(dot(form, point)) / point[0], [labels[i] for i in program.multipliers(cost)]


def rooted_at(form: NormalForm, cobasis: Iterable[int]) -> NormalForm | None:
    """Return None unless these labels are a feasible cobasis."""
    assert form.polytope
    det, columns, to_user, _, unbounded = form.polytope
    count, width = len(form.sources), len(columns)
    one = [det] + [mpz(0)] * (width - 1)
    rows = [*label_forms(det, columns), one, *([det * x for x in row] for row in zip(*to_user))]
    root = Tableau.of_columns(list(zip(*rows)), [count, *range(count - width + 1, count)], det)
    cobasis = sorted(cobasis)
    try:
        tableau = root.moved_to([count, *cobasis])
    except ValueError:
        return None
    moved = [tableau.column(tableau.cobasis.index(label)) for label in (count, *cobasis)]
    if any(x < 0 for x in moved[0][:count]):
        return None
    basic = sorted(set(range(count)).difference(cobasis))
    polytope = Polytope.of(
        tableau.det,
        [[column[label] for label in basic] for column in moved],
        [column[count + 1 :] for column in moved],
        unbounded,
    )
    return form._replace(
        polytope=polytope, sources=tuple(form.sources[label] for label in basic + cobasis)
    )
