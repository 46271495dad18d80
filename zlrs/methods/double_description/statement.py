"""The double description method (Motzkin, Raiffa, Thompson and Thrall), in gmpy2.

The kernel does the same, and keeps its rays in the same order.
"""

from collections.abc import Iterable

from gmpy2 import mpz

from zlrs.geometry.elimination import Row, cancelled
from zlrs.geometry.vectors import dot


class Description:
    """Lines and rays. A ray's zero set has a bit for each row that has cut the cone."""

    def __init__(self, width: int) -> None:
        self.lines = [[mpz(i == j) for j in range(width)] for i in range(width)]
        self.rays: list[tuple[int, Row]] = []  # with their zero sets, by which they are sorted
        self.columns = self.rank = 0  # the bits of a zero set, and the lines that became rays
        self.values: list[mpz] = []  # of the row in hand, on each ray

    def turn_line(self, row: Row, equation: bool) -> bool:
        """A row that meets a line makes a ray of it, and all else slides along it onto the row."""
        line = next((line for line in self.lines if dot(row, line)), None)
        if line is None:
            return False
        self.lines.remove(line)
        value = dot(row, line)
        self.lines = [_meeting(x, dot(row, x), line, value) for x in self.lines]
        if not equation:
            self.rays = [(z << 1 | 1, _meeting(x, dot(row, x), line, value)) for z, x in self.rays]
            self.rays.append(((2 << self.columns) - 2, line if value > 0 else [-x for x in line]))
            self.columns, self.rank = self.columns + 1, self.rank + 1
        return True

    def split(self, row: Row) -> None:
        self.values = [dot(row, ray) for _, ray in self.rays]

    def edges_from(self, i: int) -> list[int]:
        """The rays on the row's other side such that no third ray is on all that the two share."""
        zeros, values, least = self.rays[i][0], self.values, self.rank - 2
        shares = [(zeros & z, k) for k, (z, _) in enumerate(self.rays) if k != i]
        shares = [(share, k) for share, k in shares if share.bit_count() >= least]
        across = [(share, k) for share, k in shares if values[i] * values[k] < 0]
        return [k for share, k in across if all(share & ~s for s, j in shares if j != k)]

    def join(self, edges: Iterable[tuple[int, int]]) -> None:
        """Keep the rays that satisfy the row, and add one where it crosses each edge."""
        rays, values = self.rays, self.values
        kept = {z << 1 | (not value): ray for (z, ray), value in zip(rays, values) if value >= 0}
        for i, k in edges:
            zeros = (rays[i][0] & rays[k][0]) << 1 | 1
            kept[zeros] = _meeting(rays[i][1], values[i], rays[k][1], values[k])
        self.rays, self.columns = sorted(kept.items()), self.columns + 1


def _meeting(x: Row, x_value: mpz, y: Row, y_value: mpz) -> Row:
    """The shortest vector that is a positive multiple of x plus one of y, and has the value 0."""
    return cancelled([x_value, *x], [y_value, *y], 0)[1:]
