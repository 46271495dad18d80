"""Both representations of a polyhedron, and how their rows meet."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from zlrs._api.numbers import points_among
from zlrs._api.operations import all_minimal_rows
from zlrs._api.rows import Row, linearities
from zlrs._api.running import Watch
from zlrs.geometry.face_counts import counts_by_descent, counts_of_simple, heights
from zlrs.geometry.incidence import Indices, Side, extreme_rows, transposed, zeros_of
from zlrs.geometry.integers import primitive
from zlrs.geometry.representation import Kind, Representation

Pairs = tuple[tuple[int, int], ...]


@dataclass(frozen=True, eq=False, repr=False)
class Faces:
    """What `Polyhedron.faces` returns. Rows are as the methods of the same names yield them.

    Generators are numbered from 0: the vertices, then the rays. `incidence` lists those on each
    facet. If there are lines, the faces are those of a cross-section.
    """

    vertices: tuple[tuple[Fraction, ...], ...]
    rays: tuple[Row, ...]
    lines: tuple[Row, ...]
    facets: tuple[Row, ...]
    equations: tuple[Row, ...]
    incidence: tuple[Indices, ...]
    _generators: list[Row] = field(default_factory=list)
    _dimension: int = -1  # of the cross-section
    _at_infinity: tuple[Indices, ...] = ()  # the rays, if they make one more facet of the cone

    def __repr__(self) -> str:
        names = ("vertices", "rays", "lines", "facets", "equations")
        return f"<faces: {', '.join(f'{name}={len(getattr(self, name))}' for name in names)}>"

    @cached_property
    def edges(self) -> Pairs:
        """Each edge as generators i < j: two vertices, or a vertex and a ray that leaves it."""
        side = Side(self._facets_at, len(self._cone_facets))
        pairs = side.adjacent_pairs(self._dimension + 1)
        return tuple(pair for pair in pairs if pair[0] < len(self.vertices))

    @cached_property
    def ridges(self) -> Pairs:
        """The facets i < j that meet in a face of one dimension less than theirs."""
        if self._dimension < 2:
            return ()
        pairs = Side(self._cone_facets, len(self._generators)).adjacent_pairs(self._dimension + 1)
        if not self.rays:
            return tuple(pairs)
        count = len(self.vertices)
        corners = [{k for k in facet if k < count} for facet in self._cone_facets]
        return tuple((i, j) for i, j in pairs if not corners[i].isdisjoint(corners[j]))

    @cached_property
    def f_vector(self) -> tuple[int, ...]:
        """The numbers of vertices, edges and so on, up to facets."""
        dimension, count = self._dimension, len(self.vertices)
        if dimension <= 4:
            names = ["vertices", "edges", "ridges"][: dimension - 1] if dimension > 1 else []
            return tuple(len(getattr(self, name)) for name in [*names, "facets"] if dimension > 0)
        inward = list(map(sum, zip(*self.facets)))  # it grows along every ray
        if all(len(facets) == dimension for facets in self._facets_at[:count]):
            weight, lines = [1] + [0] * (len(inward) - 1), [(0, *line) for line in self.lines]
            keys = heights(self._generators[:count], weight, inward, lines)
            return tuple(counts_of_simple(keys, self.edges, dimension))
        if not self.rays and all(len(facet) == dimension for facet in self.incidence):
            inside = list(map(sum, zip(*self._generators)))
            keys = heights(self.facets, inside, inside, self.equations)
            return tuple(reversed(counts_of_simple(keys, self.ridges, dimension)))
        if not self.rays and count < len(self.facets):
            return tuple(reversed(counts_by_descent(self._facets_at, (), dimension)))
        rays = tuple(range(count, len(self._generators)))
        return tuple(counts_by_descent(self.incidence, rays, dimension))

    @property
    def _cone_facets(self) -> tuple[Indices, ...]:
        return self.incidence + self._at_infinity

    @cached_property
    def _facets_at(self) -> list[Indices]:
        return transposed(self._cone_facets, len(self._generators))


def faces_of(given: Representation, workers: int, watch: Watch = None) -> Faces:
    """One conversion is enough: incidence shows which of the given rows are redundant."""
    other: Kind = "V" if given.kind == "H" else "H"
    found = sorted(all_minimal_rows(given, other, workers, watch))
    own = [tuple(map(int, primitive(row))) for row in given.rows]
    unit = (1, *[0] * (given.width - 1))  # the origin, or the facet at infinity
    generators, facets = (found, own) if given.kind == "H" else (own, found)
    if not generators:
        return Faces((), (), (), ((-1, *unit[1:]),), (), ((),))
    points = [row for row in generators if row[0]] or [unit]
    generators, facets = points + [row for row in generators if not row[0]], [unit, *facets]
    lines, equations = tuple(linearities(given, "V")), tuple(linearities(given, "H"))
    rank = given.width - len(lines) - len(equations)

    if given.kind == "V":
        tight = zeros_of(generators, facets)
        kept = extreme_rows(tight, len(facets), rank)
        generators = [generators[i] for i in kept]
        incidence = transposed([tight[i] for i in kept], len(facets))
        rays = set(incidence[0])
        kept = list(range(any(map(rays.issubset, incidence[1:])), len(facets)))
    else:
        incidence = zeros_of(facets, generators)
        kept = extreme_rows(incidence, len(generators), rank)
    return Faces(
        vertices=tuple(points_among(generators)),
        rays=tuple(row[1:] for row in generators if not row[0]),
        lines=tuple(row[1:] for row in lines),
        facets=tuple(facets[i] for i in kept if i),
        equations=equations,
        incidence=tuple(incidence[i] for i in kept if i),
        _generators=generators,
        _dimension=rank - 1,
        _at_infinity=(incidence[0],) if 0 in kept else (),
    )
