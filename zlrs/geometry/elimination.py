"""Gaussian elimination on rows of whole numbers."""

from collections.abc import Iterable, Sequence

from gmpy2 import gcd, mpq, mpz

Row = list[mpz]


def shortened(row: Row) -> Row:
    divisor = gcd(*row)
    return [x // divisor for x in row] if divisor > 1 else row


def cancelled(row: Row, other: Row, column: int) -> Row:
    """A positive multiple of `row` plus the multiple of `other` that clears the column."""
    p, q = other[column], row[column]
    if p < 0:
        p, q = -p, -q
    return shortened([p * x - q * y for x, y in zip(row, other)]) if q else row


class Equations:
    """Independent equations in reduced echelon form, each solved for one column."""

    def __init__(self, order: Iterable[int]) -> None:
        """An equation is solved for its first nonzero column in `order`, which lists them all."""
        self._order = list(order)
        self.solved: dict[int, Row] = {}

    def add(self, row: Row, preferred: int | None = None) -> bool:
        """Return False if the equations so far imply this one. `preferred` leads the order."""
        row = self.substituted(row)
        column = next((j for j in (preferred, *self._order) if j is not None and row[j]), None)
        if column is None:
            return False
        row = shortened(row if row[column] > 0 else [-x for x in row])
        self.solved = {j: cancelled(other, row, column) for j, other in self.solved.items()}
        self.solved[column] = row
        return True

    def substituted(self, row: Row) -> Row:
        """The same inequality, with zeros in the solved columns."""
        for column, equation in self.solved.items():
            row = cancelled(row, equation, column)
        return row


def combination(rows: Sequence[Sequence[mpz]], target: Sequence[mpz]) -> list[mpq] | None:
    """Weights that make `target` of the rows, or None. A dependent row gets zero."""
    waiting = [list(equation) for equation in zip(*rows, target)]
    steps: list[tuple[int, Row]] = []  # each an unknown, and its equation from that column on
    det = mpz(1)
    for unknown in range(len(rows)):
        at = next((k for k, equation in enumerate(waiting) if equation[0]), None)
        if at is None:
            waiting = [equation[1:] for equation in waiting]
            continue
        pivot = waiting.pop(at)
        p, rest = pivot[0], pivot[1:]
        waiting = [[(p * x - e[0] * y) // det for x, y in zip(e[1:], rest)] for e in waiting]
        steps.append((unknown, pivot))
        det = p
    if any(equation[0] for equation in waiting):
        return None
    scaled = [mpz(0)] * len(rows)  # whole, by Cramer's rule
    for unknown, equation in reversed(steps):
        known = sum(a * x for a, x in zip(equation[1:], scaled[unknown + 1 :]))
        scaled[unknown] = (det * equation[-1] - known) // equation[0]
    return [mpq(x, det) for x in scaled]
