"""A cone {y : A y >= 0, E y = 0}: its lines, its hidden equations and a first extreme ray."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from gmpy2 import mpq, mpz

from zlrs.geometry.tableau import Tableau


class Pointed(NamedTuple):
    """A cone with its equations and lines taken out: every cobasic form is an inequality."""

    tableau: Tableau
    lines: list[list[mpz]]


def pointed(
    rows: Sequence[Sequence[mpz]], width: int, equations: Iterable[int], preferred: Iterable[int]
) -> Pointed:
    """Pivot in the equations, then the first independent rows among `preferred`.

    The lowest coordinates are solved for. The others are zero in all the columns that remain.
    """
    held, preferred, tableau = list(equations), list(preferred), None
    if _has_long_minors(rows, width):
        from zlrs.geometry.modular import pivoted_in

        tableau = pivoted_in(rows, width, held + preferred)
    if tableau:
        preferred = []
    else:
        tableau, _ = _pivoted_in(Tableau.of_rows(rows, width), held, len(rows))
    dropped = set(held)
    tableau = tableau.keeping([j for j, form in enumerate(tableau.cobasis) if form not in dropped])
    tableau, free = _pivoted_in(tableau, preferred, len(rows))
    lines = [tableau.column(j)[len(rows) :] for j in free]
    bound = [j for j, form in enumerate(tableau.cobasis) if form < len(rows)]
    return Pointed(tableau.keeping(bound), lines)


def _has_long_minors(rows: Sequence[Sequence[mpz]], width: int) -> bool:
    """Whether the rows are dense, and many or long: minors then come near their bound."""
    side = min(len(rows), width)
    if side < 8:
        return False
    bits = min(max(map(abs, rows[i])).bit_length() for i in (0, len(rows) // 2, -2))
    if side < 40 and side * bits < 400:
        return False
    return 4 * sum(row.count(0) for row in rows) < 3 * len(rows) * width


def _pivoted_in(tableau: Tableau, rows: Iterable[int], count: int) -> tuple[Tableau, list[int]]:
    free = [j for j, form in enumerate(tableau.cobasis) if form >= count]
    independent: set[int] | None = None  # worth listing only after a miss
    for r in rows:
        if not free:
            break
        if independent is not None and r not in independent:
            continue
        s = next((j for j in free if tableau.entry(r, j)), None)
        if s is None:
            independent = set(tableau.nonzero_rows(free))
        else:
            tableau, independent = tableau.pivoted(r, s), None
            free.remove(s)
    return tableau, free


def sliced(tableau: Tableau) -> Tableau:
    """Append the sum of the cobasic forms, which is positive on every ray of the cone.

    It takes the place of the first cobasic form, so column 0 is a point of the slice.
    """
    return tableau.with_row([tableau.det] * len(tableau.cobasis)).pivoted(tableau.height, 0)


def centred(tableau: Tableau, inequalities: Sequence[int]) -> Tableau:
    """Slice by the sum of all the inequalities instead. Column 0 must be feasible.

    The slice of `sliced` has shorter numbers, but can be very skewed, and makes the search's
    objective one of the rows, so that all the bases on that row tie. Wide arithmetic has to settle
    both kinds of doubt exactly.
    """
    columns = range(len(tableau.cobasis))
    total = [sum([column[i] for i in inequalities]) for column in map(tableau.column, columns)]
    return tableau.with_row(total).pivoted(tableau.height, 0)


def feasible(tableau: Tableau, inequalities: Sequence[int]) -> Tableau | None:
    """Pivot until column 0 satisfies the inequalities, or return None if no point does.

    Column 0's form stays cobasic: it is the homogenising coordinate.
    """
    simplex = _DualSimplex(tableau, inequalities)
    while True:
        point = simplex.tableau.column(0)
        violated = {i: point[i] for i in inequalities if point[i] < 0}
        if not violated:
            return simplex.tableau
        if simplex.step(violated) is not None:
            return None


def without_hidden_equations(
    tableau: Tableau, inequalities: Sequence[int]
) -> tuple[Tableau, tuple[int, ...]]:
    """Drop the columns that cannot leave zero. Column 0 must be feasible, and stays the same point.

    Afterwards column 0 plus a little of the sum of the other columns is a relative interior
    point, and the hidden equations are the rows that are all zero. Also return the rows of the
    dropped columns: `det` is still a minor with those.
    """
    held: list[int] = []
    while True:
        point, live = tableau.column(0), set(tableau.nonzero_rows(range(len(tableau.cobasis))))
        tight = [i for i in inequalities if not point[i] and i in live]
        simplex, stuck = _DualSimplex(tableau, tight), None
        while stuck is None:
            # Ask every tight row to be at least as large as the cobasic ones, set to one.
            tableau = simplex.tableau
            inward = tableau.sum_of_columns(range(1, len(tableau.cobasis)))
            violated = {i: inward[i] - tableau.det for i in tight if inward[i] < tableau.det}
            if not violated:
                return tableau, tuple(held)
            stuck = simplex.step(violated)
        # A nonnegative form equals a sum of nonpositive terms, so every term is zero.
        terms = tableau.row(stuck)
        held += [i for i, x in zip(tableau.cobasis, terms) if x]
        tableau = tableau.keeping([j for j, x in enumerate(terms) if not x])


class _DualSimplex:
    """The dual simplex method on an objective of no meaning, which only gives it a direction."""

    def __init__(self, tableau: Tableau, inequalities: Sequence[int]) -> None:
        self.tableau = self._start = tableau
        self._inequalities = inequalities
        # Uneven weights make ties rare.
        self._cost = [tableau.det * (1009 + j * 389 % 997) for j in range(len(tableau.cobasis))]
        self._norms: list[mpz] = []
        self._stalls = 0

    def step(self, violated: dict[int, mpz]) -> int | None:
        """Pivot on one violated row, or return that row if nothing can raise it."""
        tableau, cost = self.tableau, self._cost
        # Bland's rule cannot cycle, but is slow: keep it for when the objective stalls.
        r = min(violated) if self._stalls > len(cost) else self._worst(violated)
        row = tableau.row(r)
        raising = [j for j in range(1, len(row)) if row[j] > 0]
        if not raising:
            return r
        s = min(raising, key=lambda j: (mpq(cost[j], row[j]), tableau.cobasis[j]))
        self._stalls = 0 if cost[s] else self._stalls + 1
        self._cost = [(row[s] * c - q * cost[s]) // tableau.det for c, q in zip(cost, row)]
        self._cost[s] = cost[s]
        self.tableau = tableau.pivoted(r, s)
        return None

    def _worst(self, violated: dict[int, mpz]) -> int:
        if not self._norms:
            columns = map(self._start.column, range(len(self._cost)))
            self._norms = [max(max(row), -min(row)) for row in zip(*columns)]
        norms, scale = self._norms, self._start.det << 32
        return min(violated, key=lambda i: violated[i] * scale // norms[i])
