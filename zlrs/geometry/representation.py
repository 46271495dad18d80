"""A polyhedron as its input file states it."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

from gmpy2 import mpq, mpz

Rational: TypeAlias = mpz | mpq
Kind = Literal["H", "V"]


class Representation(NamedTuple):
    """H rows (b, a) mean b + a.x >= 0. V rows are points (w, w x) with w > 0, or rays (0, r)."""

    kind: Kind
    width: int  # the dimension plus one
    rows: Sequence[list[Rational]]
    linear: frozenset[int] = frozenset()  # 0-based rows that are equations (H) or lines (V)
