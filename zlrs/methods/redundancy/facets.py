"""Decides which rows of a cone are facets: by a guess and a proof, or by the simplex method."""

from collections.abc import Sequence
from functools import cached_property
from math import hypot
from operator import mul

from zlrs.geometry.elimination import Row, combination
from zlrs.geometry.implication import Implications
from zlrs.methods.redundancy.cross_section import Points, cross_section, whole_direction
from zlrs.methods.redundancy.least_squares import ConeFit


class Facets:
    """For a cone {y : A y >= 0} with an interior and no line, and no two rows in one direction.

    Then no answer depends on which other rows have been removed, or on the order of the tests.
    """

    def __init__(self, rows: Sequence[Row]) -> None:
        self._rows = rows

    def is_facet(self, i: int) -> bool:
        proven = self._filter.proven_answer(i) if self._filter else None
        return not self._exact.implied(i) if proven is None else proven

    @cached_property
    def _exact(self) -> Implications:
        return Implications(self._rows, len(self._rows[0]))

    @cached_property
    def _filter(self) -> "_Filter | None":
        if len(self._rows) < len(self._rows[0]) + 8:  # a few pivots settle each row
            return None
        points = cross_section(self._rows)
        return _Filter(self._rows, points) if points else None


class _Filter:
    """Fits one point by the cone of the others, until it is inside or a direction separates it."""

    def __init__(self, rows: Sequence[Row], points: list[list[int]]) -> None:
        self._rows, self._points = rows, points
        self._vectors = [list(map(float, point)) for point in points]
        self._all = Points(points)
        # Clarkson's idea: where few rows are facets, those met so far settle most others.
        self._outer: dict[int, None] = {}
        self._few_labels: list[int] = []
        self._few = Points([])
        self._facets: set[int] = set()  # proven while other rows were tested

    def proven_answer(self, i: int) -> bool | None:
        if i in self._facets:
            return True
        target = self._vectors[i]
        fit, noise = ConeFit(target), 4 * len(target)  # the points are rounded to whole numbers
        for _ in range(8 * len(target) + 20):
            if hypot(*fit.residual) < noise:
                break
            direction = whole_direction(fit.residual)
            own = sum(map(mul, self._points[i], direction), Points.ZERO)
            rival = self._outer_rival(direction, own)
            if rival is None:
                values = self._all.times(direction)
                values[i] = 0
                best = max(values)
                # Rounding moved each difference of coordinates by less than 1.
                error = sum(map(abs, direction))
                if own - best > error:
                    return True
                rival = values.index(best)
                self._outer[rival] = None
                if rival not in self._facets:
                    values[rival] = own
                    if best - max(values) > error:
                        self._facets.add(rival)
            if not fit.offer(rival, self._vectors[rival]):
                break
        weights = combination([self._rows[k] for k in fit.support], self._rows[i])
        return False if weights and min(weights) >= 0 else None

    def _outer_rival(self, direction: list[int], own: int) -> int | None:
        if 4 * len(self._outer) > len(self._points):
            return None
        if 8 * len(self._outer) > 9 * len(self._few_labels):
            self._few_labels = list(self._outer)
            self._few = Points([self._points[k] for k in self._few_labels])
        values = self._few.times(direction) if self._few_labels else [0]
        best = max(values)
        # The row under test may be among them, but cannot beat itself.
        return self._few_labels[values.index(best)] if best > own else None
