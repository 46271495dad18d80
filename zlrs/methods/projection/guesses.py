"""The kernel's floating-point simplex method, and the fractions that its answers suggest."""

from array import array
from collections.abc import Iterable, Sequence
from itertools import accumulate, chain
from math import isfinite, ldexp
from typing import NamedTuple

from gmpy2 import mpz

from zlrs.methods.projection.sparse import SparseRows
from zlrs.native import _kernel

_SHORT_BITS = 24  # longer rows are scaled, and their answers have no short fractions
_MOST_DENOMINATOR = 1 << 20
_NEAR = 1e-6


class Guess(NamedTuple):
    basis: list[int]
    point: list[int] | None  # a denominator, then the numerators
    weights: list[int] | None  # of the basis, up to a positive factor


class Guesser:
    def __init__(self, matrix: SparseRows, equations: int) -> None:
        rows = matrix.rows
        self._short = all(x.bit_length() <= _SHORT_BITS for row in rows for x in row.values())
        self._row_bits, self._column_bits = [0] * len(rows), [0] * matrix.width
        if not self._short:
            self._row_bits, self._column_bits = _balancing(matrix)
        values = [
            _scaled(x, bits + self._column_bits[j])
            for row, bits in zip(rows, self._row_bits)
            for j, x in row.items()
        ]
        starts, columns = (
            array("I", accumulate(map(len, rows), initial=0)),
            array("I", chain(*rows)),
        )
        packed = (starts.tobytes(), columns.tobytes(), array("d", values).tobytes())
        self._simplex = _kernel.open_simplex(*packed, matrix.width, equations)

    def guess(self, cost: Sequence[mpz], bounds: Sequence[mpz]) -> Guess | None:
        costs, _ = _floats(cost, self._column_bits)
        limits, shift = _floats(bounds, self._row_bits)
        if not (found := _kernel.solve_simplex(self._simplex, costs, limits)):
            return None
        basis, point, weights = array("I", found[0]), array("d", found[1]), array("d", found[2])
        largest = max(map(abs, weights)) or 1
        if not self._short or shift or not all(map(isfinite, point + weights)):
            return Guess(basis.tolist(), None, None)
        return Guess(basis.tolist(), _whole([1, *point]), _whole([x / largest for x in weights]))


def _balancing(matrix: SparseRows) -> tuple[list[int], list[int]]:
    """Powers of two for the rows and the columns that leave a largest entry near 1 in each."""
    rows = [max(map(mpz.bit_length, row.values()), default=0) for row in matrix.rows]
    columns: dict[int, int] = {}
    for row, bits in zip(matrix.rows, rows):
        for j, x in row.items():
            columns[j] = max(columns.get(j, -bits), x.bit_length() - bits)
    return rows, [columns.get(j, 0) for j in range(matrix.width)]


def _scaled(x: mpz, bits: int) -> float:
    """x / 2^bits, for a quotient that is not huge."""
    dropped = max(x.bit_length() - 62, 0)
    return ldexp(int(x >> dropped), dropped - bits)


def _floats(vector: Sequence[mpz], bits: Sequence[int]) -> tuple[bytes, int]:
    """Also returns the power of two that was taken out to keep them in range."""
    top = max((x.bit_length() - b for x, b in zip(vector, bits) if x), default=0)
    shift = top if abs(top) > _SHORT_BITS else 0
    floats = [_scaled(x, b + shift) if x else 0 for x, b in zip(vector, bits)]
    return array("d", floats).tobytes(), shift


def _whole(vector: Iterable[float]) -> list[int] | None:
    """The vector times a small number that seems to make it whole."""
    vector, common = list(vector), 1
    for x in vector:
        # Continued fractions: each step's denominator is about the last over the error.
        rest, before, now = x * common % 1, 0, 1
        while abs(x * common * now - round(x * common * now)) > _NEAR:
            if rest < _NEAR / now or common * now > _MOST_DENOMINATOR:
                return None
            quotient, rest = divmod(1 / rest, 1)
            before, now = now, int(quotient) * now + before
        common *= now
    return [round(x * common) for x in vector]
