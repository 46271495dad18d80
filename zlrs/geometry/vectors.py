"""Arithmetic on rows of exact numbers."""

from collections.abc import Iterable, Sequence
from operator import mul

from gmpy2 import mpz

from zlrs.geometry.representation import Rational


def dot(form: Sequence[Rational], point: Sequence[Rational]) -> Rational:
    return sum(map(mul, form, point), mpz(0))


def simplified(row: Iterable[Rational]) -> list[Rational]:
    """With its whole entries as mpz, as `primitive` needs them."""
    return [x.numerator if x.denominator == 1 else x for x in row]
