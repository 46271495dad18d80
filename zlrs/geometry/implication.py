"""Exact answers, by the simplex method, to what the rows of a cone {y : A y >= 0} imply."""

from collections.abc import Iterable, Sequence

from gmpy2 import mpz

from zlrs.geometry.cone import feasible, pointed, without_hidden_equations
from zlrs.geometry.elimination import Row


def vanishing_rows(rows: Sequence[Row], width: int, equations: Iterable[int]) -> set[int]:
    """The rows that are zero on the whole cone, be they declared equations or hidden ones."""
    # An extra coordinate that no row uses makes the apex a feasible column 0.
    count, zero = len(rows), mpz(0)
    lifted = [[zero, *row] for row in rows] + [[mpz(1)] + [zero] * width]
    tableau = pointed(lifted, width + 1, equations, [count, *range(count)]).tableau
    tableau, _ = without_hidden_equations(tableau, range(count))
    return set(range(count)).difference(tableau.nonzero_rows(range(len(tableau.cobasis))))


def spanning_columns(rows: Sequence[Row], width: int) -> list[int]:
    """Independent columns of which the others are combinations."""
    tableau = pointed(rows, width, (), range(len(rows))).tableau
    used = tableau.nonzero_rows(range(len(tableau.cobasis)))
    return [i - len(rows) for i in used if i >= len(rows)]


class Implications:
    """Tests rows one at a time against those that remain."""

    def __init__(self, rows: Sequence[Row], width: int) -> None:
        self._tableau = pointed(rows, width, (), range(len(rows))).tableau
        self._remaining = list(range(len(rows)))

    def implied(self, i: int) -> bool:
        """Whether no y has row i at -1 and all the other rows nonnegative."""
        tableau, row = self._tableau, self._tableau.row(i)
        if i not in tableau.cobasis and min(row, default=0) >= 0:
            return True
        s = next(j for j, x in enumerate(row) if x)
        order = [s, *range(s), *range(s + 1, len(row))]
        tableau = tableau.keeping(order).with_row([-row[j] for j in order])
        tableau = tableau.pivoted(tableau.height - 1, 0)
        return feasible(tableau, [k for k in self._remaining if k != i]) is None

    def remove(self, i: int) -> None:
        """Forget an implied row."""
        self._remaining.remove(i)
        tableau = self._tableau
        if i in tableau.cobasis:
            s = tableau.cobasis.index(i)
            self._tableau = tableau.pivoted(
                next(r for r in self._remaining if tableau.column(s)[r]), s
            )
