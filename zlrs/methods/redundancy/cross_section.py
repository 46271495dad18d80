"""Draws the rows of a cone as well-spread points with small whole coordinates.

Scale each row a to q = a / (a.p), for a point p inside the cone. A row is a facet exactly if its
q is a vertex of the hull of them all. Floating point chooses the coordinates and p; every change
is then applied exactly, so only the last rounding is an error.
"""

import sys
from array import array
from collections.abc import Sequence
from math import hypot
from operator import mul

from gmpy2 import mpz, pack, unpack

from zlrs.geometry.elimination import Row
from zlrs.methods.redundancy.least_squares import ConeFit, Vector, whitening

POINT_BITS = 31
_ROUNDS = 16


class Points:
    """Multiplies many points by one vector at once, in the 64-bit fields of one big integer."""

    ZERO = 1 << 63  # added to each product, to keep the fields apart

    def __init__(self, points: Sequence[Sequence[int]]) -> None:
        self._bytes = 8 * len(points)
        self._zeros = self._packed([self.ZERO] * len(points))
        self._columns = [
            self._packed([x + self.ZERO for x in column]) - self._zeros for column in zip(*points)
        ]

    def times(self, direction: Sequence[int]) -> list[int]:
        """Exact, for coordinates up to 2^POINT_BITS and a direction from `whole_direction`."""
        total = sum(map(mul, self._columns, direction), self._zeros)
        return array("Q", total.to_bytes(self._bytes, sys.byteorder)).tolist()

    @staticmethod
    def _packed(fields: list[int]) -> mpz:
        return mpz.from_bytes(array("Q", fields).tobytes(), sys.byteorder)


def whole_direction(vector: Vector) -> list[int]:
    """Its entries' sizes add up to at most 2^31, so that a product stays within 2^62."""
    scale = ((1 << 31) - 1) / (sum(map(abs, vector)) or 1)
    return [int(x * scale) for x in vector]


def cross_section(rows: Sequence[Row]) -> list[list[int]] | None:
    """Each coordinate is less than 1 below that of the row's q, in some common scale.

    Return None if floating point finds no point inside the cone.
    """
    for _ in range(_ROUNDS):
        # Forster's iteration, towards unit vectors that are spread equally in all directions.
        units = list(map(_unit, rows))
        matrix, stretch = whitening(units)
        if stretch < 1.5:
            break
        scale = 1024 / min(row[-1] for row in matrix)
        rows = _transformed(rows, [[round(x * scale) for x in row] for row in matrix])
    else:
        units = list(map(_unit, rows))
    centre = whole_direction(_centre(units))
    heights = [sum(map(mul, row, centre)) for row in rows]
    if min(heights) <= 0:
        return None
    # |x / h| < 2^(1 - scale_bits) for every entry x of every row.
    scale_bits = min(
        h.bit_length() - max(max(row), -min(row)).bit_length() for row, h in zip(rows, heights)
    )
    if (shift := POINT_BITS - 1 + scale_bits) < 0:
        return None
    return [[int((x << shift) // h) for x in row] for row, h in zip(rows, heights)]


def _unit(row: Row) -> list[float]:
    if (excess := max(max(row), -min(row)).bit_length() - 900) > 0:
        row = [x >> excess for x in row]
    vector = list(map(float, row))
    length = hypot(*vector)
    return [x / length for x in vector]


def _transformed(rows: Sequence[Row], matrix: list[list[int]]) -> list[Row]:
    """The matrix times each row, a whole column at a time."""
    columns = list(zip(*rows))
    largest = max(max(max(column), -min(column)) for column in columns)
    field = (largest * max(sum(map(abs, row)) for row in matrix)).bit_length() + 2
    half = mpz(1) << (field - 1)
    halves = pack([half] * len(rows), field)
    packed = [pack([x + half for x in column], field) - halves for column in columns]
    products = (unpack(sum(map(mul, packed, row), halves), field) for row in matrix)
    return list(map(list, zip(*([x - half for x in column] for column in products))))


def _centre(units: list[list[float]]) -> Vector:
    """The point of the unit vectors' hull that is nearest to 0 has the best angle with them all."""
    lifted = [[*unit, 1.0] for unit in units]
    points = Points([[int(x * (1 << POINT_BITS)) for x in vector] for vector in lifted])
    fit = ConeFit([0.0] * len(units[0]) + [1.0])
    for _ in range(10 * len(lifted[0])):
        values = points.times(whole_direction(fit.residual))
        best = values.index(max(values))
        if values[best] - Points.ZERO < 1 << 34 or not fit.offer(best, lifted[best]):
            break
    return [-x for x in fit.residual[:-1]]
