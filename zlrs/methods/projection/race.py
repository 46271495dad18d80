"""The projection of an H-representation onto some of its variables."""

from collections.abc import Iterator, Sequence
from time import process_time
from typing import NamedTuple

from gmpy2 import mpz

from zlrs.geometry.elimination import Equations, Row, cancelled, shortened
from zlrs.methods.projection.inner_hull import grow_hull
from zlrs.methods.redundancy.facets import Facets
from zlrs.methods.redundancy.sifting import Cone, without_lines

_SECONDS_AN_ENTRY = 1e-4  # roughly, to test a row for redundancy


class Projection(NamedTuple):
    """In one canonical form, whichever method found it."""

    equations: list[Row]
    facets: list[Row]


def projected(cone: Cone, columns: Sequence[int]) -> Projection:
    """`columns` ascend from 0."""
    dropped = sorted(set(range(len(cone.rows[0]))).difference(columns))
    known = Equations([*dropped, *reversed(columns)])
    for i in sorted(cone.vanishing):
        known.add(cone.rows[i])
    # The equations that are solved for a kept column hold no dropped one.
    equations = [[known.solved[k][j] for j in columns] for k in columns if k in known.solved]
    free = [j for j in columns if j not in known.solved]
    order = free + [j for j in dropped if j not in known.solved]
    inequalities = (
        known.substituted(r) for i, r in enumerate(cone.rows) if i not in cone.vanishing
    )
    facets = []
    for facet in _raced([[row[j] for j in order] for row in inequalities], len(free)):
        if any(facet[1:]):
            entries = dict(zip(free, facet))
            facets.append([entries.get(j, mpz(0)) for j in columns])
    return Projection(equations, sorted(facets))


def _raced(rows: list[Row], kept: int) -> list[Row]:
    """Either method can take exponentially longer than the other, so share the time."""
    hull, elimination = grow_hull(rows, kept), fourier_motzkin(rows, kept)
    while isinstance(step := next(elimination), float):
        deadline = process_time() + step
        while process_time() < deadline:
            if (facets := next(hull)) is not None:
                return facets
    return step


def fourier_motzkin(rows: list[Row], kept: int) -> Iterator[float | list[Row]]:
    """Like `grow_hull`, but before each step yield about how many seconds it will take."""
    yield len(rows) * len(rows[0]) * _SECONDS_AN_ENTRY
    rows = _facets([], rows)
    for width in range(len(rows[0]), kept, -1):
        _, column = min((_pairs(rows, j), j) for j in range(kept, width))
        yield _pairs(rows, column) * width * _SECONDS_AN_ENTRY
        above, below = [r for r in rows if r[column] > 0], [r for r in rows if r[column] < 0]
        # A facet that does not hold the variable is a facet of the projection too.
        old = [row[:column] + row[column + 1 :] for row in rows if not row[column]]
        sums = (cancelled(a, b, column) for a in above for b in below)
        rows = _facets(old, [row[:column] + row[column + 1 :] for row in sums])
    yield rows


def _pairs(rows: list[Row], column: int) -> int:
    return sum(row[column] > 0 for row in rows) * sum(row[column] < 0 for row in rows)


def _facets(certain: list[Row], candidates: list[Row]) -> list[Row]:
    distinct = dict.fromkeys(tuple(shortened(row)) for row in certain + candidates if any(row))
    rows = list(map(list, distinct))
    if len(rows) == len(certain):
        return certain
    test = Facets(without_lines(rows))
    return [row for i, row in enumerate(rows) if i < len(certain) or test.is_facet(i)]
