"""Each basis's share of a volume."""

from collections.abc import Sequence
from math import prod

from gmpy2 import mpq, mpz


def total(terms: list[mpq]) -> mpq:
    """Adds neighbours first: they share factors, and the sums stay of like size."""
    while len(terms) > 1:
        terms = [sum(terms[at + 1 : at + 2], terms[at]) for at in range(0, len(terms), 2)]
    return terms[0] if terms else mpq(0)


def lawrence_term(det: mpz, value: mpz, costs: Sequence[mpz]) -> mpq:
    """Lawrence's formula: a simple polytope's volume is a signed sum over its vertices.

    For a linear f that is constant on no edge, a basis adds f(v)^d / (det * the product of its
    negated reduced costs) / d!. The search's perturbation makes the polytope simple, and each
    term is continuous in it. The factors that all bases share are left out.
    """
    if not all(costs):
        raise ValueError("the volume's random direction is level on an edge: use another seed")
    return mpq((-value) ** len(costs), prod(costs, start=det))
