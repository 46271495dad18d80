"""Finds a modulus in which Lawrence's terms can be added, and the exact sum still recovered.

The terms' denominators are long and unlike, but cancel. In the slacks of the root's cobasis, let
the vertices have the common denominator L, and coordinates that add up to R at most. Then d! L^d
times the volume is a whole number, by any triangulation, and is at most (L R)^d.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from gmpy2 import lcm, mpz, next_prime

_PRIME_BITS = 62
_MOST_PRIMES = 256


class Moduli(NamedTuple):
    primes: tuple[int, ...]
    multiple: mpz  # the sum times this is whole, and from 0 to below the product of the primes


class Spread:
    """L and R, for the vertices so far."""

    def __init__(self, dimension: int) -> None:
        self._dimension, self._common, self._reach = dimension, mpz(1), 1

    def add(self, vertices: Iterable[Sequence[int]]) -> bool:
        """Each is a denominator and the numerators. Return whether few primes still suffice."""
        for leading, size in {(row[0], sum(row)) for row in vertices}:
            self._common = lcm(self._common, leading)
            self._reach = max(self._reach, size // leading)
        bits: int = self._dimension * (self._common * self._reach).bit_length()
        return bits < _PRIME_BITS * _MOST_PRIMES

    def moduli(self, det: mpz, seed: bytes) -> Moduli:
        """`det` is the root's. A prime can divide a term's denominator, so the seed draws them."""
        from hashlib import shake_128

        bits = ((self._common * self._reach) ** self._dimension).bit_length()
        prime = mpz(1 << _PRIME_BITS) + int.from_bytes(shake_128(b"primes" + seed).digest(7))
        primes = tuple(int(prime := next_prime(prime)) for _ in range(bits // _PRIME_BITS + 1))
        return Moduli(primes, det * self._common**self._dimension)
