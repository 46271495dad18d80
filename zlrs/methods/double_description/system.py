"""Both directions ask for the rays of a cone: the homogenised polyhedron, or its dual."""

from functools import cmp_to_key

from gmpy2 import mpz

from zlrs.geometry.elimination import Row
from zlrs.geometry.integers import primitive
from zlrs.geometry.matrix import Matrix
from zlrs.geometry.representation import Representation
from zlrs.methods.double_description.cone import System


def system_of(polyhedron: Representation) -> System:
    """The rows are sorted, so their order in the input does not matter. V input needs a row."""
    kind, width, given, linear = polyhedron
    rows = list(map(primitive, given))
    equations = sorted(rows[i] for i in linear)
    others = [row for i, row in enumerate(rows) if i not in linear] if linear else rows
    if kind == "H" or not any(row[0] for row in rows):
        others.append([mpz(1)] + [mpz(0)] * (width - 1))  # 1 >= 0, or the origin
    if kind == "V" and len({row[0] for row in others}) > 1:
        others.sort(key=cmp_to_key(_compared))
    else:
        others.sort()
    return System(Matrix.of(equations + others), len(equations), kind == "V")


def _compared(a: Row, b: Row) -> int:
    """Rays first, and then points by their coordinates, so that no point is inside those before."""
    if not (a[0] and b[0]):
        return -1 if a < b else 1
    return next((int(x) for p, q in zip(a, b) if (x := p * b[0] - q * a[0])), 0)
