"""Exact Gaussian elimination that skips zeros."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from operator import mul

from gmpy2 import mpq, mpz

from zlrs.geometry.representation import Rational

Vector = dict[int, Rational]


class SparseRows:
    def __init__(self, rows: Iterable[Sequence[mpz]], width: int) -> None:
        self.width = width
        self.rows: list[Vector] = [{j: x for j, x in enumerate(row) if x} for row in rows]
        self.crowding = Counter(j for row in self.rows for j in row)

    def times(self, x: Sequence[Rational]) -> list[Rational]:
        at = x.__getitem__
        return [sum(map(mul, row.values(), map(at, row))) for row in self.rows]

    def combined(self, weights: Mapping[int, Rational]) -> list[Rational]:
        total = [mpz(0)] * self.width
        for i, weight in weights.items():
            for j, x in self.rows[i].items() if weight else ():
                total[j] += weight * x
        return total


class Factors:
    """The first independent rows among some candidates, as L times U."""

    def __init__(self, matrix: SparseRows, candidates: Iterable[int]) -> None:
        self.basis: list[int] = []
        self._width = matrix.width
        self._lower: list[Vector] = []  # how much of each earlier row of U a row holds
        self._upper: list[tuple[int, mpq, Vector]] = []  # a pivot's column and value, and the rest
        for i in candidates:
            if len(self.basis) == matrix.width:
                break
            row = dict(matrix.rows[i])
            shares = self._reduce(row)
            if row:
                column = min(row, key=matrix.crowding.__getitem__)
                self.basis.append(i)
                self._lower.append(shares)
                self._upper.append((column, mpq(row.pop(column)), row))

    def point(self, values: Mapping[int, Rational] | Sequence[Rational]) -> list[Rational]:
        """Where each row i of the basis has `values[i]`."""
        reduced: list[Rational] = []
        for i, shares in zip(self.basis, self._lower):
            reduced.append(values[i] - sum([x * reduced[k] for k, x in shares.items()]))
        point = [mpz(0)] * self._width
        for value, (column, pivot, rest) in zip(reversed(reduced), reversed(self._upper)):
            point[column] = (value - sum([x * point[j] for j, x in rest.items()])) / pivot
        return point

    def weights(self, target: Vector) -> Vector:
        """Of the rows of the basis that make a positive multiple of the target. None is zero."""
        shares = self._reduce(dict(target))
        found: Vector = {}
        for k in reversed(range(len(self.basis))):
            if weight := shares.get(k):
                if (scale := weight.denominator) > 1:  # whole numbers spare a gcd at each step
                    shares = {j: x * scale for j, x in shares.items() if j < k}
                    found = {i: x * scale for i, x in found.items()}
                found[self.basis[k]] = weight = weight.numerator
                for earlier, x in self._lower[k].items():
                    shares[earlier] = shares.get(earlier, 0) - weight * x
        return found

    def _reduce(self, row: Vector) -> Vector:
        shares = {}
        for k, (column, pivot, rest) in enumerate(self._upper):
            if column in row:
                shares[k] = share = row.pop(column) / pivot
                for j, x in rest.items():
                    if left := row.pop(j, 0) - share * x:
                        row[j] = left
        return shares
