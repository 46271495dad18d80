"""Linear programs over an H-representation, by the exact primal simplex method."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from operator import mul
from typing import NamedTuple

from gmpy2 import mpq, mpz

from zlrs.geometry.cone import feasible, pointed
from zlrs.geometry.elimination import Row, combination
from zlrs.geometry.tableau import Tableau


class Solution(NamedTuple):
    point: Row  # (w, w x) with w > 0; optimal unless there is a ray
    ray: Row | None  # along which the objective falls without end
    pivots: int


class Program:
    """Each objective starts from the vertex at which the last one ended."""

    def __init__(
        self, rows: Sequence[Row], equations: Collection[int], tableau: Tableau, lines: list[Row]
    ) -> None:
        self._rows, self._equations = rows, sorted(equations)
        self._tableau, self._lines = tableau, lines

    @staticmethod
    def of(rows: Sequence[Row], width: int, equations: Collection[int] = ()) -> Program | None:
        """Return None if the rows have no solution."""
        one = len(rows)  # the row 1 >= 0, which stays cobasic in column 0
        rows = [*rows, [mpz(1)] + [mpz(0)] * (width - 1)]
        tableau, lines = pointed(rows, width, sorted(equations), [one, *range(one)])
        if one not in tableau.cobasis:
            return None
        order = sorted(range(len(tableau.cobasis)), key=lambda j: tableau.cobasis[j] != one)
        start = feasible(tableau.keeping(order), range(one))
        return Program(rows, equations, start, lines) if start else None

    def minimise(self, objective: Row) -> Solution:
        for line in self._lines:
            if slope := sum(map(mul, objective, line)):
                return Solution(self._generator(0), [-x for x in line] if slope > 0 else line, 0)
        cost, pivots, stalls = self._costs(objective), 0, 0
        while falling := [j for j in range(1, len(cost)) if cost[j] < 0]:
            tableau = self._tableau
            if stalls > 4 * len(cost):  # Bland's rule is slow, but cannot cycle
                s = min(falling, key=tableau.cobasis.__getitem__)
            elif pivots > 8 * len(cost) and pivots % 2:  # cuts short the path of a Klee-Minty cube
                s = falling[pivots * 2654435761 % 1000003 % len(falling)]
            else:
                s = min(falling, key=cost.__getitem__)
            point, edge = tableau.column(0), tableau.column(s)
            blocking = [i for i in range(len(self._rows)) if edge[i] < 0]
            if not blocking:
                return Solution(self._generator(0), self._generator(s), pivots)
            r = next((i for i in blocking if not point[i]), None)
            stalls = 0 if r is None else stalls + 1
            if r is None:
                r = min(blocking, key=lambda i: mpq(point[i], -edge[i]))
            row, leaving = tableau.row(r), cost[s]
            cost = [(q * leaving - row[s] * c) // tableau.det for c, q in zip(cost, row)]
            cost[s] = -leaving
            self._tableau, pivots = tableau.pivoted(r, s), pivots + 1
        return Solution(self._generator(0), None, pivots)

    def multipliers(self, objective: Row) -> dict[int, mpq]:
        """After `minimise`: the objective is its least value plus these multiples of rows."""
        basis = [*self._tableau.cobasis, *self._equations]
        weights = combination([self._rows[i] for i in basis], objective)
        assert weights is not None, "the objective has no least value"
        return dict(sorted(zip(basis[1:], weights[1:])))

    def _costs(self, objective: Row) -> Row:
        tableau, first = self._tableau, len(self._rows)
        terms = [[c * x for x in tableau.row(first + j)] for j, c in enumerate(objective) if c]
        return [sum(column, mpz(0)) for column in zip(*terms)]

    def _generator(self, j: int) -> Row:
        return self._tableau.column(j)[len(self._rows) :]
