"""Floating-point linear algebra. It only ever guesses: exact arithmetic checks what it finds."""

from collections.abc import Sequence
from math import hypot, sqrt
from operator import mul

Vector = Sequence[float]


def dot(a: Vector, b: Vector) -> float:
    return float(sum(map(mul, a, b)))


class ConeFit:
    """The point nearest to a target in the cone of some vectors, by Lawson and Hanson's method.

    The caller offers one vector at a time, which should make an acute angle with the residual.
    """

    def __init__(self, target: Vector) -> None:
        self.residual = target
        self.support: list[int] = []  # the labels of the vectors with a positive weight
        self._vectors: list[Vector] = []
        self._weights: list[float] = []
        # The vectors' QR factorisation, with the target's coordinate and remainder at each step.
        self._steps: list[tuple[Vector, list[float], float, Vector]] = []
        self._target = target

    def offer(self, label: int, vector: Vector) -> bool:
        """Return False, and be of no further use, if rounding errors prevent progress."""
        if label in self.support or not self._extend(vector):
            return False
        self.support.append(label)
        self._vectors.append(vector)
        weights = [*self._weights, 0.0]
        while min(free := self._unconstrained(), default=1.0) <= 0:
            # Move towards the unconstrained weights until one reaches zero, and drop that vector.
            share, k = min(
                (w / (w - x) if w > 0 else 0.0, k)
                for k, (w, x) in enumerate(zip(weights, free))
                if x <= 0
            )
            if self.support[k] == label and not share:
                return False
            weights = [w + share * (x - w) for w, x in zip(weights, free)]
            del weights[k], self.support[k], self._vectors[k], self._steps[k:]
            if not all(map(self._extend, self._vectors[k:])):
                return False
        self._weights = free
        self.residual = self._steps[-1][3] if self._steps else self._target
        return True

    def _extend(self, vector: Vector) -> bool:
        column, size = [], hypot(*vector)
        for axis, _, _, _ in self._steps:
            along = sum(map(mul, axis, vector))
            vector = [x - along * a for x, a in zip(vector, axis)]
            column.append(along)
        length = hypot(*vector)
        if not length > 1e-10 * size:
            return False
        axis = [x / length for x in vector]
        rest = self._steps[-1][3] if self._steps else self._target
        along = sum(map(mul, axis, rest))
        rest = [x - along * a for x, a in zip(rest, axis)]
        self._steps.append((axis, [*column, length], along, rest))
        return True

    def _unconstrained(self) -> list[float]:
        right = [step[2] for step in self._steps]
        weights = []
        for _, column, _, _ in reversed(self._steps):
            weight = right.pop() / column[-1]
            right = [x - weight * r for x, r in zip(right, column)]
            weights.append(weight)
        return weights[::-1]


def whitening(vectors: Sequence[Vector]) -> tuple[list[list[float]], float]:
    """A lower triangular map that gives the vectors equal spread in all directions.

    Also return by what factor it stretches one direction more than another.
    """
    columns = list(zip(*vectors))
    floor = 1e-13 * len(vectors)  # directions with less spread than this are rounding noise
    factor: list[list[float]] = []  # Cholesky's, of the second moments
    inverse: list[list[float]] = []
    for j, column in enumerate(columns):
        row: list[float] = []
        for other, above in zip(columns, factor):
            row.append((dot(column, other) - dot(row, above)) / above[-1])
        diagonal = sqrt(max(dot(column, column) + floor - dot(row, row), floor))
        solved = [-dot(row[k:], [r[k] for r in inverse[k:]]) / diagonal for k in range(j)]
        factor.append([*row, diagonal])
        inverse.append([*solved, 1 / diagonal])
    diagonals = [row[-1] for row in factor]
    return inverse, max(diagonals) / min(diagonals)
