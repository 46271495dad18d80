"""Output rows as text, spaced as lrs spaces them."""

from collections.abc import Iterable, Sequence

from gmpy2 import mpq, mpz

from zlrs.geometry.integers import primitive
from zlrs.geometry.representation import Rational


def row_text(row: Iterable[Rational]) -> bytes:
    return "".join([f"{x!s} " if x < 0 else f" {x!s} " for x in row]).encode() + b"\n"


def generator(row: Sequence[mpz]) -> list[Rational]:
    """Scale a vertex to a leading 1, and a ray to the shortest whole vector."""
    return [mpq(x, row[0]) for x in row] if row[0] else primitive(row)
