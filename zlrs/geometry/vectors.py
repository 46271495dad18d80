"""Arithmetic on rows of exact numbers."""

from collections.abc import Sequence
from operator import mul

from gmpy2 import mpz

from zlrs.geometry.representation import Rational


def dot(form: Sequence[Rational], point: Sequence[Rational]) -> Rational:
    return sum(map(mul, form, point), mpz(0))
