"""The Bell inequalities of two parties with two outcomes: python bell.py [SETTINGS]

A local strategy fixes the outcome of every setting in advance. The facets of the strategies' hull
are all that local theories obey. With two settings, eight of them are the CHSH inequality.
"""

import sys
from collections import Counter
from itertools import product

import zlrs

settings = int(sys.argv[1]) if len(sys.argv) > 1 else 2
numbers = range(1, settings + 1)
names = [f"{party}{i}" for party in "AB" for i in numbers]
names += [f"A{i}B{j}" for i, j in product(numbers, repeat=2)]

outcomes = list(product([-1, 1], repeat=settings))
strategies = [[*a, *b, *(x * y for x in a for y in b)] for a in outcomes for b in outcomes]
facets = sorted(zlrs.Polyhedron.from_points(strategies).facets(progress=True))


def shape(facet):
    """Renaming settings or outcomes changes neither the bound nor the sizes of the terms."""
    return facet[0], tuple(sorted(map(abs, facet[1:])))


print(f"{len(strategies)} local strategies, {len(facets)} facets")
examples = {shape(facet): facet for facet in reversed(facets)}
for kind, count in Counter(map(shape, facets)).items():
    bound, *coefficients = examples[kind]
    terms = " ".join(f"{-c:+} {name}" for c, name in zip(coefficients, names) if c)
    print(f"{count:5} like {terms} <= {bound}")
