"""Projection by growing a hull from inside (Lassez and Lassez's convex hull method)."""

from collections.abc import Iterator, Sequence
from operator import mul

from gmpy2 import mpz

from zlrs.geometry.elimination import Row, shortened
from zlrs.geometry.linear_program import Program


def grow_hull(rows: Sequence[Row], kept: int) -> Iterator[list[Row] | None]:
    """Project a polyhedron that has an interior onto its first `kept` columns.

    Yield None after each small step, and in the end the facets, perhaps with 1 >= 0. The work
    follows the number of the projection's vertices and facets, not of the columns dropped.
    """
    width = len(rows[0])
    program = Program.of(rows, width)
    assert program, "the polyhedron is empty"

    def beyond(plane: Row) -> Row | None:
        """The generator of the projection that is farthest on the wrong side."""
        point, ray, _ = program.minimise(plane + [mpz(0)] * (width - kept))
        found = (ray or point)[:kept]
        return shortened(found) if _value(plane, found) < 0 else None

    hull = _Hull(kept)
    hull.add(program.minimise([mpz(0)] * width).point[:kept])
    while hull.equations:
        plane = hull.equations[-1]
        generator = beyond(plane) or beyond([-x for x in plane])
        assert generator, "the polyhedron is flat"
        hull.add(generator)
        yield None
    while hull.unconfirmed:
        facet = hull.unconfirmed.pop()
        if facet in hull.facets and (generator := beyond(list(facet))):
            yield from hull.add_in_steps(generator)
        yield None
    yield list(map(list, hull.facets))


class _Hull:
    """The cone of the generators so far, kept by the double description method."""

    def __init__(self, width: int) -> None:
        self.equations = [[mpz(i == j) for j in range(width)] for i in range(width)]
        self.facets: dict[tuple[mpz, ...], int] = {}  # each with a bit for every generator on it
        self.unconfirmed: list[tuple[mpz, ...]] = []
        self._width, self._bit = width, 1

    def add(self, generator: Row) -> None:
        """Add a generator that breaks one of the equations."""
        broken = next(plane for plane in self.equations if _value(plane, generator))
        self.equations.remove(broken)
        if _value(broken, generator) < 0:
            broken = [-x for x in broken]
        self.equations = [_through(generator, plane, broken) for plane in self.equations]
        self.facets = {
            tuple(_through(generator, facet, broken)): on | self._bit
            for facet, on in self.facets.items()
        }
        self.facets[tuple(broken)] = self._bit - 1
        self.unconfirmed = list(self.facets)
        self._bit <<= 1

    def add_in_steps(self, generator: Row) -> Iterator[None]:
        """Add a generator once no equation is left."""
        values = {facet: _value(facet, generator) for facet in self.facets}
        before, after = self.facets, {}
        for facet, on in before.items():
            if values[facet] >= 0:
                after[facet] = on if values[facet] else on | self._bit
                continue
            # Two facets meet in a ridge if no third one holds all their common generators.
            near = [
                (f, o & on) for f, o in before.items() if (o & on).bit_count() >= self._width - 2
            ]
            for other, common in near:
                if values[other] > 0 and sum(common & o == common for _, o in near) == 2:
                    new = tuple(_through(generator, facet, other))
                    after[new] = common | self._bit
                    self.unconfirmed.append(new)
            yield None
        self.facets = after
        self._bit <<= 1


def _value(plane: Sequence[mpz], generator: Row) -> mpz:
    return sum(map(mul, plane, generator), mpz(0))


def _through(generator: Row, plane: Sequence[mpz], positive: Sequence[mpz]) -> Row:
    """Turn a plane about its meeting with another, until it passes through the generator."""
    p, q = _value(positive, generator), _value(plane, generator)
    return shortened([p * x - q * y for x, y in zip(plane, positive)])
