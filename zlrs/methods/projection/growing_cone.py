"""The cone of more and more generators, kept by the double description method."""

from collections.abc import Iterator, Sequence

from gmpy2 import mpz

from zlrs.geometry.elimination import shortened
from zlrs.geometry.vectors import dot
from zlrs.methods.projection.oracles import Vector


class GrowingCone:
    def __init__(self, width: int) -> None:
        self.equations = [tuple(mpz(i == j) for j in range(width)) for i in range(width)]
        self.facets: dict[Vector, int] = {}  # each with a bit for every generator on it
        self.generators: list[Vector] = []  # those that were outside when they came
        self.fresh: list[Vector] = []  # facets, as they arose; the caller may take them
        self._width = width

    def add(self, generator: Vector) -> Iterator[float]:
        """In small steps."""
        if broken := next((plane for plane in self.equations if dot(plane, generator)), None):
            self._raise(generator, broken)
        else:
            yield from self._insert(generator)

    def extreme(self) -> list[Vector]:
        """For a cone with no line: the generators whose facets no other is on."""
        found = []
        for k, generator in enumerate(self.generators):
            shared = (1 << len(self.generators)) - 1
            for on in self.facets.values():
                shared &= on if on >> k & 1 else -1
            found += [generator] * (shared == 1 << k)
        return found

    def _raise(self, generator: Vector, broken: Vector) -> None:
        bit = 1 << len(self.generators)
        self.equations.remove(broken)
        if dot(broken, generator) < 0:
            broken = tuple(-x for x in broken)
        self.equations = [_through(generator, plane, broken) for plane in self.equations]
        self.facets = {_through(generator, f, broken): on | bit for f, on in self.facets.items()}
        self.facets[broken] = bit - 1
        self.fresh = list(self.facets)
        self.generators.append(generator)

    def _insert(self, generator: Vector) -> Iterator[float]:
        values = {facet: dot(facet, generator) for facet in self.facets}
        if min(values.values(), default=0) >= 0:
            return
        bit, least = 1 << len(self.generators), self._width - len(self.equations) - 2
        before, after = self.facets, {}
        for facet, on in before.items():
            if values[facet] >= 0:
                after[facet] = on if values[facet] else on | bit
                continue
            # Two facets meet in a ridge if no third one holds all their common generators.
            near = [(f, o & on) for f, o in before.items() if (o & on).bit_count() >= least]
            for other, common in near:
                if values[other] > 0 and sum(common & o == common for _, o in near) == 2:
                    after[new := _through(generator, facet, other)] = common | bit
                    self.fresh.append(new)
            yield 0.0
        self.facets = after
        self.generators.append(generator)


def _through(generator: Vector, plane: Sequence[mpz], positive: Sequence[mpz]) -> Vector:
    """Turn a plane about its meeting with another, until it passes through the generator."""
    p, q = dot(positive, generator), dot(plane, generator)
    return tuple(shortened([p * x - q * y for x, y in zip(plane, positive)]))
