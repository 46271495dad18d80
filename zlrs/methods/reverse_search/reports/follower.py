"""Follows a search from basis to basis, for reports that need more than the vertex."""

from collections.abc import Sequence
from typing import NamedTuple

from gmpy2 import mpz

from zlrs.geometry.vectors import dot
from zlrs.methods.reverse_search.basis import Basis
from zlrs.methods.reverse_search.reports.forms import Forms

_PATH_ENTRIES = 1 << 18


class Corner(NamedTuple):
    """The rows of a dictionary for 1, the root's cobasic slacks, and any carried forms.

    Column 0 is the vertex, and column j the edge on which `cobasis[j]` rises, all times det.
    """

    cobasis: list[int]
    det: mpz
    columns: list[list[mpz]]


class Follower:
    """Its cost does not depend on the number of input rows."""

    def __init__(self, forms: Forms, carried: Sequence[Sequence[mpz]] = ()) -> None:
        self._forms, width = forms, len(forms.coordinates[0])
        units = [[mpz(i == j) for i in range(width)] for j in range(width)]
        columns = [[forms.det * x for x in row] for row in zip(*units, *carried)]
        labels = len(forms.labels)
        root = Corner([-1, *range(labels - width + 1, labels)], forms.det, columns)
        # The last corner at each depth, so that most bases are one pivot from their parent's.
        self._path = [root] * min(1 + _PATH_ENTRIES // width**2, 64)

    def at(self, basis: Basis) -> Corner:
        path, target = self._path, {-1, *basis.cobasis}
        corner = path[(basis.depth - 1) % len(path)]
        for label in target.difference(corner.cobasis):
            corner = self._pivoted(corner, label, target)
        path[basis.depth % len(path)] = corner
        return corner

    def _pivoted(self, corner: Corner, label: int, staying: set[int]) -> Corner:
        cobasis, det, columns = corner
        form, scale = self._forms.labels[label], self._forms.det
        row = [dot(form, column) // scale for column in columns]
        s = next(j for j, q in enumerate(row) if q and cobasis[j] not in staying)
        p, edge = (row[s], columns[s]) if row[s] > 0 else (-row[s], [-x for x in columns[s]])
        moved = [
            [(p * x - q * y) // det for x, y in zip(column, edge)] if q or p != det else column
            for column, q in zip(columns, row)
        ]
        moved[s] = edge
        return Corner([*cobasis[:s], label, *cobasis[s + 1 :]], p, moved)
