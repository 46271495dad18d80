"""Reduces every polyhedron, in either direction, to a search from a feasible dictionary.

Inequalities are searched as they are. For a cone, and for the dual of the cone that generators
span, a hyperplane that meets every ray turns the rays into the vertices of a polytope.
"""

from collections.abc import Sequence
from typing import NamedTuple

from gmpy2 import gcd, mpz

from zlrs.geometry.cone import centred, feasible, pointed, sliced, without_hidden_equations
from zlrs.geometry.integers import lattice_content, primitive
from zlrs.geometry.representation import Representation
from zlrs.geometry.tableau import Tableau


class Polytope(NamedTuple):
    """A feasible dictionary of a full-dimensional polyhedron with no line.

    With M rows and d + 1 columns, det * x_i = columns[0][i] + sum of columns[j][i] * x_(M+j-1).
    The slack x_k has the label k, so the root's cobasis is M ... M+d-1.
    """

    det: mpz
    columns: list[list[mpz]]
    # A vertex's output row is a multiple of to_user[0] + sum of to_user[j] * x_(M+j-1).
    to_user: list[list[mpz]]
    divisor: mpz  # of `to_user` times any column of any dictionary
    unbounded: bool

    @staticmethod
    def of(
        det: mpz, columns: list[list[mpz]], coordinates: list[list[mpz]], unbounded: bool
    ) -> "Polytope":
        """`coordinates` are further rows of the dictionary, or of a multiple, so `det` divides."""
        common = gcd(*(gcd(*column) for column in coordinates))
        to_user = [[x // common for x in column] for column in coordinates]
        return Polytope(det, columns, to_user, det // gcd(det, common), unbounded)


class NormalForm(NamedTuple):
    empty: bool
    linearities: list[list[mpz]]  # lines of an H input, or equations of a V input
    apex: list[mpz] | None = None  # of an H input that is a cone; the polytope lists its rays
    polytope: Polytope | None = None
    # The input rows behind each label. One past the last row stands for the implied row:
    # 1 >= 0 for an H input, and the origin for a V input with no point.
    sources: tuple[list[int], ...] = ()
    always_tight: tuple[int, ...] = ()  # input rows that every row of the polytope lies on
    content: mpz = mpz(1)  # times an entry, this is a minor of the whole input rows
    held: tuple[int, ...] = ()  # the hidden equations that are among the rows of every such minor


def normal_form(
    polyhedron: Representation,
    whole: list[list[mpz]] | None = None,
    first: Sequence[int] = (),
    search_apex: bool = False,
    closed: bool = False,
) -> NormalForm:
    """`whole` gives positive multiples of the rows, to use in place of the primitive ones.

    If `first` lists the inequalities that are tight at a vertex, that vertex is the root.
    With `search_apex`, a cone's apex is a vertex of the polytope like any other.
    With `closed`, rays are vertices too, on a face at infinity. That face can have far more bases
    than all the rest.
    """
    rows = whole or [primitive(row) for row in polyhedron.rows]
    if polyhedron.kind == "V":
        return _of_generators(rows, polyhedron.width, polyhedron.linear)
    return _of_inequalities(rows, polyhedron.width, polyhedron.linear, first, search_apex, closed)


def _of_inequalities(
    rows: list[list[mpz]],
    width: int,
    linear: frozenset[int],
    first: Sequence[int],
    search_apex: bool,
    closed: bool,
) -> NormalForm:
    implied = len(rows)
    inequalities = [i for i in range(implied) if i not in linear]
    order = [implied, *first, *_sparse_first(rows, inequalities)]
    tableau, lines = pointed([*rows, _first_unit(width)], width, sorted(linear), order)
    if implied not in tableau.cobasis:
        return NormalForm(True, [])  # the equations contradict each other
    columns = range(len(tableau.cobasis))
    root = feasible(
        tableau.keeping(sorted(columns, key=lambda j: tableau.cobasis[j] != implied)), inequalities
    )
    if root is None:
        return NormalForm(True, [])
    root, held = without_hidden_equations(root, inequalities)
    form = NormalForm(False, [primitive(line) for line in lines], held=held)

    directions = range(1, len(root.cobasis))
    recession = feasible(sliced(root.keeping(directions)), inequalities) if directions else None
    point = root.column(0)
    if recession is None:
        return _with_polytope(form, root, inequalities, implied + 1, width)
    if search_apex or any(point[i] for i in inequalities):
        if not closed:
            return _with_polytope(form, root, inequalities, implied + 1, width, unbounded=True)
        inequalities.append(implied)
        return _with_polytope(form, centred(root, inequalities), inequalities, implied + 1, width)
    # The apex of a cone has as many bases as all the rays together, so it is not searched.
    form = form._replace(apex=primitive(point[implied + 1 :]))
    return _with_polytope(form, centred(recession, inequalities), inequalities, implied + 1, width)


def _of_generators(rows: list[list[mpz]], width: int, linear: frozenset[int]) -> NormalForm:
    if not rows:
        return NormalForm(True, [])
    if not any(row[0] for row in rows):
        rows = [*rows, _first_unit(width)]
    points = [i for i, row in enumerate(rows) if row[0]]
    if all(rows[i] == rows[points[0]] for i in points):
        linear = linear.union(points)  # every facet of a cone holds its apex
    inequalities = [i for i in range(len(rows)) if i not in linear]
    tableau, lines = pointed(rows, width, sorted(linear), _sparse_first(rows, inequalities))
    form = NormalForm(False, [primitive(line) for line in lines])
    root = feasible(sliced(tableau), inequalities) if tableau.cobasis else None
    if root is None:
        return form  # an affine subspace
    root, held = without_hidden_equations(root, inequalities)
    if len(inequalities) <= 4 * len(root.cobasis) + 24:  # with more rows, few bases lie on any one
        root = centred(root, inequalities)
    return _with_polytope(form._replace(held=held), root, inequalities, len(rows), width)


def _first_unit(width: int) -> list[mpz]:
    return [mpz(1)] + [mpz(0)] * (width - 1)


def _sparse_first(rows: list[list[mpz]], chosen: list[int]) -> list[int]:
    """A sparse cobasis makes both the set-up and the map to the user's coordinates cheap."""
    return sorted(chosen, key=lambda i: (-rows[i].count(0), -i))


def _with_polytope(
    form: NormalForm,
    root: Tableau,
    inequalities: list[int],
    count: int,
    width: int,
    unbounded: bool = False,
) -> NormalForm:
    """Label the rows of a feasible tableau, whose coordinates follow its `count` input rows."""
    order = [0, *sorted(range(1, len(root.cobasis)), key=root.cobasis.__getitem__)]
    cobasis = [root.cobasis[j] for j in order[1:]]
    columns = [root.column(j) for j in order]
    rows = list(zip(*columns))

    # Multiples of one row share its label, and a row that no vertex or ray lies on needs none.
    groups: dict[tuple[mpz, ...], list[int]] = {}
    cobasic = set(cobasis)
    for i in cobasis + [i for i in inequalities if i not in cobasic]:
        row = rows[i]
        touched = min(row) < 0 or not (all(row) if unbounded else row[0])
        if touched and (divisor := gcd(*row)):
            key = tuple([x // divisor for x in row]) if divisor > 1 else row
            groups.setdefault(key, []).append(i)
    labelled = list(groups.values())
    basic = labelled[len(cobasis) :]

    dictionary = [[column[group[0]] for group in basic] for column in columns]
    content = lattice_content(dictionary, root.det)
    if content > 1:
        dictionary = [[x // content for x in column] for column in dictionary]
    coordinates = [column[count : count + width] for column in columns]
    return form._replace(
        polytope=Polytope.of(root.det // content, dictionary, coordinates, unbounded),
        sources=(*basic, *labelled[: len(cobasis)]),
        always_tight=tuple(i for i in range(count) if not any(rows[i])),
        content=content,
    )
