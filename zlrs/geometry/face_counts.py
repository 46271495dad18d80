"""The number of faces of each dimension."""

from collections import Counter
from collections.abc import Iterable, Sequence
from math import comb

from gmpy2 import mpq, mpz

from zlrs.geometry.elimination import Equations
from zlrs.geometry.incidence import Indices, bit_set
from zlrs.geometry.vectors import dot


def heights(
    rows: Sequence[Sequence[int]],
    weight: Sequence[int],
    slope: Sequence[int],
    linearities: Sequence[Sequence[int]],
) -> list[list[mpq]]:
    """Sort keys in the order of a linear function that is close to `slope`, and has no ties.

    Each row stands for the point at which its product with `weight` is 1.
    """
    modulo = Equations(reversed(range(len(weight))))
    for linearity in linearities:
        modulo.add(list(map(mpz, linearity)))
    reduced = [modulo.substituted(list(row)) for row in rows]
    scales = [dot(row, weight) for row in reduced]
    return [[mpq(x, scale) for x in (dot(row, slope), *row)] for row, scale in zip(reduced, scales)]


def counts_of_simple(
    heights: Sequence[list[mpq]], edges: Iterable[tuple[int, int]], dimension: int
) -> list[int]:
    """Each face has one lowest vertex, and any k edges that rise from a vertex span a face.

    An edge's second end may be past the vertices: it is a ray, and rises.
    """
    places = sorted(range(len(heights)), key=heights.__getitem__)
    place = {vertex: k for k, vertex in enumerate(places)}
    rising = Counter(i if place[i] < place.get(j, len(places)) else j for i, j in edges)
    vertices = Counter(rising[vertex] for vertex in places)
    return [sum(n * comb(up, k) for up, n in vertices.items()) for k in range(dimension)]


def counts_by_descent(facets: Sequence[Indices], rays: Indices, dimension: int) -> list[int]:
    """Visit each face once, as a set of generators (Kliem and Stump's face iterator)."""
    counts = [0] * dimension

    def descend(faces: list[mpz], done: list[mpz], level: int) -> None:
        """All that lies within one of `done` has been counted, or is at infinity."""
        counts[level] += len(faces)
        while level and faces:
            face = faces.pop()
            seen = list({face & other for other in done})
            below: list[mpz] = []
            for meet in sorted({face & other for other in faces}, key=mpz.bit_count, reverse=True):
                if meet.bit_count() < level:
                    break
                if meet not in map(meet.__and__, seen) and meet not in map(meet.__and__, below):
                    below.append(meet)
            if below:
                descend(below, seen, level - 1)
            done.append(face)

    descend(list(map(bit_set, facets)), [bit_set(rays)], dimension - 1)
    return counts
